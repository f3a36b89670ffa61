"""All matches of a motif in one network, and the disjoint ones among them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from motifmodel.model.likelihood import Field
from motifmodel.search.bundles import Bundles
from motifmodel.search.grown import Wanted
from motifmodel.search.matching import Matched
from motifmodel.search.space import Space


class Sighting(NamedTuple):
    every: Matched
    disjoint: Matched
    bundles: Bundles | None = None
    """If they had to be made anyway."""

    @property
    def matches(self) -> int:
        return int(self.every.weight.sum())

    @property
    def totals(self) -> list[float]:
        """The merit of the disjoint matches, and the number of all."""
        return [float(self.disjoint.merit.clip(0).sum()), self.matches]


Observer = Callable[[Space], list[Sighting]]
"""Looks for some motifs, in the same way in the real and in any randomised network."""


def sight_fields(fields: Sequence[Field], space: Space) -> list[Sighting]:
    """The candidates that are likelier in each field than under P_σ₀."""
    found: list[list[Matched]] = [[] for _ in fields]
    for index, matched in _matched(fields, space):
        found[index].append(matched)
    return [Sighting(each, each.disjoint()) for each in map(Matched.ranked, found)]


def field_totals(fields: Sequence[Field], space: Space) -> list[list[float]]:
    """Their `Sighting.totals`, packed a part at a time, so that many fields take little memory."""
    packed: dict[int, Matched] = {}
    counts = [0] * len(fields)
    for index, matched in _matched(fields, space):
        counts[index] += len(matched.ids)
        matched = Matched.ranked([packed[index], matched]) if index in packed else matched
        packed[index] = matched.disjoint()
    return [[float(packed[index].merit.sum()), count] for index, count in enumerate(counts)]


def _matched(fields: Sequence[Field], space: Space) -> Iterator[tuple[int, Matched]]:
    """A list's tables serve all fields, while each field grows its own."""
    together = [[index] for index in range(len(fields))] if space.grown else [range(len(fields))]
    for indices in filter(None, together):
        for table in space.proposals([Wanted(fields[indices[0]], floor=0.0)], by_gain=True):
            for index in indices:
                rows = np.flatnonzero((matches := table.match(fields[index])).gain > 0)
                yield index, Matched.of(matches, rows, matches.gain[rows])
