"""Crossing two chains, and the kernel's quick argmax."""

import itertools

import jax
import numpy as np

from motifmodel.network.packing import pack
from motifmodel.search.chains import _best_of_two
from motifmodel.search.eviction import NEVER, best_row


def test_the_best_of_two_packings_equals_brute_force():
    rng, choices = np.random.default_rng(0), 0
    for _ in range(20):
        nodes = np.array([rng.choice(8, 3, replace=False) for _ in range(10)], np.int32) - 1
        first, second = (x[pack(x, np.arange(5))] for x in (nodes[:5], nodes[5:]))
        nodes = np.concatenate([first, second])
        gain = rng.normal(2, 2, len(nodes))
        held = [set(row) - {-1} for row in nodes.tolist()]
        clash = np.triu([[len(a & b) > 1 for b in held] for a in held], 1)
        subsets = np.array(list(itertools.product([0, 1], repeat=len(nodes))))
        allowed = subsets[np.sum(subsets @ clash * subsets, axis=1) == 0]
        chosen = _best_of_two(nodes, gain, len(first))
        assert not clash[np.ix_(chosen, chosen)].any()
        assert gain.clip(0) @ chosen > np.max(allowed @ gain) - 0.01
        choices += chosen[: len(first)].any() and chosen[len(first) :].any()
    assert choices > 10


def test_a_tie_keeps_the_first_packing():
    nodes = np.int32([[0, 1, 2], [0, 1, 3]])
    assert _best_of_two(nodes, np.ones(2), 1).tolist() == [True, False]


def test_the_best_row_is_the_argmax():
    values = np.random.default_rng(0).normal(size=(76, 40)).astype(np.float32)
    values[:, :10] -= 9
    values[:70, 10:20] = NEVER
    np.testing.assert_array_equal(jax.jit(best_row)(values), values.argmax(axis=0))
