import html
import json
import os
import re
import shutil
import subprocess
from dataclasses import replace
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

from motifmodel.reporting import page
from motifmodel.reporting.files import report_files
from motifmodel.reporting.findings import is_brief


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
    motifs = any_result.motifs
    drawings = sum(1 + len(x.bundles) + bool(x.enrichment) for x in motifs)
    consensuses = sum(not is_brief(any_result, motif) for motif in motifs)
    compared = (2 + len(any_result.motifs)) * bool(any_result.comparison)  # heat map, tree, panels
    assert parsed.tags.count("svg") == drawings + consensuses + len(any_result.patterns) + compared


def test_the_verdict_and_consensus_come_first(make):
    text = Parsed(report_files(make.fit)["report.html"].decode()).text
    order = [make.fit.verdict, "Consensus.", "gene92", "Enrichment test", "extrapolation", "Bars:"]
    assert sorted(order, key=text.index) == order


def test_bundles_lead_and_marked_motifs_are_folded(make):
    files = report_files(make.marked)
    markup = files["report.html"].decode()
    order = [
        "One motif stands",
        "203 vs 59.3",
        "<b>Bundle 1",
        "names those that it lacks",
        'class="marked"',
    ]
    order += ["Counts against chance", "They missed by 2.", "Model of motif 2"]
    assert sorted(order, key=markup.index) == order
    assert markup.count('<details class="marked">') == 2 and "verdict enriched" in markup
    drawn = {name.removeprefix("figures/motif-") for name in files}
    assert {"counts.svg", "2-bundle-2.svg", "2-test-enrichment.svg", "3-bundle-1.svg"} <= drawn
    assert "3-test-enrichment.svg" not in drawn


VISITS = {
    "instances": """{
      first: rows().length,
      more: (all("button")[0].click(), rows().length),
      shared: filter("GENE796"),
      both: filter("gene796, gene799"),
      drawn: rows()[0].querySelector("svg").getBBox().width,
      count: all("output")[0].textContent,
      none: filter("9.00"),
      cleared: filter("").length,
      images: all("img").map((image) => image.naturalWidth > 0),
    }""",
    "bundles": """{
      first: rows().length,
      found: filter("narl target4"),
      folded: all(".marked").map((part) => part.open),
      opened: (all(".overview a")[2].click(), all(".marked").map((part) => part.open)),
    }""",
    "hostile": """{
      title: page.title.slice(0, 14),
      elements: [all("script").length, all("img").length],
      names: filter("", 1).slice(0, 7),
      found: filter("[bold]{{", 1).includes("[bold]{{7*7}}"),
      bundled: filter("[bold]{{"),
    }""",
}


@pytest.fixture(scope="module")
def visited(make, tmp_path_factory):
    """What each script of VISITS finds in Chromium, in a frame as wide as a phone."""
    browser = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if browser is None:
        pytest.skip("Chromium is not on PATH")
    loop, fan, cycle = make.marked.motifs
    fan = replace(fan, bundles=fan.bundles[:1] * 30 + fan.bundles[1:])
    results = {
        "instances": make.result(make.motif(count=200, enrichment=make.fit.motifs[0].enrichment)),
        "bundles": replace(make.marked, motifs=(loop, fan, cycle)),
        "hostile": make.hostile,
    }
    tmp_path = tmp_path_factory.mktemp("pages")
    for name, result in results.items():
        (tmp_path / f"{name}.html").write_bytes(report_files(result)["report.html"])
    scripts = ",".join(f"{name}: () => ({script})" for name, script in VISITS.items())
    frames = (f'<iframe id="{x}" width="360" src="{x}.html" onload="visit(this)">' for x in VISITS)
    (tmp_path / "frame.html").write_text(
        f"""<meta charset="utf-8"><pre></pre><script>
        const seen = {{}};
        function visit({{id, contentDocument: page}}) {{
          const all = (selector) => [...page.querySelectorAll(selector)];
          const rows = (table = 0) => [...all(".filtered tbody")[table].children];
          const filter = (text, table = 0) => {{
            all("input")[table].value = text;
            all("input")[table].dispatchEvent(new Event("input"));
            return rows(table).map((row) => row.querySelector(".name").textContent);
          }};
          seen[id] = {{{scripts}}}[id]();
          seen[id].overflow = page.documentElement.scrollWidth - page.documentElement.clientWidth;
          document.querySelector("pre").textContent = JSON.stringify(seen);
        }}</script>{"</iframe>".join(frames)}""",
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


def test_the_filter_reaches_rows_that_are_not_yet_shown(visited):
    seen = dict(visited["instances"])
    assert seen.pop("drawn") > 50
    assert seen == {
        "first": page.ROWS_AT_ONCE,
        "more": 2 * page.ROWS_AT_ONCE,
        "shared": ["gene792", "gene796"],
        "both": ["gene796"],
        "count": "1 of 200 instances",
        "none": [],
        "cleared": page.ROWS_AT_ONCE,
        "images": [True],
        "overflow": 0,
    }


def test_the_filter_covers_bundles_and_the_overview_opens_a_folded_motif(visited):
    assert visited["bundles"] == {
        "first": 10,
        "found": ["fnr"],
        "folded": [False, False],
        "opened": [False, True],
        "overflow": 0,
    }


def test_hostile_names_stay_text_in_a_browser(make, visited):
    assert visited["hostile"] == {
        "title": "Network motifs",
        "elements": [1, 0],
        "names": list(make.names[:7]),
        "found": True,
        "bundled": ["=SUM(A1)"],
        "overflow": 0,
    }
