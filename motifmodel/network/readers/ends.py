"""Choosing the source and target columns of an edge table."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from motifmodel.errors import InputError
from motifmodel.network.readers import headers
from motifmodel.network.readers.options import Request, quoted
from motifmodel.network.readers.table import Column, Table
from motifmodel.network.readers.values import is_numeric, sign

_OVERRIDE = "If that is wrong, use --source and --target."


def choose_ends(table: Table, request: Request) -> tuple[Column, Column]:
    asked = [
        None if (choice := request.options.get(end)) is None else table.find(choice, end)  # type: ignore[arg-type]
        for end in ("source", "target")
    ]
    source, target = asked
    if source is not None and target is not None:
        if source is target:
            raise InputError("--source and --target name the same column: choose two")
        return source, target
    found = _by_name(table, request) or _by_place(table, request)
    if source is not None:
        return source, found[0] if found[1] is source else found[1]
    if target is not None:
        return found[1] if found[0] is target else found[0], target
    return found


def _by_name(table: Table, request: Request) -> tuple[Column, Column] | None:
    keys = [column.key for column in table.columns]
    if not (ends := headers.find_ends(keys)):
        return None
    source, target = table.columns[ends.source], table.columns[ends.target]
    for column in (source, target):
        if keys.count(column.key) > 1:
            request.doubt(
                f"Several columns are called {quoted(column.name)}, and the first was used. "
                + _OVERRIDE
            )
    return source, target


def _by_place(table: Table, request: Request) -> tuple[Column, Column]:
    columns = [column for column in table.columns if not column.empty]
    if len(columns) < 2:
        columns = table.columns
    if len(columns) < 2:
        shown = f" ({quoted(columns[0].sample[0])})" if columns and len(table) else ""
        where = table.place(0) if len(table) else "the table"
        raise InputError(
            f"{where}{shown} has one column, but a link needs a source and a target: "
            "check the file, or use --separator"
        )
    guessed = False
    if len(columns) > 2 and _numbers_the_rows(table, columns):
        guessed = not table.has_header
        columns = columns[1:]
    source, target = columns[:2]
    if len(columns) > 2 and _same_thing(source, target):
        later = [second for first, second in pairwise(columns[2:]) if _same_thing(first, second)]
        later += [column for column in columns[2:] if _could_be_names(column)]
        if later:
            aliases = [c for c in columns[: columns.index(later[0])] if _same_thing(source, c)]
            others = [c for c in later if c not in aliases and not _same_thing(source, c)]
            if others:
                request.doubt(
                    f"{quoted(table.title(source))} and {quoted(table.title(target))} seem to "
                    f"name the same thing, so links were read from {quoted(table.title(target))} "
                    f"to {quoted(table.title(others[0]))}. {_OVERRIDE}"
                )
                return target, others[0]
    keys = [source.key, target.key]
    if headers.find_end(keys, "target") == 0 or headers.find_end(keys, "source") == 1:
        source, target, guessed = target, source, True
    unknown = table.has_header and source.name and len(columns) > 3 and not table.comments
    if (guessed or unknown) and not request.given("source", "target"):
        request.doubt(
            f"Links were read from {quoted(table.title(source))} to "
            f"{quoted(table.title(target))}. {_OVERRIDE}"
        )
    return source, target


def is_counter(column: Column) -> bool:
    """Whether the column counts its rows, from 0 or from 1."""
    cells = column.sample
    return any(cells == [str(i + first) for i in range(len(cells))] for first in (0, 1))


def _numbers_the_rows(table: Table, columns: list[Column]) -> bool:
    first = columns[0]
    if len(set(first.sample)) < len(first.sample):
        return False
    if columns[1].name:
        return (
            first.key in headers.ROW_NUMBERS
            and (first.key == "" or columns[2].key not in headers.WEIGHTS + headers.SIGNS)
            and (first.key not in ("x", "id") or is_counter(first))
        )
    if not is_numeric(first.sample) or is_numeric(columns[1].sample):
        return False
    return _could_be_names(columns[2]) and bool(set(columns[1].sample) & set(columns[2].sample))


def _could_be_names(column: Column) -> bool:
    return (
        not is_numeric(column.sample)
        and len(set(column.sample)) > 2
        and all(sign(cell) is None for cell in column.sample if cell)
    )


def _same_thing(first: Column, second: Column) -> bool:
    """Whether each value of one column always comes with the same value of the other."""
    pairs = set(zip(first.sample, second.sample, strict=True))
    if len(pairs) > 1.05 * len(set(first.sample)) or set(first.sample) & set(second.sample):
        return False
    (names, one), (partners, other) = first.coded, second.coded
    distinct = len(np.unique(one.astype(np.int64) * len(partners) + other))
    return 1 < distinct < len(one) and distinct <= 1.05 * min(len(names), len(partners))
