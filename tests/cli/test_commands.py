import json
import logging
import queue
import re
import signal
import subprocess
import sys
import time

import pytest
from planting import planted

import motifmodel as mm
from motifmodel.cli import progress, run
from motifmodel.cli.running import CHECKPOINT

COMMAND = [sys.executable, "-m", "motifmodel"]
INTERRUPTIBLE = (  # a process started in the background would ignore Ctrl-C
    "import signal; signal.signal(signal.SIGINT, signal.default_int_handler);"
    "from motifmodel.cli import main; main()"
)


@pytest.fixture(scope="module")
def edges(tmp_path_factory):
    network, path = planted().network, tmp_path_factory.mktemp("input") / "edges.tsv"
    names = [f"[bold]{name}" for name in network.names]
    ends = zip(network.source, network.target, strict=True)
    path.write_text("".join(f"{names[a]}\t{names[b]}\n" for a, b in ends))
    return str(path)


def test_fit_prints_and_saves_what_the_function_returns(edges, tmp_path, capsys):
    assert run(["fit", edges, "-n", "4", "--quick", "--seed", "3", "--out", str(tmp_path)]) == 0
    out, err = capsys.readouterr()
    result = mm.fit(edges, 4, quick=True, seed=3)
    assert out == result.summary() + "\n"
    assert "[bold]n" in out
    assert result.network.description in err
    assert mm.load(tmp_path) == result
    assert run(["report", str(tmp_path)]) == 0
    assert (tmp_path / "report.html").exists()


@pytest.mark.parametrize(
    ("arguments", "key"),
    [
        (["fit", "-n", "4", "--null-networks", "2", "--posterior"], "motifs"),
        (["discover", "-n", "4", "--null-networks", "4", "--alpha", "0.2"], "motifs"),
        (["scan", "--template", "ffl", "--null-networks", "2", "--disjoint"], "motifs"),
        (["grow", "-n", "3", "--to", "4"], "patterns"),
    ],
    ids=lambda value: value[0] if isinstance(value, list) else "",
)
def test_each_command_writes_a_result_and_a_report(arguments, key, edges, tmp_path):
    assert run([*arguments, edges, "--out", str(tmp_path)]) == 0
    saved = json.loads((tmp_path / "result.json").read_text())
    assert saved["command"] == arguments[0]
    assert saved[key]
    assert "edges.tsv" in saved["network"]["description"]
    assert (tmp_path / "report.html").exists()
    assert (tmp_path / "posterior.nc").exists() == ("--posterior" in arguments)
    assert not (tmp_path / CHECKPOINT).exists()


def test_subgraphs_lists_or_counts(edges, capsys):
    run(["subgraphs", edges, "-n", "4"])
    rows = [tuple(line.split("\t")) for line in capsys.readouterr().out.splitlines()]
    assert rows == mm.subgraphs(edges, 4)
    run(["subgraphs", edges, "-n", "4", "--count"])
    assert capsys.readouterr().out == f"{len(rows)}\n"


@pytest.mark.parametrize(
    "arguments",
    [
        ["fit", "missing.tsv"],
        ["fit", "demo", "-n", "2"],
        ["fit", "demo", "-n", "five"],
        ["fit", "demo", "--no-such-flag"],
        ["fit", "demo", "--posterior"],
        ["fit", "demo", "--max-memory", "10MB"],
        ["fit", "demo", "--out", __file__],
        ["scan", "demo"],
        ["grow", "demo", "--to", "3"],
        ["report", "missing"],
        ["frobnicate"],
    ],
    ids=" ".join,
)
def test_bad_usage_ends_with_one_line_and_status_2(arguments, capsys):
    assert run(arguments) == 2
    out, err = capsys.readouterr()
    assert not out
    assert err.splitlines()[-1].startswith("Error: ")


@pytest.mark.parametrize(("arguments", "heavy"), [("--help", "numpy"), ("info demo", "jax")])
def test_light_commands_leave_out_heavy_imports(arguments, heavy):
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], *arguments.split()]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert heavy not in {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}


def test_an_interrupted_run_resumes_to_the_same_result(edges, tmp_path, capsys):
    arguments = ["discover", edges, "-n", "4", "--null-networks", "60", "--out", str(tmp_path)]
    with subprocess.Popen(
        [sys.executable, "-c", INTERRUPTIBLE, *arguments, "--workers", "1"],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        while process.poll() is None and not (tmp_path / CHECKPOINT).exists():
            time.sleep(0.01)
        time.sleep(0.1)
        process.send_signal(signal.SIGINT)
        err = process.communicate()[1]
    assert process.returncode == 130
    assert "--resume" in err
    assert "Traceback" not in err
    assert run([*arguments, "--resume"]) == 0
    assert "were kept" in capsys.readouterr().err
    assert mm.load(tmp_path) == mm.discover(edges, 4, null_networks=60)


def test_a_log_gets_the_time_left_of_the_step_and_of_the_run(capsys):
    now = [0]
    log = progress.Log(lambda: now[0])
    log.emit(logging.makeLogRecord({"msg": "Expect 10 min.", "seconds": 600}))
    for now[0], done in ((0, 4), (40, 6), (700, 7)):
        log.advance("Searching", done, 12)
        now[0] += 20
        log.remind()
    assert capsys.readouterr().err.splitlines() == [
        "Expect 10 min.",
        "Searching (4 of 12 were kept) ...",
        "Searching: 20 s so far; about 10 min left in all",
        "Searching: 6 of 12, about 2 min left; about 9 min left in all",
        "Searching: 7 of 12, about 19 min left",
    ]


def test_a_log_is_not_silent_during_one_long_job(monkeypatch):
    lines = queue.Queue()
    monkeypatch.setattr(progress, "_SECONDS_BETWEEN_LINES", 0.01)
    monkeypatch.setattr(progress, "tell", lines.put)
    with progress.shown_progress() as advance:
        advance("Searching", 0, 1)
        assert lines.get(timeout=60) == "Searching ..."
        assert lines.get(timeout=60).endswith("so far")


def test_long_work_is_announced_before_it_begins(edges, monkeypatch, capsys):
    def refuse(*_, **__):
        raise mm.InputError("begun")

    monkeypatch.setattr("motifmodel.tasks.analysis.prepare", refuse)
    assert run(["discover", str(edges), "-n", "3", "--null-networks", "19"]) == 2
    assert "Expect" not in capsys.readouterr().err
    assert run(["discover", str(edges), "-n", "12", "--workers", "2"]) == 2
    forecast = (
        r"Expect about \d+ min and [\d.]+ GB with 2 workers. With --null-networks 19 it would"
    )
    assert re.search(forecast, capsys.readouterr().err)
