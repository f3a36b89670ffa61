import itertools

import networkx as nx
import numpy as np
import pytest
from planting import matrix, study_of
from scipy.special import gammaln

import motifmodel as mm
from motifmodel.ensembles import Slots
from motifmodel.network.covering import cover
from motifmodel.search.bundles import bundle
from motifmodel.search.matching import Matched
from motifmodel.search.shapes import Shapes

BIFAN = matrix("AC AD BC BD")


def bundles_of(graph, pattern, extra=()):
    """Of all exact copies, each in an arbitrary one of its symmetric orders, and of ``extra``."""
    graph.add_edges_from((f"x{i}", f"y{i}") for i in range(60))
    network, directed = mm.read_network(graph), graph.is_directed()
    pattern = pattern if directed else pattern + pattern.T
    matcher = nx.isomorphism.DiGraphMatcher if directed else nx.isomorphism.GraphMatcher
    found = list(matcher(graph, type(graph)(pattern)).subgraph_isomorphisms_iter())
    np.random.default_rng(0).shuffle(found)
    rows = [*{frozenset(x): sorted(x, key=x.get) for x in found}.values(), *extra]
    nodes = np.array([[network.names.index(name) for name in row] for row in rows], np.int32)
    space = study_of(network, len(pattern), sigma0=2.0).real
    every = Matched(np.arange(len(rows)), nodes, np.zeros(len(rows)), np.ones(len(rows), int))
    made = bundle(space, every, space.model.slots.vector(pattern) > 0)
    roles = [made.roles(index) for index in range(len(made.score))]
    return (
        [["".join(network.names[x] for x in role) for role in each] for each in roles],
        made,
        space,
    )


def test_common_targets_are_one_bundle_scored_once_for_each_link():
    roles, made, space = bundles_of(nx.DiGraph(itertools.product("ab", "stuvw")), BIFAN)
    assert roles == [["a", "b", "stuvw", "stuvw"]]
    assert made.matches.sum() == 10
    w, nodes = 5 * 2 / 70, space.network.node_count
    expected = -10 * np.log(w) - 7 * np.log(nodes) + gammaln(3) + gammaln(6)
    assert made.score[0] == pytest.approx(expected, abs=1e-4)


def test_regulators_with_the_same_targets_merge_too():
    roles, made, _ = bundles_of(nx.DiGraph(itertools.product("abc", "stuv")), BIFAN)
    assert roles == [["abc", "abc", "stuv", "stuv"]]
    assert made.matches.sum() == 18


@pytest.mark.parametrize(
    ("graph", "pattern", "parts"),
    [
        (nx.Graph(itertools.product("ab", "stuvw")), BIFAN, {"a", "b", "stuvw"}),
        (nx.Graph([*itertools.product("ab", "stu"), "ab"]), "AB AC BC", {"a", "b", "stu"}),
        (nx.DiGraph(["ab", "bs", "sa", "bt", "ta", "bu", "ua"]), "AB BC CA", {"a", "b", "stu"}),
    ],
)
def test_symmetric_orders_do_not_split_a_bundle(graph, pattern, parts):
    (roles,) = bundles_of(graph, matrix(pattern) if isinstance(pattern, str) else pattern)[0]
    assert set(roles) == parts


def test_a_node_that_lacks_a_link_joins_no_bundle():
    graph = nx.DiGraph([*itertools.product("ab", "stu"), "az", "sz"])
    found, made, space = bundles_of(graph, BIFAN, ["absz"])
    lacked = [[space.network.names[x] for x in link] for k in (0, 1) for link in made.missing(k)]
    assert lacked == [["b", "z"]]
    assert sorted(found) == [["a", "b", "s", "z"], ["a", "b", "stu", "stu"]]


def test_the_cover_is_the_greedy_one():
    rng = np.random.default_rng(0)
    sets, worth, cost = rng.random((30, 40)) < 0.15, rng.random(40), rng.random(30)
    starts = np.append(0, np.cumsum(sets.sum(axis=1)))
    gained = cover(starts, np.nonzero(sets)[1], worth, cost, np.full(30, 0.3))
    free, expected = worth.copy(), np.full(30, -np.inf)
    while (open_ := sets @ free > 0.3 * (sets @ worth)).any():
        best = np.where(open_, sets @ free - cost, -np.inf).argmax()
        expected[best], free = sets[best] @ free - cost[best], free * ~sets[best]
    np.testing.assert_allclose(gained, expected)


@pytest.mark.parametrize(
    ("size", "directed", "shapes"), [(3, True, 16), (4, True, 218), (5, False, 34), (6, False, 156)]
)
def test_shape_codes_count_the_graphs_up_to_isomorphism(size, directed, shapes):
    slots = Slots(size, directed)
    free = np.flatnonzero(slots.rows != slots.columns)
    links = np.random.default_rng(0).integers(2, size=(1 << len(free), slots.count))
    links[:, free] = np.arange(len(links))[:, None] >> np.arange(len(free)) & 1
    found = Shapes.of(slots, links)
    assert (len(found.codes), found.copies.sum()) == (shapes, len(links))
    assert np.array_equal(Shapes.of(slots, found.links).codes, found.codes)
