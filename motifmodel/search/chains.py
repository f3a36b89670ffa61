"""Driving the annealing kernel: choosing each chain's pool of candidates, and padding it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import jax
import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph

from motifmodel.ensembles.padding import padded, size_class
from motifmodel.model.likelihood import Model
from motifmodel.model.subgraphs import Group, Subgraphs
from motifmodel.network.packing import eviction_cost, pack, pair_numbers
from motifmodel.search.annealing import Pool, Problem, anneal
from motifmodel.search.matching import Matches, Table, bounded, settle
from motifmodel.search.settings import Schedule

_MAX_POOL = 1 << 17  # candidates: bounds a sweep's time and memory
_CUT_UNITS = 1 << 14  # in the largest gain: a flow takes whole numbers


class Chain(NamedTuple):
    """The state of a search: disjoint groups, and the number of members asked for (0: any)."""

    groups: tuple[Group, ...]
    wanted: int = 0

    @property
    def score(self) -> float:
        return sum(group.score for group in self.groups)

    @property
    def size(self) -> int:
        return sum(len(group.members) for group in self.groups)

    def has_members_of(self, other: Chain) -> bool:
        """Whether each group has the same members in the same roles and sequence."""
        pairs = zip(self.groups, other.groups, strict=True)
        return all(np.array_equal(a.members.nodes, b.members.nodes) for a, b in pairs)


def fill(table: Table, seeds: Sequence[Group]) -> Chain:
    """A first alignment: pack the matches of the seeds greedily, each into its best group."""
    matches = [table.match(table.model.field(bounded(seed))) for seed in seeds]
    gains = np.array([match.gain for match in matches])
    best = Matches(table, gains.max(axis=0), matches[0].orders)
    rows = best.ranked(min(0, best.gain.max() - 1))
    rows = rows[pack(table.subgraphs.nodes, rows)[rows]]
    homes = gains[:, rows].argmax(axis=0)
    return Chain(
        tuple(
            Group(match.aligned(rows[homes == home]), seed.parameters)
            for home, (match, seed) in enumerate(zip(matches, seeds, strict=True))
        )
    )


def cross(model: Model, chain: Chain, other: Chain) -> Chain | None:
    """The best packing of the members of both in the fields of ``chain``, if that is a new one.

    Chains of one family solve different corners of the network well. Annealing would have to
    cross a barrier in each corner to take over the other's solution.
    """
    own, theirs = (Subgraphs.join([x.members for x in each.groups]) for each in (chain, other))
    table = Table(model, Subgraphs.join([own, theirs[~np.isin(theirs.ids, own.ids)]]))
    matches = [table.match(model.field(bounded(group))) for group in chain.groups]
    gains = np.array([match.gain for match in matches])
    rows = np.flatnonzero(_best_of_two(table.subgraphs.nodes, gains.max(axis=0), len(own)))
    if not np.any(rows >= len(own)):
        return None
    homes = gains[:, rows].argmax(axis=0)
    return Chain(
        tuple(
            settle(model, Group(match.aligned(rows[homes == home]), group.parameters))
            for home, (match, group) in enumerate(zip(matches, chain.groups, strict=True))
        )
    )


def _best_of_two(nodes: NDArray[np.int32], gain: NDArray[Any], first: int) -> NDArray[np.bool_]:
    """The disjoint rows of most gain, where the ``first`` rows are disjoint and so are the rest.

    The overlaps then form a bipartite graph, so a minimum cut gives the exact answer.
    """
    count, pairs = len(nodes), pair_numbers(nodes)
    owner = np.full(pairs.size + 1, -1)
    owner[pairs[:first]] = np.arange(first)[:, None]
    owner[-1] = -1
    rivals = owner[pairs[first:]]
    right, left = np.nonzero(rivals >= 0)[0] + first, rivals[rivals >= 0]
    worth = np.ceil(gain.clip(0) * (_CUT_UNITS / max(gain.max(), 1))).astype(np.int32)
    rows, source, sink = np.arange(count), count, count + 1
    ends = (
        np.concatenate([np.where(rows < first, source, rows), left]),
        np.concatenate([np.where(rows < first, rows, sink), right]),
    )
    limits = np.concatenate([worth, np.full(len(left), 2 * _CUT_UNITS, np.int32)])
    # Older versions of SciPy find flows only with indices of 32 bits.
    graph = sparse.csr_array((limits, tuple(np.array(ends, np.int32))), (count + 2, count + 2))
    spare = graph - csgraph.maximum_flow(graph, source, sink).flow
    # The rows that can still reach the sink are on its side. A tie so goes to the first rows.
    draining = np.zeros(count + 2, bool)
    draining[csgraph.breadth_first_order((spare > 0).T, sink, return_predecessors=False)] = True
    return draining[:count] == (rows >= first)


def advance(
    rng: np.random.Generator, chain: Chain, table: Table, schedule: Schedule, charge: float
) -> Chain:
    """Anneal a chain at its own parameters. The groups that come back are not yet scored.

    It moves among its members and the candidates of ``table`` that would gain most by joining.
    So a sweep's cost depends on the size of the alignment, not of the table.
    """
    model, largest = table.model, max(chain.size, chain.wanted)
    capacity = size_class(largest + largest // 8 + 4)
    rows = size_class(min(max(len(table) // 8, 8 * capacity), 32 * capacity))
    rows = max(min(rows, _MAX_POOL), 4 * capacity)
    pool = _pool(table, chain, rows, charge, rng)
    inputs = _kernel_inputs(model, chain, pool, rows, capacity, schedule, rng)
    with jax.enable_x64(False):
        best = jax.device_get(anneal(model, *inputs, np.int32(schedule.sweeps)))
    homes, candidates = np.divmod(best.seats, rows)
    groups = []
    for home, (group, view) in enumerate(zip(chain.groups, pool, strict=True)):
        members = view[candidates[homes == home]].reorder(model, best.orders[homes == home])
        groups.append(settle(model, Group(members, group.parameters)))
    return chain._replace(groups=tuple(groups))


def _pool(
    table: Table, chain: Chain, rows: int, charge: float, rng: np.random.Generator
) -> list[Subgraphs]:
    """The members, then the most promising other candidates, as each group aligns them."""
    fields = [table.model.field(bounded(group)) for group in chain.groups]
    matches = [table.match(field) for field in fields]
    members = Subgraphs.join([group.members for group in chain.groups])
    others = np.flatnonzero(~np.isin(table.subgraphs.ids, members.ids))
    room = rows - len(members)
    if len(others) > room:
        promise = np.max([match.gain for match in matches], axis=0)
        own = Table(table.model, members)
        values = np.max([own.match(field).gain for field in fields], axis=0).astype(float)
        promise = promise - charge * eviction_cost(table.subgraphs.nodes, members.nodes, values)
        promise = promise[others] + 0.5 * rng.gumbel(size=len(others))
        others = others[np.argpartition(-promise, room)[:room]]
    others = rng.permutation(others)
    return [Subgraphs.join([members, match.aligned(others)]) for match in matches]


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
    null[: len(pool[0])] = model.null_log_z(pool[0])
    pairs = padded(pair_numbers(pool[0].nodes), rows, -1).T
    parameters = [bounded(group).parameters for group in chain.groups]
    problem: list[Any] = [
        np.where(pairs < 0, pairs.size, pairs).astype(np.int32),
        null,
        {name: np.array([x[name] for x in parameters], np.float32) for name in model.ranges},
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
