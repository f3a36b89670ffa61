"""The matches of a catalogue's motifs in any network, real or randomised."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from motifmodel.inference.catalogue import Rule
from motifmodel.inference.excess import TIE, Shares, share_out
from motifmodel.network.symmetry import pattern_codes
from motifmodel.search.bundles import MOST_BUNDLED, bundle
from motifmodel.search.grown import Wanted
from motifmodel.search.matching import Table
from motifmodel.search.orders import Kinds
from motifmodel.search.shapes import shape_of
from motifmodel.search.sightings import Matched, Sighting
from motifmodel.search.space import Space


def sight(rules: Sequence[Rule], deep: bool, space: Space) -> list[Sighting]:
    """Families share the subgraphs out. A shape's disjoint copies are ranked by their bundles.

    Disjoint matches below a family's cuts are sought only in a ``deep`` look.
    """
    families, found, slots = [rule for rule in rules if rule.is_family], [], space.model.slots
    if families:
        wanted = [
            Wanted(x.field, x.cost, -np.inf if deep else x.least, x.dangling) for x in families
        ]
        shares = share_out(Table(space.model, space.proposed(wanted)), wanted)
        codes = pattern_codes(slots.matrix([rule.shape for rule in rules]))
        for index, rule in enumerate(families):
            others = np.setdiff1d(codes[len(families) :], codes[index])
            found.append(_family(space, rule, shares, index, others))
    return found + [_shape(space, rule) for rule in rules[len(families) :]]


def _family(
    space: Space, rule: Rule, shares: Shares, index: int, others: NDArray[np.uint64]
) -> Sighting:
    """Its matches in the table, and all copies of its shape if the rule is for the ``whole``."""
    matches, (rows, merits), slots = shares.matches[index], shares.every(index), space.model.slots
    table, packed = matches.table, shares.rows[index]
    kinds, kind = np.unique(table.kinds.of_row[rows], return_inverse=True)
    codes = pattern_codes(slots.matrix(shape_of(slots, table.kinds.links[kinds])))[kind]
    # Any other tail would do as well, and other shapes in the catalogue are motifs of their own.
    # So such a match counts only if it is an instance.
    doubtful = np.isin(codes, others) | (rule.dangling < np.inf and table.dangling[rows])
    kept = np.isin(rows, packed[shares.gains(index) >= min(rule.wide, rule.dangling) - TIE])
    kept |= ~doubtful & (merits >= rule.least - TIE)
    kept &= (codes != pattern_codes(slots.matrix(rule.shape))) | (not rule.whole)
    every = Matched.of(matches, rows[kept], merits[kept])
    every = Matched.ranked([_copies(space, rule), every]) if rule.whole else every
    return Sighting(every, Matched.of(matches, packed, shares.gains(index)))


def _shape(space: Space, rule: Rule) -> Sighting:
    bundles = bundle(space, every := _copies(space, rule), rule.shape)
    merit = bundles.best_of_each_match(len(every.ids))
    order = np.argsort(-merit, kind="stable")[: np.isfinite(merit).sum()]
    return Sighting(every, every._replace(merit=merit).take(order).disjoint(), bundles)


def _copies(space: Space, rule: Rule) -> Matched:
    """Each in the best of the orders in which it is a copy."""
    nodes, weight, _ = space.copies(rule.shape, MOST_BUNDLED)
    found = space.subgraphs(nodes, np.float32)
    kinds = Kinds(space.model, found)
    orders = kinds.best(rule.field._replace(links=rule.field.links + 100.0 * rule.shape))[0]
    moved = (orders != np.arange(orders.shape[1])).any(axis=1)[kinds.of_row]
    if moved.any():
        nodes[moved] = np.take_along_axis(nodes[moved], orders[kinds.of_row[moved]], axis=1)
        found = space.subgraphs(nodes, np.float32)
    return Matched.ranked([Matched(found.ids, found.nodes, rule.field.merit(found), weight)])
