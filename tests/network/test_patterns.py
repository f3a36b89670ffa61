import gc
import pickle
import weakref

import numpy as np
import pytest

from motifmodel.network.graph import Network
from motifmodel.network.patterns import link_codes, link_indices


def random_network(directed, nodes=12):
    matrix = np.random.default_rng(0).random((nodes, nodes)) < 0.4
    source, target = np.nonzero(matrix if directed else np.triu(matrix))
    names = tuple(map(str, range(nodes)))
    return Network(names, source.astype(np.int32), target.astype(np.int32), directed)


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("size", [3, 5, 8])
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
    codes = [sum(1 << int(bit) for bit in np.flatnonzero(links >= 0)) for links in expected]
    assert link_codes(network, rows).tolist() == codes


def test_the_lookup_neither_travels_with_a_network_nor_keeps_it_alive():
    network = random_network(True)
    before = pickle.dumps(network)
    link_codes(network, [[0, 1, 2]])
    assert pickle.dumps(network) == before
    reference = weakref.ref(network)
    del network
    gc.collect()
    assert reference() is None


@pytest.mark.parametrize("read", [link_codes, link_indices])
def test_edges_of_the_input(read):
    assert len(read(random_network(True), np.empty((0, 4), np.int32))) == 0
    with pytest.raises(IndexError):
        read(random_network(True), [[0, 1, 12]])
