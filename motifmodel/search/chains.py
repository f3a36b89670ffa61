"""Driving the annealing kernel: choosing each chain's pool of candidates, and padding it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import jax
import numpy as np
from numpy.typing import NDArray

from motifmodel.network.packing import eviction_cost, pack
from motifmodel.search.annealing import Pool, Problem, Seating, anneal
from motifmodel.search.matching import Matches, Profile, Table, settle
from motifmodel.search.subgraphs import Group, Model, Subgraphs, padded, size_class

MAX_SEARCH_MU = 25.0
"""Beyond this no mismatch is ever accepted, so a larger μ would search the same way."""

_MAX_POOL = 1 << 17


class Chain(NamedTuple):
    """One line of search: disjoint groups, and the number of members asked for (0: any)."""

    groups: tuple[Group, ...]
    wanted: int = 0

    @property
    def score(self) -> float:
        return sum(group.score for group in self.groups)

    @property
    def size(self) -> int:
        return sum(len(group.members) for group in self.groups)


class Schedule(NamedTuple):
    """A linear fall in temperature, in units of the score."""

    sweeps: int
    hot: float
    cold: float


def fill(table: Table, seeds: Sequence[Group]) -> Chain:
    """A first alignment: pack the matches of the seeds greedily, each into its best group."""
    matches = [table.match(Profile.of(table.model, bounded(seed))) for seed in seeds]
    gains = np.array([match.gain for match in matches])
    best = Matches(table, gains.max(axis=0), matches[0].order)
    rows = best.ranked(min(0, best.gain.max() - 1))
    rows = rows[pack(table.subgraphs.nodes, rows)[rows]]
    homes = gains[:, rows].argmax(axis=0)
    return Chain(
        tuple(
            Group(match.aligned(rows[homes == home]), seed.parameters)
            for home, (match, seed) in enumerate(zip(matches, seeds, strict=True))
        )
    )


def advance(table: Table, chain: Chain, schedule: Schedule, rng: np.random.Generator) -> Chain:
    """Anneal a chain at its own parameters. The groups that come back are not yet scored.

    It moves among its members and the candidates of ``table`` that would gain most by joining.
    So a sweep's cost depends on the size of the alignment, not of the table.
    """
    largest = max(chain.size, chain.wanted)
    capacity = size_class(largest + largest // 8 + 4)
    rows = size_class(min(max(len(table) // 8, 8 * capacity), 32 * capacity))
    rows = max(min(rows, _MAX_POOL), 4 * capacity)
    pool = _pool(table, chain, rows, rng)
    inputs = _kernel_inputs(table.model, chain, pool, rows, capacity, schedule, rng)
    with jax.enable_x64(False):
        best = jax.device_get(anneal(table.model.layout, *inputs, np.int32(schedule.sweeps)))
    return _read_seats(table.model, chain, pool, rows, best)


def bounded(group: Group) -> Group:
    """The group with μ no larger than a search can use."""
    parameters = group.parameters.copy()
    parameters[1] = min(parameters[1], MAX_SEARCH_MU)
    return group._replace(parameters=parameters)


def _pool(table: Table, chain: Chain, rows: int, rng: np.random.Generator) -> list[Subgraphs]:
    """The members, then the most promising other candidates, as each group aligns them."""
    profiles = [Profile.of(table.model, bounded(group)) for group in chain.groups]
    matches = [table.match(profile) for profile in profiles]
    members = Subgraphs.join([group.members for group in chain.groups])
    others = np.flatnonzero(~np.isin(table.subgraphs.ids, members.ids))
    room = rows - len(members)
    if len(others) > room:
        promise = np.max([match.gain for match in matches], axis=0)
        # The best gains crowd around a few hubs, so charge for much of what they would evict.
        own = Table(table.model, members)
        values = np.max([own.match(profile).gain for profile in profiles], axis=0).astype(float)
        promise = promise - 0.6 * eviction_cost(table.subgraphs.nodes, members.nodes, values)
        promise = promise[others] + 0.5 * rng.gumbel(size=len(others))
        others = others[np.argpartition(-promise, room)[:room]]
    others = rng.permutation(others)
    return [Subgraphs.join([members, match.aligned(others)]) for match in matches]


def _pair_ids(nodes: NDArray[np.int32], rows: int) -> NDArray[np.int32]:
    """Number the node pairs of a pool. Padding and empty roles get the id for none."""
    i, j = np.triu_indices(nodes.shape[1], 1)
    low, high = np.minimum(nodes[:, i], nodes[:, j]), np.maximum(nodes[:, i], nodes[:, j])
    ids = np.unique(low.astype(np.int64) << 32 | high, return_inverse=True)[1].reshape(low.shape)
    none = rows * len(i)
    return padded(np.where(low < 0, none, ids).astype(np.int32), rows, none).T


def _kernel_inputs(
    model: Model,
    chain: Chain,
    pool: list[Subgraphs],
    rows: int,
    capacity: int,
    schedule: Schedule,
    rng: np.random.Generator,
) -> tuple[Problem, Pool, NDArray[np.int32]]:
    def by_group(arrays: Sequence[NDArray[Any]], dtype: type, fill: int = 0) -> NDArray[Any]:
        return np.array([padded(array, rows, fill).T for array in arrays], dtype)

    null = np.full(rows, -np.inf, np.float32)
    null[: len(pool[0])] = np.log1p(pool[0].w * np.expm1(model.sigma0)).sum(axis=1)
    problem: list[Any] = [
        _pair_ids(pool[0].nodes, rows),
        null,
        np.array([bounded(group).parameters for group in chain.groups], np.float32),
        np.float32(model.sigma0),
        tuple(base.astype(np.float32) for base in model.bases),
        np.int32(chain.wanted),
        np.array([schedule.hot, schedule.cold], np.float32),
        rng.uniform(1e-6, 1 - 1e-6, 4 * len(pool) * rows + 1).astype(np.float32),
    ]
    roles = np.arange(model.slots.size, dtype=np.int8)[:, None]
    arrays: list[Any] = [
        np.broadcast_to(roles, (len(pool), len(roles), rows)),
        by_group([view.links for view in pool], np.float32),
        by_group([view.w for view in pool], np.float32),
        tuple(by_group(x, np.int16, -1) for x in zip(*(view.levels for view in pool), strict=True)),
    ]
    homes = np.repeat(np.arange(len(pool)), [len(group.members) for group in chain.groups])
    seats = padded((homes * rows + np.arange(len(homes))).astype(np.int32), capacity, -1)
    return Problem(*problem), Pool(*arrays), seats


def _read_seats(
    model: Model, chain: Chain, pool: list[Subgraphs], rows: int, seating: Seating
) -> Chain:
    homes, candidates = np.divmod(np.asarray(seating.seats), rows)
    groups = []
    for home, (group, view) in enumerate(zip(chain.groups, pool, strict=True)):
        here = homes == home
        members = view[candidates[here]].reorder(model.layout, np.asarray(seating.orders)[here])
        groups.append(settle(model, Group(members, group.parameters)))
    return chain._replace(groups=tuple(groups))
