"""Sharing matches out among templates, and cutting them where they most exceed chance."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from motifmodel.model.subgraphs import Subgraphs
from motifmodel.network.anchoring import priority
from motifmodel.network.packing import pack
from motifmodel.search.grown import Wanted
from motifmodel.search.matching import Matches, Table

TIE = 1e-4
"""Merits this close are equal."""
_PSEUDO_COUNT = 0.5  # keeps the excess finite where the guides have no match
_ODDS = 4  # a wide cut takes further matches while they are this many times those of chance
_FLUKE = 1.0  # one match beyond all guides is often chance


class Shares(NamedTuple):
    """A table's disjoint matches, shared out among templates."""

    matches: list[Matches]
    rows: list[NDArray[np.intp]]
    """For each template, best first."""
    home: NDArray[np.intp]
    """The template of each candidate, disjoint or not; −1 if it matches none."""

    def every(self, index: int) -> tuple[NDArray[np.intp], NDArray[np.float32]]:
        """All rows that match the template, with their `gains`."""
        match, rows = self.matches[index], np.flatnonzero(self.home == index)
        return rows, match.gain[rows] + match.table.null_ratio[rows]

    def gains(self, index: int) -> NDArray[np.float32]:
        """Log-likelihood ratios of the template to P_0."""
        match, rows = self.matches[index], self.rows[index]
        return match.gain[rows] + match.table.null_ratio[rows]

    def members(self, index: int, count: int) -> Subgraphs:
        return self.matches[index].aligned(self.rows[index][:count])


def share_out(table: Table, wanted: Sequence[Wanted]) -> Shares:
    """Give each candidate to the template that it fits best, and pack them by `priority`.

    A match is likelier under its template than under P_σ₀. But matches are ranked against P_0,
    which is what chance draws from: P_σ₀ would let bare cycles outrank denser, noisy instances.
    """
    cost, floor, dangling = np.array([(x.cost, x.floor, x.dangling) for x in wanted]).T
    matches = [table.match(each.field, np.minimum(floor, dangling).min()) for each in wanted]
    gain, home = matches[0].gain, np.zeros(len(table), np.intp)
    for index, match in enumerate(matches[1:], 1):
        home[match.gain > gain] = index
        gain = np.maximum(gain, match.gain)
    rows = np.flatnonzero(gain > 0)
    merit, homes = gain[rows] + table.null_ratio[rows], home[rows]
    least = floor[homes]
    if (dangling < np.inf).any():
        least = np.where(table.dangling[rows], dangling[homes], least)
    passing = merit >= least - TIE
    rows = rows[passing]
    home.fill(-1)
    home[rows] = homes[passing]
    rows = rows[np.argsort(-priority(merit, cost[homes] - TIE)[passing])]
    rows = rows[pack(table.subgraphs.nodes, rows)[rows]]
    return Shares(matches, [rows[home[rows] == index] for index in range(len(matches))], home)


def reaching(gains: NDArray[np.floating], null: NDArray[np.floating]) -> NDArray[np.intp]:
    """How many of ``null`` are at least as large as each gain."""
    return len(null) - np.searchsorted(np.sort(null), gains - TIE)


class Cut(NamedTuple):
    """The best ``count`` matches, which gain at least ``cost``."""

    count: int  # type: ignore[assignment]
    cost: float
    excess: float


def excess_of(p: Any, expected: Any) -> Any:
    """p·log(p/e) − (p − e): the Poisson log-likelihood ratio of p matches where e are expected."""
    e = expected + _PSEUDO_COUNT
    return np.where(p > e, p * np.log(np.maximum(p, e) / e) - (p - e), 0)


def best_cut(
    gains: NDArray[np.floating], null: NDArray[np.floating], networks: int, *, wide: bool = False
) -> Cut:
    """The cut of greatest excess, for falling ``gains`` and those of so many null ``networks``.

    The excess favours a pure core. A ``wide`` cut goes on down while about three in four of the
    further matches are beyond chance.
    """
    if not len(gains):
        return Cut(0, np.inf, 0.0)
    p = np.arange(1, len(gains) + 1)
    e = reaching(gains, null) / networks
    excess = excess_of(p, e)
    last = int(excess.argmax())
    if wide:
        last += int((p - _ODDS * e)[last:].argmax())
    return Cut(last + 1, float(gains[last]), float(excess.max()))


def standing_out(gains: NDArray[np.floating], null: NDArray[np.floating], networks: int) -> int:
    """How many of the falling ``gains`` a wide cut takes, if they are too few for a core."""
    surplus = np.arange(1, len(gains) + 1) - _ODDS * reaching(gains, null) / networks
    return int(np.append(_FLUKE, surplus).argmax())
