"""Scoring every candidate in a field, in one vectorised pass."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from motifmodel.ensembles.independent import MAX_FIELD, row_log_z
from motifmodel.model.likelihood import Field, Model
from motifmodel.model.subgraphs import Group, Subgraphs
from motifmodel.network.packing import pack
from motifmodel.network.patterns import dangling_roles
from motifmodel.runtime.caching import lazy
from motifmodel.search.orders import Kinds

SEARCH_MU = (0.02, 25.0)
"""At μ = 0 every node order scores the same, and beyond 25 no mismatch is ever accepted."""
_ROUNDING = 1e-3  # of single precision, on a sum of logarithms


class Table:
    """Candidates, arranged for matching against many fields.

    Under Q_t the best alignment depends on a subgraph's links and levels but not on w. So it is
    found once for each distinct *kind* of subgraph, not once for each candidate.
    """

    def __init__(self, model: Model, subgraphs: Subgraphs) -> None:
        self.model, self.subgraphs, self.kinds = model, subgraphs, Kinds(model, subgraphs)
        self._single = replace(subgraphs, w=subgraphs.w.astype(np.float32, copy=False))
        self._null = model.null_log_z(self._single)

    @staticmethod
    def by_ceiling(model: Model, subgraphs: Subgraphs) -> Table:
        """The most improbable first, so that a floor cuts most of the table off."""
        return Table(model, subgraphs[np.argsort(-_improbability(subgraphs), kind="stable")])

    def __len__(self) -> int:
        return len(self.subgraphs)

    @lazy
    def null_ratio(self) -> NDArray[np.float32]:
        """log(P_σ₀ / P_0) of each candidate, less any handicap."""
        links = self.subgraphs.links.sum(axis=1, dtype=np.float32)
        return self.subgraphs.levelled(np.float32(self.model.sigma0) * links - self._null)

    @lazy
    def ceiling(self) -> NDArray[np.float32]:
        """−log P_0 of each candidate. No law gives it a probability above 1, or so more merit."""
        return _improbability(self._single)

    @lazy
    def dangling(self) -> NDArray[np.bool_]:
        """Which rows have a node with fewer than two neighbours, and so are no candidates."""
        roles = dangling_roles(self.model.slots.matrix(self.kinds.links)).sum(axis=1)
        return roles[self.kinds.of_row] > (self.subgraphs.nodes < 0).sum(axis=1)

    def match(self, field: Field, floor: float = -np.inf) -> Matches:
        """`Field.log_ratio` of each candidate in its best order, but against P_σ₀.

        Rows whose ratio to P_0 cannot reach the ``floor`` may be skipped, and then gain −∞.
        """
        links, rows = np.clip(field.links, -MAX_FIELD, MAX_FIELD), len(self)
        if floor > -np.inf and rows:
            terms = sum(gain.max(axis=1, initial=0).sum() for gain in field.levels)
            hopeful = self.ceiling >= floor - terms - _ROUNDING
            rows = (rows - int(hopeful[::-1].argmax())) * int(hopeful.any())
        kind, gain = self.kinds.of_row[:rows], np.full(len(self), -np.inf, np.float32)
        rewards = field._replace(links=links - self.model.sigma0)
        orders, places, reward = self.kinds.best(rewards, kind if rows < len(self) else None)
        log_z = row_log_z(self._single.w[:rows], np.expm1(links).astype(np.float32)[places], kind)
        gain[:rows] = reward[kind] + self._null[:rows] - log_z
        return Matches(self, gain, orders)


def _improbability(subgraphs: Subgraphs) -> NDArray[np.float32]:
    chance = np.abs(subgraphs.w - (1 - subgraphs.links))
    return -np.einsum("ij->i", np.log(chance, out=chance))


class Matches(NamedTuple):
    """The gain of each row of a table, and the best order of each kind."""

    table: Table
    gain: NDArray[np.float32]
    orders: NDArray[Any]

    def aligned(self, rows: NDArray[Any]) -> Subgraphs:
        table = self.table
        return table.subgraphs[rows].reorder(table.model, self.orders[table.kinds.of_row[rows]])

    def ranked(self, threshold: float) -> NDArray[np.intp]:
        """The rows that gain more than ``threshold``, best first."""
        rows = np.flatnonzero(self.gain > threshold)
        return rows[np.argsort(-self.gain[rows])]


class Matched(NamedTuple):
    """Matches, best first."""

    ids: NDArray[np.int64]
    nodes: NDArray[np.int32]  # by role
    merit: NDArray[Any]
    weight: NDArray[np.int64]
    """The matches that each row stands for: more than 1 where exact copies were thinned."""

    @staticmethod
    def of(matches: Matches, rows: NDArray[np.intp], merit: NDArray[Any]) -> Matched:
        table, order = matches.table, np.argsort(-merit, kind="stable")
        rows = rows[order]
        orders = matches.orders[table.kinds.of_row[rows]]
        nodes = np.take_along_axis(table.subgraphs.nodes[rows], orders, axis=1)
        return Matched(table.subgraphs.ids[rows], nodes, merit[order], np.ones(len(rows), int))

    @staticmethod
    def ranked(parts: Sequence[Matched]) -> Matched:
        joined = Matched(*map(np.concatenate, zip(*parts, strict=True)))
        return joined.take(np.argsort(-joined.merit, kind="stable"))

    def take(self, rows: Any) -> Matched:
        return Matched(*(column[rows] for column in self))

    def disjoint(self) -> Matched:
        return self.take(pack(self.nodes, np.arange(len(self.ids))))


def bounded(group: Group) -> Group:
    """The group with a μ that a search can use."""
    mu = min(max(group.parameters["mu"], SEARCH_MU[0]), SEARCH_MU[1])
    return group._replace(parameters=group.parameters | {"mu": mu})


def settle(model: Model, group: Group) -> Group:
    """Reorder the members until each has the least mismatch with their consensus.

    This is the paper's rule for the node mapping. The score alone is no guide to it: Z depends on
    the order, and can be lowered by putting a gene that regulates nothing in a regulator's role.
    """
    members, parameters = group.members, bounded(group).parameters
    for _ in range(20 if len(members) else 0):  # a few rounds do; the limit guards against a cycle
        orders, _, _ = (kinds := Kinds(model, members)).best(
            model.field(Group(members, parameters))
        )
        if (orders == np.arange(model.slots.size)).all():
            break
        members = members.reorder(model, orders[kinds.of_row])
    return Group(members, group.parameters)
