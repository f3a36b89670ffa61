import html
import json
import os
import re
import shutil
import subprocess
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

from motifmodel.reporting import page
from motifmodel.reporting.files import report_files


class Parsed(HTMLParser):
    def __init__(self, markup):
        super().__init__()
        self.tags, self.attributes, self.text = [], [], ""
        self.feed(markup)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.text += data


def test_the_page_is_self_contained_and_names_stay_text(any_result):
    files = report_files(any_result)
    parsed = Parsed(files["report.html"].decode())
    assert any_result.verdict in parsed.text
    assert parsed.tags.count("script") == 1
    assert not [key for key, _ in parsed.attributes if key.startswith("on")]
    ids = [value for key, value in parsed.attributes if key == "id"]
    assert len(ids) == len(set(ids))
    for address in {value for key, value in parsed.attributes if key in ("href", "src")}:
        assert address.startswith("data:") or address.removeprefix("#") in ids
    for name in files:
        if name.endswith(".svg"):
            assert ElementTree.fromstring(files[name]).tag == "{http://www.w3.org/2000/svg}svg"


def test_the_notebook_view_is_inert(any_result):
    parsed = Parsed(any_result._repr_html_())
    assert any_result.verdict in parsed.text
    assert not {"script", "style", "img"} & set(parsed.tags)
    assert parsed.tags.count("svg") == len(any_result.motifs) + len(any_result.patterns)


def test_the_verdict_and_consensus_come_first(make):
    text = Parsed(report_files(make.fit)["report.html"].decode()).text
    order = [make.fit.verdict, "Consensus.", "gene92", "Enrichment test", "extrapolation", "Bars:"]
    assert sorted(order, key=text.index) == order


@pytest.fixture
def browse(tmp_path):
    """Open a report in Chromium, in a frame as wide as a phone, and run a script against it."""
    browser = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if browser is None:
        pytest.skip("Chromium is not on PATH")

    def run(result, script):
        result.save(tmp_path / "out")
        (tmp_path / "frame.html").write_text(
            f"""<meta charset="utf-8"><pre></pre><script>
            function visit(page) {{
              const all = (selector) => [...page.querySelectorAll(selector)];
              const rows = () => all(".filtered tbody tr");
              const filter = (text) => {{
                all("input")[0].value = text;
                all("input")[0].dispatchEvent(new Event("input"));
                return rows().map((row) => row.querySelector(".name").textContent);
              }};
              document.querySelector("pre").textContent = JSON.stringify({script});
            }}</script>
            <iframe width="360" src="out/report.html" onload="visit(this.contentDocument)">""",
            encoding="utf-8",
        )
        flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run"]
        flags += ["--disable-sync", "--disable-background-networking", "--disable-component-update"]
        flags += ["--allow-file-access-from-files", "--dump-dom"]
        if hasattr(os, "geteuid") and os.geteuid() == 0:
            flags.append("--no-sandbox")
        flags.append(f"--user-data-dir={tmp_path / 'profile'}")
        command = [browser, *flags, (tmp_path / "frame.html").as_uri()]
        done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=90)
        return json.loads(html.unescape(re.search("<pre>(.*?)</pre>", done.stdout)[1]))

    return run


def test_the_filter_reaches_rows_that_are_not_yet_shown(make, browse):
    motif = make.motif(count=1000, enrichment=make.fit.motifs[0].enrichment)
    seen = browse(
        make.result(motif),
        """{
          first: rows().length,
          more: (all("button")[0].click(), rows().length),
          shared: filter("GENE3996"),
          both: filter("gene3996, gene3999"),
          drawn: rows()[0].querySelector("svg").getBBox().width,
          count: all("output")[0].textContent,
          none: filter("9.00"),
          cleared: filter("").length,
          images: all("img").map((image) => image.naturalWidth > 0),
          overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
        }""",
    )
    assert seen.pop("drawn") > 50
    assert seen == {
        "first": page.ROWS_AT_ONCE,
        "more": 2 * page.ROWS_AT_ONCE,
        "shared": ["gene3992", "gene3996"],
        "both": ["gene3996"],
        "count": "1 of 1,000 instances",
        "none": [],
        "cleared": page.ROWS_AT_ONCE,
        "images": [True],
        "overflow": 0,
    }


def test_hostile_names_stay_text_in_a_browser(make, browse):
    seen = browse(
        make.hostile,
        """{
          title: page.title.slice(0, 14),
          elements: [all("script").length, all("img").length],
          names: filter("").slice(0, 7),
          found: filter("[bold]{{").includes("[bold]{{7*7}}"),
          overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
        }""",
    )
    assert seen == {
        "title": "Network motifs",
        "elements": [1, 0],
        "names": list(make.names[:7]),
        "found": True,
        "overflow": 0,
    }
