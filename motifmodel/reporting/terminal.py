"""Sentences and tables, laid out as plain text."""

from __future__ import annotations

import shutil
import sys
import textwrap
from collections.abc import Iterator, Sequence

from motifmodel.reporting.text import visible, width

WIDEST_COLUMN = 48
_WIDEST_LINE = 100


def in_terminal() -> bool:
    return bool(sys.stdout and not getattr(sys.stdout, "closed", True) and sys.stdout.isatty())


def wrapped(text: str, indent: int = 0) -> list[str]:
    columns = shutil.get_terminal_size().columns - 1 if in_terminal() else _WIDEST_LINE
    return textwrap.wrap(
        visible(text),
        max(20, min(columns, _WIDEST_LINE)),
        initial_indent=" " * indent,
        subsequent_indent=" " * (indent and indent + 2),
        break_long_words=False,
        break_on_hyphens=False,
    )


def section(title: str, rows: Sequence[Sequence[str]]) -> Iterator[str]:
    if rows:
        yield ""
        yield title
        yield from table(rows)


def table(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    cells = [[visible(cell) for cell in row] for row in rows]
    widths = [min(max(map(width, column)), WIDEST_COLUMN) for column in zip(*cells, strict=True)]
    for row in cells:
        padded = (cell + " " * (w - width(cell)) for cell, w in zip(row, widths, strict=True))
        yield "  " + "  ".join(padded)
