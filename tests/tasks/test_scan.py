import jax
import networkx as nx
import numpy as np
import pytest
from networkx.algorithms.isomorphism import DiGraphMatcher
from planting import FAN, disjoint, held, matrix, planted, theta

import motifmodel as mm
from motifmodel.ensembles import QTemplate, Slots
from motifmodel.inference.template_fit import maximum
from motifmodel.model.likelihood import Model
from motifmodel.model.subgraphs import Subgraphs
from motifmodel.search.template_hits import Template
from motifmodel.tasks.template_reading import NAMED, read_template

pytestmark = pytest.mark.usefixtures("as_command")

DENSE = matrix("AB AC AD BC BD CD")  # still a candidate when a link is missing


@pytest.fixture(scope="module")
def simulation():
    return planted(DENSE, noise=0.06)


def copies_of(pattern, graph):
    return set(
        map(frozenset, DiGraphMatcher(graph, nx.DiGraph(pattern)).subgraph_isomorphisms_iter())
    )


@pytest.mark.parametrize("name", ["ffl", "cycle3", "bifan", "diamond"])
def test_a_very_large_mu_finds_exactly_the_copies(name):
    graph = nx.relabel_nodes(nx.gnm_random_graph(40, 110, seed=1, directed=True), str)
    (motif,) = mm.scan(graph, name, sigma=3, mu=1000, quick=True).motifs
    expected = copies_of(matrix(NAMED[name]), graph)
    assert {frozenset(each) for each in motif.instances} == expected != set()
    symmetries = {"ffl": 1, "cycle3": 3, "bifan": 4, "diamond": 2}[name]
    assert all(each.probability == pytest.approx(1 / symmetries) for each in motif.instances)


def test_a_copy_among_hubs_is_listed_whatever_its_score():
    graph = nx.relabel_nodes(nx.DiGraph(nx.scale_free_graph(80, seed=0)), str)
    (motif,) = mm.scan(graph, "ffl", quick=True).motifs
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    assert {frozenset(each) for each in motif.instances} >= copies_of(matrix("AB AC BC"), graph)


def test_noisy_copies_are_listed_with_their_missing_and_extra_links(simulation, tmp_path):
    result = mm.scan(simulation.network, nx.DiGraph(DENSE), disjoint=True, null_networks=19)
    (motif,) = result.motifs
    assert held(motif, simulation.planted[0]) >= 14
    assert disjoint(motif.instances)
    assert motif.enrichment.enriched
    assert any(each.missing for each in motif.instances)
    for each in motif.instances:
        difference = np.array(each.pattern) - motif.template
        for links, sign in ((each.missing, -1), (each.extra, 1)):
            assert set(links) == {(each[i], each[j]) for i, j in np.argwhere(difference == sign)}
    assert mm.load(result.save(tmp_path)) == result


def test_an_absent_template_is_not_enriched(simulation):
    result = mm.scan(simulation.network, "cycle4", null_networks=19)
    assert not result.motifs[0].enrichment.enriched


def test_near_matches_are_aligned_alike_and_not_called_copies():
    network = planted(noise=0, links=100, directed=False).network
    result = mm.scan(network, "clique4", null_networks=19)
    assert "(none exact), and subgraphs that resemble it are more" in result.verdict
    pairs = np.array(result.motifs[0].consensus)[np.triu_indices(4, 1)]
    # Nearly all lack one link, and it must be the same one.
    np.testing.assert_allclose(sorted(pairs), [0, 1, 1, 1, 1, 1], atol=0.1)


@pytest.mark.parametrize(
    ("text", "links"),
    [
        ("TF target\nTF miRNA\nmiRNA target\n", 3),
        ("source target\nX Y\nX Z\nY Z\n", 3),
        ("1 2\n2 3\n1 3\n", 3),
        ("0 1 1\n1 0 1\n1 1 0\n", 6),
        ("0 1 1\n0 0 1\n0 0 0\n", 3),
        ("0 0.9 0.9\n0 0 0.2\n0.1 0 0\n", 2.1),
    ],
)
def test_small_template_files_are_read_whole(text, links, tmp_path):
    (path := tmp_path / "template.txt").write_text(text)
    matrix = read_template(path, 0, True).matrix
    assert (len(matrix), matrix.sum()) == (3, pytest.approx(links))


def test_a_matrix_may_hold_probabilities():
    given = [[0, 0.9, 0.9], [0, 0, 0.6], [0.1, 0, 0]]
    np.testing.assert_array_equal(read_template(given, 0, True).matrix, given)


def test_a_saved_motif_is_found_in_another_network(simulation, tmp_path):
    mm.fit(planted(DENSE, seed=5, noise=0.06).network, 4, quick=True).save(tmp_path, report=False)
    (motif,) = mm.scan(simulation.network, tmp_path / "result.json", quick=True).motifs
    assert held(motif, simulation.planted[0]) >= 14
    with pytest.raises(mm.InputError, match="has 1 motif"):
        mm.scan(simulation.network, tmp_path, motif=1)


def test_an_undirected_network_ignores_the_templates_directions():
    (motif,) = mm.scan(nx.karate_club_graph(), "ffl", sigma=3, mu=1000, quick=True).motifs
    assert len(motif.instances) == sum(nx.triangles(nx.karate_club_graph()).values()) // 3


@pytest.mark.usefixtures("x64")
def test_the_fit_recovers_the_parameters_of_q_t():
    slots, p = Slots(4), 250
    w, links = np.exp(np.random.default_rng(0).normal(-3.5, 0.7, (p, 16))), slots.vector(FAN * 1.0)

    def draw(w, key):
        return QTemplate(w, links, 3.0, 5.0, slots.permutations).sample(key)

    c = np.asarray(jax.jit(jax.vmap(draw))(w, jax.random.split(jax.random.key(0), p)), np.uint8)
    members = Subgraphs(np.arange(p), c[:, :4], c, w)
    start = Template(links, (), theta(2, 2))
    fit = maximum(Model(slots, 1.0), start, members)
    for (value, error), truth in zip(fit.estimates.values(), (3, 5), strict=True):
        assert abs(value - truth) < 4 * error < 1


@pytest.mark.parametrize(
    ("template", "message"),
    [
        (nx.DiGraph(matrix("AB BC AC DE EF DF")), "not connected"),
        (nx.cycle_graph(13, nx.DiGraph), "3 to 12"),
        (nx.cycle_graph(3), "--undirected"),
        ([[0, 1, 1], [0, 0, 1], [0, 0]], "square matrix"),
        ("no-such-name", "ffl, bifan"),
    ],
)
def test_unusable_templates_are_refused_with_the_reason(template, message):
    with pytest.raises(mm.InputError, match=message):
        mm.scan("demo", template)


@pytest.mark.parametrize("mu", [None, 1000])
def test_exact_means_the_same_at_any_mu(mu):
    graph = nx.DiGraph(["ab", "bc", "ac", "aa", "de", "ef", "df"])
    result = mm.scan(graph, "ffl", mu=mu, null_networks=2)
    assert "2 matches (all exact)" in result.verdict
    assert result.motifs[0].enrichment.exact_matches == 2
    looped = mm.scan(graph, matrix("AA AB AC BC"), mu=mu, quick=True)
    assert "1 match (all exact)" in looped.verdict
