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
    return list(_sightings(fields, space))


def field_totals(fields: Sequence[Field], space: Space) -> list[list[float]]:
    """Their `Sighting.totals` alone, so that many fields take little memory."""
    return [each.totals for each in _sightings(fields, space)]


def _sightings(fields: Sequence[Field], space: Space) -> Iterator[Sighting]:
    """A list's tables serve all fields, while each field grows its own."""
    listed = list(space.proposals([])) if fields and not space.grown else None
    for field in fields:
        parts = []
        for table in listed or space.proposals([Wanted(field, floor=0.0)], by_gain=True):
            rows = np.flatnonzero((matches := table.match(field)).gain > 0)
            parts.append(Matched.of(matches, rows, matches.gain[rows]))
        yield Sighting(every := Matched.ranked(parts), every.disjoint())
