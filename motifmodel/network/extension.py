"""Adding one node to node sets, and counting the candidates that this brings in."""

from __future__ import annotations

from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from motifmodel.network.bits import ones
from motifmodel.network.graph import Network
from motifmodel.network.neighbours import neighbours
from motifmodel.runtime.kernels import kernel

_BATCH = 1 << 18
_PAIR_BITS = 10


def extend_sets(
    network: Network,
    sets: NDArray[np.int32],
    counts: NDArray[np.int64],
    size: int,
    *,
    width: int,
    steps: float,
) -> tuple[NDArray[np.int32], NDArray[np.int64], bool, bool]:
    """The best ``width`` sets made by adding a node with two or more neighbours in a set.

    ``counts`` holds how many candidates of ``size`` nodes each set contains. Sets are ranked by
    that number, then by their linked pairs. ``sets`` are taken in order until ``steps`` are spent.

    Returns the new sets and their counts, best first, whether all of ``sets`` were extended, and
    whether all new sets were kept.
    """
    node, starts, lists = neighbours(network)
    rank = np.argsort(node).astype(np.int32)
    members = sets.shape[1]
    subsets = np.array([sum(c) for c in combinations(1 << np.arange(members), size - 1)], np.int64)
    found = np.empty((_BATCH + len(node), 3), np.int64)
    touch, around = np.zeros(len(node), np.int64), np.empty(len(node) + 1, np.int32)
    inner, openings = np.empty(members, np.int64), np.empty((len(subsets), 5), np.int64)
    memory = np.full((4096, 3), -1, np.int64)
    best, merits = np.empty((0, members + 1), np.int32), np.empty(0, np.int64)
    ranked, counts = rank[sets], np.array(counts, np.int64)
    done, floor = 0, -1
    while done < len(sets) and steps > 0:
        done, filled, spent = _extend(
            starts, lists, ranked, counts, subsets, done, floor, int(min(steps, 1e8)),
            touch, around, inner, openings, memory, found,
        )  # fmt: skip
        steps -= spent + 200 * filled
        parent, added, merit = found[:filled].T
        grown = np.sort(np.column_stack([ranked[parent], added]).astype(np.int32), axis=1)
        best, merits = np.concatenate([best, grown]), np.concatenate([merits, merit])
        order = np.lexsort((*best.T[::-1], -merits))
        order = order[np.diff(best[order], axis=0, prepend=-1).any(axis=1)]
        if len(order) > width:
            floor = int(merits[order[width - 1]])
        best, merits = best[order[:width]], merits[order[:width]]
    return node[best], merits >> _PAIR_BITS, done == len(sets), floor < 0


@kernel
def _list_openings(
    inner: NDArray[np.int64], subsets: NDArray[np.int64], openings: NDArray[np.int64]
) -> int:
    """List the subsets that one more node could turn into a candidate.

    A row holds, as bits, the subset, its members that still need a neighbour, and its connected
    parts. Seven nodes with a neighbour each form three parts at most; the last is repeated.
    """
    count = 0
    for subset in subsets:
        dangling, possible = 0, True
        for i in range(len(inner)):
            if subset >> i & 1:
                bits = inner[i] & subset
                possible &= bits != 0
                dangling |= (bits & (bits - 1) == 0) << i
        if not possible:
            continue
        openings[count, 0], openings[count, 1] = subset, dangling
        rest, part = subset, 0
        for column in range(2, 5):
            if rest:
                part, earlier = rest & -rest, 0
                while part != earlier:
                    earlier = part
                    for i in range(len(inner)):
                        if part >> i & 1:
                            part |= inner[i] & subset
                rest &= ~part
            openings[count, column] = part
        count += 1
    return count


@kernel
def _extend(
    starts: NDArray[np.int64],
    lists: NDArray[np.int32],
    sets: NDArray[np.int32],
    counts: NDArray[np.int64],
    subsets: NDArray[np.int64],
    row: int,
    floor: int,
    pause: int,
    touch: NDArray[np.int64],
    around: NDArray[np.int32],
    inner: NDArray[np.int64],
    openings: NDArray[np.int64],
    memory: NDArray[np.int64],
    found: NDArray[np.int64],
) -> tuple[int, int, int]:
    """From ``row`` on, write (row, new node, merit) to ``found`` where the merit beats ``floor``.

    Bit i of ``touch[v]`` says that v neighbours member i. Nodes with the same bits bring in the
    same number of candidates, which ``memory`` saves counting again.
    """
    members = sets.shape[1]
    filled, steps = 0, 0
    while row < len(sets) and filled <= _BATCH and steps < pause:
        near = 0
        for i in range(members):
            v = sets[row, i]
            for k in range(starts[v], starts[v + 1]):
                w = lists[k]
                around[near] = w
                near += touch[w] == 0
                touch[w] |= 1 << i
            steps += 2 * (starts[v + 1] - starts[v])
        ends = 0
        for i in range(members):
            inner[i] = touch[sets[row, i]]
            ends += ones(inner[i])
            touch[sets[row, i]] = 0
        usable = _list_openings(inner, subsets, openings)
        steps += 3 * members * len(subsets)
        for k in range(near):
            bits = touch[around[k]]
            touch[around[k]] = 0
            if bits & (bits - 1) == 0:
                continue
            slot = bits % (len(memory) - 3)
            if memory[slot, 0] != row or memory[slot, 1] != bits:
                gained = 0
                for j in range(usable):
                    inside = bits & openings[j, 0]
                    gained += (
                        (inside & (inside - 1) != 0)
                        & (bits & openings[j, 1] == openings[j, 1])
                        & (bits & openings[j, 2] != 0)
                        & (bits & openings[j, 3] != 0)
                        & (bits & openings[j, 4] != 0)
                    )
                steps += usable
                memory[slot, 0], memory[slot, 1] = row, bits
                memory[slot, 2] = ((counts[row] + gained) << _PAIR_BITS) + ends // 2 + ones(bits)
            if memory[slot, 2] > floor:
                found[filled, 0] = row
                found[filled, 1] = around[k]
                found[filled, 2] = memory[slot, 2]
                filled += 1
        row += 1
    return row, filled, steps
