"""Users' text made safe to show, and the small formats that every output shares."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Sequence

# Control characters, line separators, marks that reorder text, and what XML or UTF-8 cannot hold.
_UNSAFE = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def visible(text: str) -> str:
    """The text with each character that would act, not show, spelled as an escape."""
    return _UNSAFE.sub(lambda match: ascii(match[0])[1:-1], text)


def width(text: str) -> int:
    """The number of terminal columns that the text takes."""
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.combining(char) else 1 + (unicodedata.east_asian_width(char) in "WF")
        for char in text
    )


def shortened(text: str, columns: int) -> str:
    if width(text) <= columns:
        return text
    text = text[:columns]
    while width(text) >= columns:
        text = text[:-1]
    return text + "…"


def role_name(role: int) -> str:
    """A, B, ... Z, AA, AB, ..."""
    before, letter = divmod(role, 26)
    return (role_name(before - 1) if before else "") + chr(ord("A") + letter)


def link_name(source: int, target: int, directed: bool) -> str:
    return f"{role_name(source)}{'->' if directed else '--'}{role_name(target)}"


def duration(seconds: float) -> str:
    """Rounded as befits an estimate.

    >>> duration(12), duration(100), duration(9000)
    ('15 s', '2 min', '2.5 h')
    """
    if seconds < 55:
        return f"{5 * math.ceil(seconds / 5)} s"
    return f"{round(seconds / 60)} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def percent(share: float) -> str:
    """Rounded, but never to 0% or 100% unless it is so."""
    if 1e-9 < share < 0.005:
        return "<1%"
    return ">99%" if 0.995 <= share < 1 - 1e-9 else f"{share:.0%}"


def listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
