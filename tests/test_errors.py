"""Messages are written with flags, and name keywords in Python."""

import ast
import inspect
import pickle
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import motifmodel as mm
from motifmodel.cli import run
from motifmodel.errors import naming_flags
from motifmodel.readers.options import ReadOptions, flag

PACKAGE = Path(mm.__file__).parent
FLAG = r"(?<![^\s(])(?:--[a-z]|-n\b)"
FUNCTIONS = (mm.fit, mm.discover, mm.compare, mm.scan, mm.census, mm.grow, mm.subgraphs)
KEYWORDS = {name: p for f in FUNCTIONS for name, p in inspect.signature(f).parameters.items()}


def texts_with_flags():
    """Every string outside the command line that holds a flag, but for docstrings."""
    for path in sorted({*PACKAGE.rglob("*.py")} - {*PACKAGE.glob("cli/*"), PACKAGE / "errors.py"}):
        nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        for node in nodes:
            if isinstance(node, ast.Constant) and node not in docstrings:
                text = re.sub(r"`[^`]*(`|$)", "", str(node.value))
                yield from [text] if re.search(FLAG, text) else []


def test_every_flag_in_the_source_becomes_a_keyword():
    texts = [*texts_with_flags(), *map(flag, ReadOptions.__annotations__)]
    assert len(texts) > 100
    for text in texts:
        assert not re.search(FLAG, str(mm.InputError(text))), text
        for found in re.findall(rf"{FLAG}[a-z0-9-]*", text):
            name, _, value = str(mm.InputError(found)).strip("`").partition("=")
            assert name in KEYWORDS, text
            assert bool(value) == KEYWORDS[name].annotation.startswith("bool"), text


@pytest.mark.parametrize("kind", [mm.InputError, mm.InputWarning])
@pytest.mark.parametrize(
    ("written", "shown"),
    [
        ("raise --null-networks to 19", "raise null_networks to 19"),
        ("take the counts with --null-networks 0.", "take the counts with null_networks=0."),
        ("give --sign, or drop --signed.", "give `sign`, or drop signed=True."),
        ("add --undirected or --no-header", "add directed=False or header=False"),
        ("use --no-controls", "use controls=False"),
        ("--header cannot be 'x'", "header cannot be 'x'"),
        ("--self-links drop ignores them", 'self_links="drop" ignores them'),
        ("use --source 2 --target 3.", "use source=2, target=3."),
        ("no row meets --where 'a=--top b'", "no row meets where='a=--top b'"),
        ("The size (-n) cannot be 9: choose -n 4", "size cannot be 9: choose size=4"),
        ("an executor (--scheduler), or --scheduler", "an executor, or `executor`"),
        ("give its --out.", "give its `checkpoint`."),
        ("a node's name, --top, the rows' ends", "a node's name, `top`, the rows' ends"),
        (
            "no 'a --top b' or \"it's --top\": use --top",
            "no 'a --top b' or \"it's --top\": use `top`",
        ),
        ("my --top file.tsv: use --top", "my --top file.tsv: use `top`"),
        (
            "`motifmodel census -n 4 --out x` lists a--b",
            "`motifmodel census -n 4 --out x` lists a--b",
        ),
    ],
)
def test_wording(kind, written, shown):
    assert str(kind(written)) == shown
    assert str(kind(shown)) == shown
    with naming_flags():
        assert str(kind(written)) == written


def test_a_nested_error_from_a_worker_is_worded_for_its_reader(tmp_path):
    (path := tmp_path / "links.tsv").write_text("source\ttarget\na\tb\n")
    with ThreadPoolExecutor(1) as pool:
        raised = pool.submit(mm.read_network, path, min_weight=1).exception()
        error = pickle.loads(pickle.dumps(raised))
        assert str(error).startswith("links.tsv: min_weight and `top` need weights")
        with naming_flags():
            shown = pool.submit(str, error).result()
    assert shown.startswith("links.tsv: --min-weight and --top need weights")


def test_the_command_names_flags_only_while_it_runs(tmp_path, capsys):
    (path := tmp_path / "links.tsv").write_text("source\ttarget\na\tb\nb\tc\nc\t\n")
    assert run(["grow", str(path), "--to", "2"]) == 2
    told = capsys.readouterr().err
    assert "give --source and --target" in told and "--to cannot be 2" in told
    with pytest.warns(mm.InputWarning, match="give `source` and `target`") as caught:
        mm.read_network(path)
    assert caught[0].filename == __file__
