"""Scoring every candidate against a template, in one vectorised pass."""

from __future__ import annotations

from functools import cached_property
from typing import Any, NamedTuple

import jax
import numpy as np
from numpy.typing import NDArray

from motifmodel.search.orders import Kinds, role_positions
from motifmodel.search.subgraphs import Group, Model, Subgraphs
from motifmodel.terms import Term

MAX_FIELD = 42.0
"""Searches hold fields within ±MAX_FIELD, so that e^(2·field) fits single precision."""

LEAST_MU = 0.02
"""At μ = 0 every node order scores the same. Searches use this, so that orders still align."""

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
        self._kinds, self._kind = Kinds.of(model, subgraphs)
        self._w = subgraphs.w.astype(np.float32, copy=False)
        boost = np.full((1, model.slots.count), np.expm1(model.sigma0), np.float32)
        self._null = self._log_z(boost, np.zeros(len(self), np.intp))

    def __len__(self) -> int:
        return len(self.subgraphs)

    @cached_property
    def null_ratio(self) -> NDArray[np.float32]:
        """log(P_σ₀ / P_0) of each candidate."""
        links = self.subgraphs.links.sum(axis=1, dtype=np.float32)
        return np.float32(self.model.sigma0) * links - self._null

    def match(self, profile: Profile, *, thorough: bool = False) -> Matches:
        """Each candidate's best order, and its log-likelihood ratio to P_σ₀ in that order.

        With 8 nodes the order is found by climbing, unless ``thorough`` asks to try all 40,320.
        """
        field = np.clip(profile.field, -MAX_FIELD, MAX_FIELD)
        find = self._kinds.best if thorough or self.model.slots.size < 8 else self._kinds.climb
        order, reward = find([(field - self.model.sigma0)[:, None], *profile.gains])
        boost = np.expm1(field).astype(np.float32)[role_positions(self.model.layout)[0][order]]
        gain = reward[self._kind] + self._null - self._log_z(boost, self._kind)
        return Matches(self, gain, order[self._kind])

    def _log_z(self, boosts: NDArray[np.float32], which: NDArray[np.intp]) -> NDArray[np.float32]:
        """Σ log(1 + w·boost) of each candidate, in blocks that stay in the processor's cache."""
        total = np.empty(len(self), np.float32)
        for start in range(0, len(self), _ROW_BLOCK):
            rows = slice(start, start + _ROW_BLOCK)
            factor = boosts.take(which[rows], axis=0)
            factor *= self._w[rows]
            factor += 1
            total[rows] = np.einsum("ij->i", np.log(factor, out=factor))
        return total

    def copies(self, pattern: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Which candidates have just these links in some node order, self-links aside."""
        slots = self.model.slots
        reward = (2.0 * pattern - 1) * (slots.rows != slots.columns)
        terms = zip(self.subgraphs.levels, self.model.bases, strict=True)
        ignored = (np.zeros((levels.shape[1], len(base))) for levels, base in terms)
        best = self._kinds.best([reward[:, None], *ignored])[1]
        return (best > np.count_nonzero(reward > 0) - 0.5)[self._kind]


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
        matches = Table(model, members).match(
            Profile.of(model, Group(members, parameters)), thorough=True
        )
        if not matches.order.any():
            break
        members = matches.aligned(np.arange(len(members)))
    return Group(members, group.parameters)
