"""The subgraphs on which a motif's links are compared between networks.

Its instances would not do: they were cut by a score that counts the link in question, and a variant
may have gone to another motif. So each link is judged on *close matches*, which are near the motif
in their other links.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import logit

from motifmodel.inference.occurrence import Evidence
from motifmodel.inference.study import Study
from motifmodel.model.likelihood import Field
from motifmodel.network.packing import pack
from motifmodel.network.patterns import link_indices
from motifmodel.search.grown import Wanted
from motifmodel.search.matching import Matched
from motifmodel.search.orders import LARGEST_TRIED
from motifmodel.search.shapes import shape_of
from motifmodel.search.space import PART_ROWS, Space

_TOLERANCE = 0.1  # no link of the template is surer than this, so that its variants match too
_COVERED = 0.9  # of the instances are as near to the shape as a close match must be


class Template(NamedTuple):
    field: Field
    shape: NDArray[np.bool_]
    radius: int
    """The other links in which a close match may differ from the shape."""

    @staticmethod
    def of(found: Evidence) -> Template:
        model, members, slots = found.study.model, found.members, found.study.model.slots
        apart, shape = slots.rows != slots.columns, shape_of(slots, members.consensus)
        w = members.w.mean(axis=0).clip(members.w[:, shape | ~shape.any()].mean() / 10, _TOLERANCE)
        odds = logit(members.consensus.clip(_TOLERANCE, 1 - _TOLERANCE)) - logit(w)
        # Unequal fields align equal patterns alike, in whatever order their nodes come.
        odds += np.random.default_rng(0).uniform(0, 0.05, len(odds))
        radius = np.quantile((members.links != shape)[:, apart].sum(axis=1), _COVERED)
        return Template(model.levelless(odds * apart), shape, max(1, round(radius)))


class Sample(NamedTuple):
    """Subgraphs like a template, by network. Columns are its links, self-links aside."""

    home: NDArray[np.intp]
    links: NDArray[np.bool_]
    rest: NDArray[np.float64]
    """The merit that it would have without this link; −∞ if it is no close match for the link."""
    background: NDArray[np.float64]
    """The chance of this link, were it no part of a motif."""


def samples(
    study: Study, templates: Sequence[Template], listed: bool, index: int
) -> list[list[Sample]]:
    """Of the real networks for index 0, and otherwise of randomised ones."""
    space = study.randomised("differences", index) if index else study.real
    space = replace(space, grown=False) if listed and space.grown else space
    union: Any = study.network
    ends = np.c_[union.source, union.target][union.source != union.target]
    returned = (link_indices(union, ends)[:, 1, 0] >= 0) & union.directed
    mutual = union.tally(ends, returned) / union.tally(ends)
    return [_packings(space, template, mutual) for template in templates]


def can_list(study: Study) -> bool:
    """Growth favours matches that have a link, so a list is better wherever one table holds it."""
    return study.size <= LARGEST_TRIED and study.total <= PART_ROWS


def _near(space: Space, template: Template) -> NDArray[np.int32]:
    """The nodes of all that are close for some link, best first."""
    apart, parts = space.model.slots.rows != space.model.slots.columns, []
    for table in space.proposals([Wanted(template.field)]):
        matches = table.match(template.field)
        kinds = table.subgraphs[np.unique(table.kinds.of_row, return_index=True)[1]]
        unlike = (kinds.reorder(space.model, matches.orders).links != template.shape)[:, apart]
        near = (unlike.sum(axis=1) <= template.radius + 1)[table.kinds.of_row]
        rows = np.flatnonzero(near & (table.subgraphs.nodes >= 0).all(axis=1))
        parts.append(Matched.of(matches, rows, (matches.gain + table.null_ratio)[rows]))
    return Matched.ranked(parts).nodes


def _packings(space: Space, template: Template, mutual: NDArray[np.float64]) -> list[Sample]:
    """Disjoint matches, packed by their merit, and then for each link by their merit without it.

    Where matches overlap much, the first favours those with the link. The second lets a copy be
    displaced by one with a chance node that lacks it. So they err in opposite directions.
    """
    union: Any = space.network
    slots, field = space.model.slots, template.field
    apart, found = slots.rows != slots.columns, space.subgraphs(_near(space, template))
    links = found.links[:, apart] > 0
    unlike = links != template.shape[apart]
    rest = field.merit(found)[:, None] - links * field.links[apart]
    close = unlike.sum(axis=1, keepdims=True) - unlike <= template.radius
    blind = np.zeros_like(close)
    for link, rows in enumerate(map(np.flatnonzero, close.T)):
        blind[:, link] = pack(found.nodes, rows[np.argsort(-rest[rows, link], kind="stable")])
    packings, home = [], union.home(found.nodes)
    for taken in (close & pack(found.nodes, np.arange(len(found)))[:, None], blind):
        rows = np.flatnonzero(taken.any(axis=1))
        rows = rows[np.argsort(home[rows], kind="stable")]
        # The null keeps mutual pairs, of which w knows nothing.
        returned = found.links[rows][:, slots.reverse] * mutual[home[rows], None]
        background = np.maximum(found.w[rows], returned)[:, apart]
        merits = np.where(taken[rows], rest[rows], -np.inf)
        packings.append(Sample(home[rows], links[rows], merits, background))
    return packings
