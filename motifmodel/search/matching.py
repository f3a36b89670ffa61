"""Scoring every candidate against a template, in one vectorised pass."""

from __future__ import annotations

from functools import cache, cached_property
from typing import Any, NamedTuple

import jax
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from motifmodel.search.subgraphs import Group, Layout, Model, Subgraphs
from motifmodel.terms import Term

MAX_FIELD = 42.0
"""Searches hold fields within ±MAX_FIELD, so that e^(2·field) fits single precision."""

LEAST_MU = 0.02
"""At μ = 0 every node order scores the same. Searches use this, so that orders still align."""

_KEEP_ORDER = 1e-4  # an order that ties with the present one, up to rounding, does not replace it
_ORDER_BLOCK = 720
_ROW_BLOCK = 4096
_SETTLING_ROUNDS = 20


class Profile(NamedTuple):
    """A motif as a template: the field on each link slot, and each term's gains."""

    field: NDArray[np.float64]  # (slots,)
    gains: tuple[NDArray[np.float64], ...] = ()  # for each term (positions, levels)

    @staticmethod
    def of(model: Model, group: Group) -> Profile:
        """What one more instance sees: Q_t with the consensus as template and penalty 2μ."""
        members, (sigma, mu, *penalties) = group.members, group.parameters
        counts = members.level_counts(model)
        gains = tuple(
            np.asarray(term_gains(term, count, penalty, base, float(len(members))))
            for term, count, penalty, base in zip(
                model.terms, counts, penalties, model.bases, strict=True
            )
        )
        return Profile(sigma + mu * (2 * members.consensus - 1), gains)

    def plain(self) -> list[Any]:
        """As lists, for a checkpoint."""
        return [array.tolist() for array in (self.field, *self.gains)]

    @staticmethod
    def read(plain: list[Any]) -> Profile:
        return Profile(np.array(plain[0]), tuple(map(np.array, plain[1:])))


@jax.jit(static_argnums=0)
def term_gains(term: Term, counts: Any, penalty: float, base: Any, p: float) -> jax.Array:
    return term.fields(counts, penalty, base, p)


