"""Cytoscape's simple interaction format: a source, a kind of link, and any number of targets."""

from __future__ import annotations

import re

import numpy as np

from motifmodel.errors import InputError
from motifmodel.network.readers import headers
from motifmodel.network.readers.attributes import add_attributes
from motifmodel.network.readers.edges import join_ends
from motifmodel.network.readers.ends import same_thing
from motifmodel.network.readers.layout import NO_LINKS, top_rows
from motifmodel.network.readers.links import Links
from motifmodel.network.readers.options import Request
from motifmodel.network.readers.splitting import rows
from motifmodel.network.readers.suspicions import question_sides
from motifmodel.network.readers.table import Column, Table, plain
from motifmodel.network.readers.values import is_number, is_numeric, sign

_UNDIRECTED = re.compile(r"pp|interacts.with|in-complex-with|binds|--|<->")
_KINDS = re.compile(rf"{_UNDIRECTED.pattern}|pd|pr|rc|cr|gl|pm|mp|regulates|controls-.*")


def is_sif(text: str, separator: str, suffixes: list[str], request: Request) -> bool:
    if request.given("format"):
        return request.options["format"] == "sif"
    sample = [row.cells[: row.width] for row in top_rows(text, separator)[1]]
    if request.given("source", "target") or request.options.get("header"):
        return False
    if any(headers.find_ends([plain(cell) for cell in cells]) for cells in sample[:3]):
        return False
    full = [cells for cells in sample if len(cells) > 2]
    if 2 * len(full) <= sum(len(cells) > 1 for cells in sample):
        return False
    sources, kinds, targets = ({cells[i] for cells in full} for i in range(3))
    if ".sif" in suffixes:
        return not (kinds & sources and all(sign(cell) is not None for cell in targets))
    if kinds & sources or not all(kinds):
        return False
    known = [
        kind for kind in kinds if _KINDS.fullmatch(kind) or (sign(kind) and not is_number(kind))
    ]
    if 2 * len(known) > len(kinds):
        return True
    if is_numeric(list(targets)) or same_thing(*(Column("", (c[i] for c in full)) for i in (0, 1))):
        return False
    if kinds <= {"1", "-1"} and not is_numeric(list(sources)):
        return True
    return bool(sources & targets) and not kinds & targets and 2 * len(kinds) <= len(targets)


def read_sif(text: str, separator: str, request: Request) -> Links:
    sources, kinds, targets, lines, alone = [], [], [], [], []
    started = False
    for row in rows(text, separator):
        if row.comment is not None:
            continue
        cells = [cell for cell in row.cells if cell]
        if len(cells) == 1:
            alone.append(cells[0])
            continue
        if len(cells) == 2 or not all(row.cells[:2]):
            raise InputError(
                f"line {row.line} lacks the source, kind of link or target that SIF needs: "
                "complete it, or use --format edges"
            )
        first, started = not started, True
        if first and _is_header(cells, request):
            request.note(f"Line {row.line} is a header.")
            continue
        count = len(cells) - 2
        sources += [cells[0]] * count
        kinds += [cells[1]] * count
        targets += cells[2:]
        lines += [row.line] * count
    if not sources:
        raise InputError(NO_LINKS)
    columns = [Column("source", sources), Column("interaction", kinds), Column("target", targets)]
    links = join_ends(columns[0], columns[2], "SIF")
    links.names += sorted(set(alone) - set(links.names))
    links.columns = {"source": "column 1", "target": "column 3"}
    if len(set(lines)) < len(lines) and not is_numeric(sources[:100]):
        extra = [t for t, a, b in zip(targets[1:], lines, lines[1:], strict=False) if a == b]
        if is_numeric(extra[:100]):
            request.doubt(
                "In SIF every cell after the second is a target, also a number. If the numbers "
                "are weights, use --source 1 --target 3 --weight 4."
            )
    symmetric = [kind for kind in columns[1].values if _UNDIRECTED.fullmatch(kind)]
    if symmetric and not request.given("directed"):
        request.note(
            f"Links of kind {symmetric[0]!r} usually have no direction, but were read from left "
            "to right. See --undirected and --where interaction=KIND."
        )
    table = Table(columns, np.array(lines, np.int64))
    question_sides(links, request)
    return add_attributes(links, table, request, others=columns[1:2])


def _is_header(cells: list[str], request: Request) -> bool:
    """SIF has none, but tables in its order do. A kind of link may be called "interaction"."""
    if (wanted := request.options.get("header")) is not None:
        return wanted
    keys = [plain(cell) for cell in cells]
    if keys[1] in ("interaction", "regulation"):
        return bool(headers.find_ends(keys)) or headers.is_header_word(keys[0])
    return keys[1] in (*headers.SIGNS, *headers.KINDS, "predicate", "relationship")
