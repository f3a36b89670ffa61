"""Motifs that are sampled together share the patterns out: a copy is nearest to its own template.

Otherwise a motif could pass as a second population of a commoner one, at no cost in likelihood.
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from motifmodel.ensembles import Slots
from motifmodel.network.symmetry import differing, embeddings

_FURTHEST = 6  # links: a copy must be noisier than half of that to be nearer a rival beyond it
_MOST_ORDERS = 500  # of one rival, each of which every proposal is compared with


class Borders(NamedTuple):
    """A pattern c is on the template's side of each where ``c @ normal >= least``."""

    normal: Any  # (borders, slots)
    least: Any

    @staticmethod
    def of(slots: Slots, templates: Sequence[NDArray[np.bool_]], index: int) -> Borders:
        """A tie goes to the earlier motif. Templates with the same links have no border."""
        own, normals, least = slots.vector(templates[index]).astype(np.float32), [], []
        for other, rival in enumerate(templates):
            near = _orders_near(slots, templates[index], rival) if other != index else []
            for pattern in [] if any((x == own).all() for x in near) else near:
                normals.append(2 * (own - pattern))
                least.append(own.sum() - pattern.sum() + (other < index))
        return Borders(np.reshape(normals, (-1, slots.count)).astype(np.float32), np.array(least))

    def within(self, c: Any) -> Any:
        """For NumPy or JAX rows of booleans, whether each is within each border."""
        return c.astype(np.float32) @ self.normal.T >= self.least


def _orders_near(slots: Slots, template: NDArray[Any], rival: NDArray[Any]) -> list[NDArray[Any]]:
    """All of them up to some distance, so that the set keeps the template's symmetries."""
    found: list[NDArray[Any]] = []
    for links in range(_FURTHEST + 1):
        each = embeddings(differing(template, rival), links * (1 if slots.directed else 2))
        orders = list(itertools.islice(each, _MOST_ORDERS + 1))
        if len(orders) > _MOST_ORDERS:
            break
        found = [slots.vector(rival[np.ix_(order, order)]) for order in orders]
    return list(np.unique(found, axis=0)) if found else []
