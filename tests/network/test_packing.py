from itertools import combinations

import numpy as np
import pytest

from motifmodel.network.packing import eviction_cost, overlapping, pack


def pairs(row):
    return set(combinations(sorted(node for node in row if node >= 0), 2))


def random_rows(count, size, nodes, seed):
    generator = np.random.default_rng(seed)
    rows = np.array([generator.choice(nodes, size, replace=False) for _ in range(count)])
    return np.where(generator.random(rows.shape) < 0.1, -1, rows)


@pytest.mark.parametrize(("size", "nodes"), [(3, 10), (5, 30), (8, 60), (3, 200), (5, 900)])
def test_pack_is_greedy(size, nodes):
    rows = random_rows(3000, size, nodes, 0)
    order = np.random.default_rng(1).permutation(len(rows))[:2500]
    used, expected = set(), np.zeros(len(rows), bool)
    for index in order:
        if not pairs(rows[index]) & used:
            used |= pairs(rows[index])
            expected[index] = True
    np.testing.assert_array_equal(pack(rows, order), expected)


@pytest.mark.parametrize("width", [3, 5, 7])
def test_overlap_and_eviction(width):
    rows, others = random_rows(200, 5, 40, 2), random_rows(25, width, 30, 3)
    clash = np.array([[bool(pairs(a) & pairs(b)) for b in others] for a in rows])
    np.testing.assert_array_equal(overlapping(rows, others), clash.any(1))
    disjoint = pack(others, np.arange(25))
    values = np.random.default_rng(4).normal(size=disjoint.sum())
    cost = eviction_cost(rows, others[disjoint], values)
    np.testing.assert_allclose(cost, clash[:, disjoint] @ values, atol=1e-12)


def test_empty_and_bad_input():
    none, one = np.empty((0, 3), np.int32), [[0, 1, 2]]
    assert pack(none, []).shape == overlapping(none, one).shape == (0,)
    assert pack(one, []).tolist() == overlapping(one, none).tolist() == [False]
    with pytest.raises(IndexError):
        pack(one, [1])
    with pytest.raises(ValueError, match="one per taken row"):
        eviction_cost(one, one, [1, 2])
