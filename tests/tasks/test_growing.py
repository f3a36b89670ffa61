"""The tasks where matches are grown: large motifs, dangling nodes, and too many candidates."""

import itertools

import jax
import networkx as nx
import numpy as np
import pytest
from planting import FAN, disjoint, held, matrix, planted, same_shape
from scipy.special import logsumexp

import motifmodel as mm
from motifmodel.ensembles import PSigma, QTemplate, Slots, score
from motifmodel.model.alignments import nearby_orders
from motifmodel.network.patterns import dangling_roles
from motifmodel.network.symmetry import pattern_codes
from motifmodel.search import template_hits

LARGE = matrix("AC AD AE BC BD BE CF CG DF DH EG EH AB FG FI GI HI")
FEW = {"null_networks": 4, "alpha": 0.2}


@pytest.fixture(scope="module")
def large():
    return planted(LARGE, nodes=200, links=100, copies=12, noise=0.02)


@pytest.fixture
def growing(monkeypatch):
    monkeypatch.setattr("motifmodel.tasks.discover._LISTED", (0, 0))
    monkeypatch.setattr("motifmodel.tasks.fit.PART_ROWS", 0)


def test_a_motif_of_nine_nodes_is_discovered(large, tmp_path):
    result = mm.discover(large.network, 9, **FEW)
    motif = result.motifs[0]
    assert pattern_codes(np.array(motif.consensus) >= 0.5) == pattern_codes(LARGE)
    assert held(motif, large.planted[0]) >= max(11, len(motif.instances) - 1)
    assert disjoint(motif.instances)
    assert result.proposers == {"9": "grown"}
    assert "grown in the graph" in result.summary()
    assert mm.load(result.save(tmp_path, report=False)) == result


@pytest.mark.usefixtures("x64")
def test_a_large_fit_has_the_public_score(large):
    (motif,) = mm.fit(large.network, 9, sigma=4, mu=5, quick=True).motifs
    c, w = (
        np.array([getattr(x, name) for x in motif.instances])
        for name in ("pattern", "link_probabilities")
    )
    exact = score(c.reshape(len(c), -1), w.reshape(len(w), -1), 4, 5, motif.sigma0)
    assert motif.score == pytest.approx(float(exact), abs=1e-6)
    assert held(motif, large.planted[0]) >= 10
    assert disjoint(motif.instances)


@pytest.mark.usefixtures("x64")
def test_a_large_scan_sums_over_the_nearby_orders(large):
    (motif,) = mm.scan(large.network, LARGE, sigma=5, mu=5, disjoint=True, quick=True).motifs
    assert held(motif, large.planted[0]) == 12
    slots, best = Slots(9), motif.instances[0]
    near = slots.permutation(nearby_orders(9, 3))
    c, w, t = (
        slots.vector(np.array(x, float))
        for x in (best.pattern, best.link_probabilities, motif.template)
    )
    ratios = jax.jit(QTemplate(w, t, 5.0, 5.0, near).log_ratio_by_alignment)(c)
    expected = logsumexp(ratios) - PSigma(w, motif.sigma0).log_ratio(c) + np.log(len(near) / 362880)
    assert best.score == pytest.approx(float(expected), abs=1e-6)


@pytest.mark.parametrize("links", ["AB AC", "AB BC CD", "AB AC BC CD"])
def test_a_scan_finds_every_star_chain_or_tailed_loop(links):
    graph, pattern = nx.relabel_nodes(nx.gnm_random_graph(30, 60, 1, True), str), matrix(links)
    found = nx.isomorphism.DiGraphMatcher(graph, nx.DiGraph(pattern)).subgraph_isomorphisms_iter()
    (motif,) = mm.scan(graph, pattern, sigma=3, mu=1000, null_networks=2).motifs
    assert set(map(frozenset, motif.instances)) == set(map(frozenset, found)) != set()
    assert motif.enrichment.exact_matches == len(motif.instances)


def test_a_tree_is_scanned_and_too_many_copies_are_owned_up_to(monkeypatch):
    tree = nx.DiGraph([("hub", f"t{k}") for k in range(30)])
    assert "435 matches (all exact)" in mm.scan(tree, matrix("AB AC"), quick=True).verdict
    monkeypatch.setattr(template_hits, "MOST_COPIES", 100)
    (motif,) = mm.scan(tree, matrix("AB AC"), quick=True).motifs
    assert "only the best of each link" in " ".join(motif.notes)
    assert len(motif.instances) < 100


def test_copies_that_lost_a_nodes_second_neighbour_are_instances():
    made = planted(matrix("AB AC AD AE BC BD BE CD"), noise=0, copies=24)
    graph = made.network.to_networkx()
    graph.remove_edges_from((copy[1], copy[4]) for copy in made.planted[0][:5])
    whole = set(map(frozenset, made.planted[0]))
    discovered = mm.discover(graph, 5, controls=False, **FEW)
    scanned = mm.scan(graph, matrix("AB AC AD AE BC BD BE CD"), disjoint=True, quick=True)
    for result in (discovered, scanned):
        assert result.proposers == {"5": "list"}
        assert held(result.motifs[0], made.planted[0]) == 24
        assert len(whole & set(map(frozenset, result.motifs[0].instances))) >= 21


def test_tails_on_an_enriched_core_do_not_swamp_a_motif():
    made = planted([FAN, matrix("AB AC AD AE BC BD BE")], noise=0, copies=[40, 10], links=600)
    for motif in mm.discover(made.network, 5, controls=False, **FEW).motifs:
        patterns = np.array([each.pattern for each in motif.instances]).reshape(-1, 5, 5)
        assert dangling_roles(patterns).any(axis=1).sum() <= len(patterns) / 3


@pytest.mark.usefixtures("growing")
def test_grown_motifs_have_whole_bundles_and_any_number_of_workers_agree():
    made = planted()
    graph = made.network.to_networkx()
    graph.add_edges_from(itertools.product("ab", map(str, range(20))))
    one, two = (mm.discover(graph, 4, workers=count, **FEW) for count in (1, 2))
    assert one == two
    assert one.proposers == {"4": "grown"}
    (fan,) = (motif for motif in one.motifs if same_shape(motif.consensus, FAN))
    assert held(fan, made.planted[0]) >= 15
    (bifan,) = (motif for motif in one.motifs if motif.name == "bi-fan")
    assert (bifan.bundles[0].matches, len(bifan.bundles[0].roles[2])) == (190, 20)
    (copies,) = mm.scan(graph, "bifan", mu=1000, sigma=3, quick=True).motifs
    assert bifan.enrichment.exact_matches == len(copies.instances)


def test_a_grown_fit_reaches_the_score_of_the_list_and_is_tested(request):
    network = planted(nodes=100, links=150, copies=10, noise=0.1).network
    listed = mm.fit(network, 4, sigma0=2.0, quick=True)
    request.getfixturevalue("growing")
    result = mm.fit(network, 4, sigma0=2.0, null_networks=2)
    assert (listed.proposers, result.proposers) == ({"4": "list"}, {"4": "grown"})
    assert result.motifs[0].score > 0.97 * listed.motifs[0].score
    assert result.motifs[0].enrichment.matches > 0
    with pytest.raises(mm.InputError, match="default method"):
        mm.fit(network, 4, method="pairwise", quick=True)
