"""The few randomised networks that a search compares with as it goes on."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motifmodel.inference.excess import Cut, Shares, excess_of, share_out, standing_out
from motifmodel.inference.study import Study
from motifmodel.model.subgraphs import Subgraphs
from motifmodel.runtime.jobs import Jobs
from motifmodel.search.grown import Wanted
from motifmodel.search.matching import Table
from motifmodel.search.proposer import SEARCHED_ROWS, Proposer, side_by_side
from motifmodel.search.shapes import Shapes, count_shapes
from motifmodel.search.space import Space

_FEWEST, _MOST = 3, 10  # more networks where each has few candidates
LINK = 5.0
"""About the merit of one link: how far below a cut a search looks for the next one."""


def guide_count(study: Study) -> int:
    if study.real.grown:
        return _FEWEST
    rows = max(len(study.randomised("guide", 0)), 1)
    return min(max(math.ceil(SEARCHED_ROWS / rows), _FEWEST), _MOST)


class Guides(NamedTuple):
    proposer: Proposer
    shapes: Shapes | None
    """Their copies in the mean, if they can be counted."""
    by_network: Sequence[Shapes] = ()
    """The same for each network of a union."""

    @staticmethod
    def of(study: Study, *, shapes: bool) -> Guides:
        spaces = [study.randomised("guide", index) for index in range(guide_count(study))]
        if not shapes:
            return Guides(Proposer.of(spaces), None)
        slots, counted = study.model.slots, zip(*map(count_shapes, spaces), strict=True)
        means = [Shapes.summed(slots, each, len(spaces)) for each in counted]
        return Guides(Proposer.of(spaces), Shapes.summed(slots, means), means)

    def shape_excess(self, space: Space) -> tuple[Shapes, NDArray[np.float64]]:
        """A network's shapes, and by how much their copies exceed those of the guides.

        In a union that is in all networks together or, at the price of choosing it, in any one.
        """
        slots = space.model.slots
        if self.shapes is None:
            return Shapes.of(slots, np.empty((0, slots.count))), np.empty(0)
        found = Shapes.summed(slots, each := count_shapes(space))
        excess = excess_of(found.copies, self.shapes.copies_of(found.codes))
        for own, chance in zip(each, self.by_network, strict=True):
            alone = excess_of(own.copies_of(found.codes), chance.copies_of(found.codes))
            excess = np.maximum(excess, alone - math.log(len(each)))
        return found, excess


class Proposals(NamedTuple):
    """All that may match some templates, in the real network and in the guides side by side."""

    real: Table
    null: Table
    networks: int

    @staticmethod
    def of(study: Study, wanted: Sequence[Wanted], jobs: Jobs) -> Proposals:
        """Of a list in several parts, a share like that of one part is taken."""
        stride, networks = 1 if study.real.grown else study.real.parts, guide_count(study)
        job = partial(_proposed, study, wanted, stride)
        real, *null = jobs.map(f"Matching, n={study.size}", job, 1 + networks)
        joined = side_by_side(null, study.network.node_count)
        return Proposals(Table(study.model, real), Table(study.model, joined), networks)

    def shared(self, wanted: Sequence[Wanted]) -> tuple[Shares, Shares]:
        return share_out(self.real, wanted), share_out(self.null, wanted)


def _proposed(study: Study, wanted: Sequence[Wanted], stride: int, index: int) -> Subgraphs:
    return (study.randomised("guide", index - 1) if index else study.real).proposed(wanted, stride)


def dangling_floors(
    study: Study, wanted: Sequence[Wanted], cuts: Sequence[Cut], jobs: Jobs
) -> list[float]:
    """For each template with its wide cut, the merit from which a match may have a dangling node.

    Such matches must stand out from chance by themselves. They must also be few beside the others:
    where a motif's core is enriched, any tail on it would stand out.
    """
    if study.size < 4 or not (study.real.grown or study.real.parts == 1):
        return [np.inf] * len(wanted)
    wanted = [x._replace(dangling=cut.cost - 2 * LINK) for x, cut in zip(wanted, cuts, strict=True)]
    found, floors = Proposals.of(study, wanted, jobs), []
    shares = found.shared(wanted)
    for index, cut in enumerate(cuts):
        real, null = (x.gains(index)[x.matches[0].table.dangling[x.rows[index]]] for x in shares)
        count = standing_out(real, null, found.networks)
        floors.append(float(real[count - 1]) if 0 < 2 * count <= cut.count else np.inf)
    return floors