class Table:
    """Candidates, arranged for matching against many templates.

    Under Q_t the best alignment depends on a subgraph's links and levels but not on w. So the n!
    orders are tried once for each distinct *kind* of subgraph, not once for each candidate.
    """

    def __init__(self, model: Model, subgraphs: Subgraphs) -> None:
        self.model, self.subgraphs = model, subgraphs
        first, self._kind = _kinds(subgraphs)
        self._features = _features(model, subgraphs[first])
        self._w = subgraphs.w.astype(np.float32, copy=False)
        self._null = np.log1p(self._w * np.float32(np.expm1(model.sigma0))).sum(axis=1)

    def __len__(self) -> int:
        return len(self.subgraphs)

    @cached_property
    def null_ratio(self) -> NDArray[np.float32]:
        """log(P_σ₀ / P_0) of each candidate."""
        links = self.subgraphs.links.sum(axis=1, dtype=np.float32)
        return np.float32(self.model.sigma0) * links - self._null

    def match(self, profile: Profile) -> Matches:
        """Each candidate's best order, and its log-likelihood ratio to P_σ₀ in that order."""
        field = np.clip(profile.field, -MAX_FIELD, MAX_FIELD)
        order, reward = self._best_orders([(field - self.model.sigma0)[:, None], *profile.gains])
        boost = np.expm1(field).astype(np.float32)[role_positions(self.model.layout)[0][order]]
        gain = reward[self._kind] + self._null
        for start in range(0, len(self), _ROW_BLOCK):
            rows = slice(start, start + _ROW_BLOCK)
            factor = boost.take(self._kind[rows], axis=0)
            factor *= self._w[rows]
            factor += 1
            gain[rows] -= np.einsum("ij->i", np.log(factor, out=factor))
        return Matches(self, gain, order[self._kind])

    def copies(self, pattern: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Which candidates have just these links in some node order, self-links aside."""
        slots = self.model.slots
        reward = (2.0 * pattern - 1) * (slots.rows != slots.columns)
        terms = zip(self.subgraphs.levels, self.model.bases, strict=True)
        ignored = (np.zeros((levels.shape[1], len(base))) for levels, base in terms)
        best = self._best_orders([reward[:, None], *ignored])[1]
        return (best > np.count_nonzero(reward > 0) - 0.5)[self._kind]

    def _best_orders(self, rewards: list[NDArray[Any]]) -> tuple[NDArray[Any], NDArray[Any]]:
        roles = role_positions(self.model.layout)
        kinds = sum(block.shape[0] for block in self._features)
        order, best = np.zeros(kinds, np.int32), np.full(kinds, -np.inf, np.float32)
        for first in range(0, len(roles[0]), _ORDER_BLOCK):
            moved = [
                reward.astype(np.float32)[role[first : first + _ORDER_BLOCK]]
                for reward, role in zip(rewards, roles, strict=True)
            ]
            weights = np.concatenate([x.reshape(len(x), -1) for x in moved], axis=1).T.copy()
            for index, block in enumerate(self._features):
                rows = slice(index * _ROW_BLOCK, (index + 1) * _ROW_BLOCK)
                total = block @ weights
                total[:, 0] += _KEEP_ORDER * (first == 0)
                where = total.argmax(axis=1)
                value = total[np.arange(len(total)), where]
                order[rows] = np.where(value > best[rows], first + where, order[rows])
                best[rows] = np.maximum(value, best[rows])
        return order, best


class Matches(NamedTuple):
    """The gain of each row of a table, and the number of its best order."""

    table: Table
    gain: NDArray[np.float32]
    order: NDArray[np.int32]

    def aligned(self, rows: NDArray[Any]) -> Subgraphs:
        model = self.table.model
        orders = model.slots.orders[self.order[rows]]
        return self.table.subgraphs[rows].reorder(model.layout, orders)

    def ranked(self, threshold: float) -> NDArray[np.intp]:
        """The rows that gain more than ``threshold``, best first."""
        rows = np.flatnonzero(self.gain > threshold)
        return rows[np.argsort(-self.gain[rows])]


def settle(model: Model, group: Group) -> Group:
    """Reorder the members until each has the least mismatch with their consensus.

    This is the paper's rule for the node mapping. The score alone is no guide to it: Z depends on
    the order, and can be lowered by putting a gene that regulates nothing in a regulator's role.
    """
    parameters = group.parameters.copy()
    parameters[1] = np.clip(parameters[1], LEAST_MU, 10)
    members = group.members
    for _ in range(_SETTLING_ROUNDS if len(members) else 0):
        matches = Table(model, members).match(Profile.of(model, Group(members, parameters)))
        if not matches.order.any():
            break
        members = matches.aligned(np.arange(len(members)))
    return Group(members, group.parameters)


@cache
def role_positions(layout: Layout) -> list[NDArray[Any]]:
    """For each order, where each of a subgraph's own slots and positions ends up."""
    return layout.movements(np.argsort(layout.slots.orders, axis=1))


def _kinds(subgraphs: Subgraphs) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """One row of each kind, and each row's kind."""
    bits = np.zeros((len(subgraphs), 8), np.uint8)
    packed = np.packbits(subgraphs.links, axis=1)
    bits[:, : packed.shape[1]] = packed
    keys = bits.view(np.uint64)
    if subgraphs.levels:
        rows = np.concatenate([bits.view(np.int16), *subgraphs.levels], axis=1)
        keys = np.ascontiguousarray(rows).view(f"V{2 * rows.shape[1]}")
    distinct, kind = np.unique(keys.ravel(), return_inverse=True)
    first = np.empty(len(distinct), np.intp)
    first[kind] = np.arange(len(kind))
    return first, kind


def _features(model: Model, kinds: Subgraphs) -> list[sparse.csr_array]:
    """Links, then each term's levels one-hot by position, in blocks of rows."""
    parts = [sparse.csr_array(kinds.links, dtype=np.float32)]
    for levels, base in zip(kinds.levels, model.bases, strict=True):
        row, position = np.nonzero(levels >= 0)
        entries = np.ones(len(row), np.float32), (row, position * len(base) + levels[row, position])
        parts.append(sparse.csr_array(entries, shape=(len(kinds), levels.shape[1] * len(base))))
    features = sparse.hstack(parts, format="csr")
    return [features[start : start + _ROW_BLOCK] for start in range(0, len(kinds), _ROW_BLOCK)]
