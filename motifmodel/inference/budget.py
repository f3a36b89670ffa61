"""How many candidates a memory budget holds."""

from __future__ import annotations

import math
import re
from numbers import Real

from motifmodel.ensembles import Slots
from motifmodel.errors import InputError
from motifmodel.search.space import PART_ROWS

_UNITS = {"k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12}
_IDLE_BYTES = 0.7e9  # Python, JAX and the compiled kernels
_SPACES = 3  # the real network and two randomised ones are held at once
_FEWEST_ROWS = 5_000  # a pool or a list of fewer says little


def parse_memory(given: str | float) -> float:
    """Bytes, from text such as ``4GB`` or ``800M``. A bare number is in GB.

    >>> parse_memory("1.5 GB"), parse_memory(2)
    (1500000000.0, 2000000000.0)
    """
    text = f"{given:f}" if isinstance(given, Real) else str(given)
    match = re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)\s*(?:([kmgt])(i?)b?)?\s*", text.lower())
    if not match or not (match[2] or float(match[1]) < 1e5):
        raise InputError(f"--max-memory cannot be {given!r}: give a size such as 4GB or 900MB.")
    unit = _UNITS[match[2] or "g"]
    return float(match[1]) * (1024 ** round(math.log(unit, 1000)) if match[3] else unit)


def _row_bytes(slots: Slots) -> tuple[int, int]:
    """For every candidate, with room for its list to grow; and for those in a working table."""
    return 8 * slots.size, 16 * slots.count + 250


def capacity(budget: float, slots: Slots) -> int:
    """The most candidates of one network that a run can hold."""
    listed, tabled = _row_bytes(slots)
    room = (budget - _IDLE_BYTES) / _SPACES
    rows = max(min(room / (listed + tabled), PART_ROWS), (room - PART_ROWS * tabled) / listed)
    if rows < _FEWEST_ROWS:
        least = _IDLE_BYTES + _SPACES * _FEWEST_ROWS * (listed + tabled)
        raise InputError(
            f"--max-memory of {budget / 1e9:.2g} GB is too little to run in: "
            f"give at least {math.ceil(least / 1e8) / 10} GB."
        )
    return int(rows)


def jobs_at_once(budget: float, slots: Slots, candidates: float) -> int:
    """How many randomised networks fit beside the real one."""
    listed, tabled = _row_bytes(slots)
    space = listed * candidates + tabled * min(candidates, PART_ROWS) + 1
    return max(_SPACES, int((budget - _IDLE_BYTES) / space)) - 1
