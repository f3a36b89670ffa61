import itertools
import random

import igraph
import numpy as np
import pytest
from planting import matrix

from motifmodel.network.symmetry import differing, embeddings, pattern_codes, symmetry_count


def alike_everywhere(rng, size, directed):
    """Regular graphs, whose nodes cannot be told apart by their neighbours' degrees."""
    if directed:
        steps = [np.roll(np.eye(size, dtype=int), k, 1) for k in rng.choice(size - 1, 2, False) + 1]
        return sum(steps)
    igraph.set_random_number_generator(random.Random(int(rng.integers(1 << 30))))
    return np.array(igraph.Graph.K_Regular(size, 3).get_adjacency().data)


@pytest.mark.parametrize(("size", "directed"), [(8, False), (12, False), (12, True)])
def test_codes_and_symmetries_equal_igraphs(size, directed):
    rng = np.random.default_rng(0)
    patterns = np.array([alike_everywhere(rng, size, directed) for _ in range(40)])
    graphs = [igraph.Graph.Adjacency(x.tolist()) for x in patterns]
    codes, order = pattern_codes(patterns), rng.permutation(size)
    np.testing.assert_array_equal(pattern_codes(patterns[:, order][:, :, order]), codes)
    assert 1 < len(set(codes)) < len(codes)
    for a, b in itertools.combinations(range(len(codes)), 2):
        assert (codes[a] == codes[b]) == graphs[a].isomorphic(graphs[b])
    assert list(map(symmetry_count, patterns)) == [x.count_automorphisms() for x in graphs]


def test_the_longest_chains_are_told_apart():
    chain = "AB BC CD DE EF FG GH HI IJ JK KL"
    turned = [matrix(chain.replace(link, link[::-1])) for link in chain.split()]
    assert len(set(pattern_codes(np.array(turned)))) == len(turned)


@pytest.mark.parametrize("limit", [0, 2, 4])
def test_embeddings_equal_trying_every_order(limit):
    large = np.random.default_rng(1).random((6, 6)) < 0.35
    small = large[np.ix_([4, 0, 3, 1], [4, 0, 3, 1])]
    every = itertools.permutations(range(6), 4)
    expected = [x for x in every if (large[np.ix_(x, x)] != small).sum() <= limit]
    assert sorted(map(tuple, embeddings(differing(small, large), limit))) == expected != []
