import networkx as nx
import numpy as np
import pytest
from planting import matrix

import motifmodel as mm
from motifmodel.network.adjacency import adjacency
from motifmodel.network.copies import find_copies

SHAPES = ["AB AC AD", "AB BC CD", "AB BA AC", "AC AD AE BC BD BE", "AB AC AD BC BD", "AB BC CD DA"]


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("links", SHAPES)
def test_copies_equal_networkx_and_thinning_keeps_their_number_and_links(links, directed):
    graph = nx.gnm_random_graph(16, 34, seed=2, directed=directed)
    graph.add_edges_from([(hub, k) for hub in (16, 17) for k in range(18, 25)] + [(3, 3)])
    graph.add_edges_from((30 + i, 30 + j) for i, j in np.argwhere(matrix(links)).tolist())
    network = mm.read_network(nx.relabel_nodes(graph, lambda k: f"n{k:02}"))
    graph.remove_edge(3, 3)
    shape = matrix(links) > 0 if directed else (matrix(links) + matrix(links).T) > 0
    matcher = nx.isomorphism.DiGraphMatcher if directed else nx.isomorphism.GraphMatcher
    expected = set(map(frozenset, matcher(graph, type(graph)(shape)).subgraph_isomorphisms_iter()))
    every, thin = (find_copies(adjacency(network), shape, 9999, thin=x) for x in (False, True))
    number = np.array([int(name[1:]) for name in network.names])
    assert {frozenset(row) for row in number[every.nodes].tolist()} == expected != set()
    assert every.finished and len(every.nodes) == thin.weight.sum() == len(expected)

    def held(copies):
        return {
            frozenset(row[[i, j]]) for row in number[copies.nodes] for i, j in np.argwhere(shape)
        }

    assert held(thin) == held(every) <= set(map(frozenset, graph.edges))
    few = find_copies(adjacency(network), shape, 1, thin=True)
    assert few.weight.tolist() == [len(expected)]


def test_common_targets_are_thinned_to_one_row_each():
    network = mm.read_network(nx.DiGraph([(hub, f"t{k}") for hub in "ab" for k in range(40)]))
    found = find_copies(adjacency(network), matrix("AC AD AE BC BD BE") > 0, 9999, thin=True)
    assert found.weight.sum() == 9880
    assert len(found.nodes) <= 40
