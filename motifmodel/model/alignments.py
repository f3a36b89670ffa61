"""The node orders that a sum or a maximum over alignments runs through."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from motifmodel.arguments import LARGEST_LISTED
from motifmodel.ensembles import Slots

_MOVED = 3  # nodes: an order further from the best one has hardly any weight, symmetries aside


class Alignments(NamedTuple):
    """The first is the present order. Role ``i`` takes node ``orders[a, i]``."""

    orders: NDArray[np.int32]
    roles: NDArray[np.intp]
    """The role of each node."""
    slots: NDArray[np.int32]
    """The template's slot for each of the subgraph's own."""

    @property
    def log_share(self) -> float:
        """The log of their share of all n! orders."""
        return math.log(len(self.orders) / math.factorial(self.orders.shape[1]))

    def places(self, ons: Sequence[str]) -> list[NDArray[Any]]:
        return [self.slots if on == "links" else self.roles for on in ons]


@cache
def alignments(slots: Slots, whole_up_to: int = LARGEST_LISTED) -> Alignments:
    """All n! orders. Larger subgraphs must come aligned, and get the orders near their own."""
    orders = slots.orders if slots.size <= whole_up_to else nearby_orders(slots.size, _MOVED)
    return Alignments(orders, roles := np.argsort(orders, axis=1), slots.permutation(roles))


@cache
def nearby_orders(size: int, moved: int) -> NDArray[np.int32]:
    """The orders in which no more than so many nodes change their role."""
    found = []
    for roles in itertools.combinations(range(size), min(moved, size)):
        shuffles = list(itertools.permutations(roles))
        found.append(np.tile(np.arange(size, dtype=np.int32), (len(shuffles), 1)))
        found[-1][:, roles] = shuffles
    return np.unique(np.concatenate(found), axis=0)
