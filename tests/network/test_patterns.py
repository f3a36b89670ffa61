import gc
import pickle
import weakref
from functools import partial

import numpy as np
import pytest

from motifmodel.ensembles import Slots
from motifmodel.network.graph import Network
from motifmodel.network.patterns import link_indices, link_vectors


def random_network(directed, nodes=12):
    matrix = np.random.default_rng(0).random((nodes, nodes)) < 0.4
    source, target = np.nonzero(matrix if directed else np.triu(matrix))
    names = tuple(map(str, range(nodes)))
    return Network(names, source.astype(np.int32), target.astype(np.int32), directed)


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("size", [3, 5, 12])
def test_against_a_dense_matrix(directed, size):
    network = random_network(directed)
    dense = np.full((13, 13), -1)
    dense[network.source, network.target] = np.arange(len(network.source))
    if not directed:
        dense = np.maximum(dense, dense.T)
    generator = np.random.default_rng(1)
    rows = np.array([generator.permutation(12)[:size] for _ in range(300)])
    rows[generator.random(rows.shape) < 0.15] = -1
    expected = dense[rows[:, :, None], rows[:, None, :]]
    np.testing.assert_array_equal(link_indices(network, rows), expected)
    slots = Slots(size, directed)
    vectors = link_vectors(network, rows, slots.matrix(np.arange(slots.count)))
    np.testing.assert_array_equal(vectors, slots.vector(expected >= 0))


def test_the_lookup_neither_travels_with_a_network_nor_keeps_it_alive():
    network = random_network(True)
    before = pickle.dumps(network)
    link_indices(network, [[0, 1, 2]])
    assert pickle.dumps(network) == before
    reference = weakref.ref(network)
    del network
    gc.collect()
    assert reference() is None


@pytest.mark.parametrize("read", [partial(link_vectors, slot=np.zeros((4, 4), int)), link_indices])
def test_edges_of_the_input(read):
    assert len(read(random_network(True), np.empty((0, 4), np.int32))) == 0
    with pytest.raises(IndexError):
        read(random_network(True), [[0, 1, 12]])
