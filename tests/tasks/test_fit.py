import inspect
import json
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest
from planting import FAN, RING, disjoint, held, matrix, planted, same_shape

import motifmodel as mm

pytestmark = pytest.mark.usefixtures("as_command")


@pytest.fixture(scope="module")
def simulation():
    return planted()


@pytest.fixture(scope="module")
def tested(simulation):
    return mm.fit(simulation.network, 4, null_networks=19)


def test_a_planted_motif_is_found_and_enriched(simulation, tested):
    (motif,) = tested.motifs
    assert held(motif, simulation.planted[0]) >= 16
    assert np.array_equal(np.round(motif.consensus)[:2], FAN[:2])
    assert disjoint(motif.instances)
    assert tested.verdict.startswith("The motif is more frequent than chance")
    for test in (motif.enrichment, *motif.tests.values()):
        assert (test.p_value, len(test.null_samples)) == (0.05, 19)
    assert motif.checks


def test_instances_are_the_networks_own_subgraphs(simulation, tested, tmp_path):
    network, (motif,) = simulation.network, tested.motifs
    links = {
        (network.names[a], network.names[b])
        for a, b in zip(network.source, network.target, strict=True)
    }
    patterns = [[[(a, b) in links for b in each] for a in each] for each in motif.instances]
    assert np.array_equal(patterns, [each.pattern for each in motif.instances])
    np.testing.assert_allclose(np.mean(patterns, axis=0), motif.consensus)
    assert sum(each.score for each in motif.instances) == pytest.approx(motif.score)
    assert mm.load(tested.save(tmp_path)) == tested


def test_a_motif_that_chance_gives_as_often_is_pointed_to_discover():
    """These degrees allow one network only, so every randomised copy ties with it."""
    graph = nx.DiGraph((a, b) for a in range(2) for b in range(a + 1, 6))
    result = mm.fit(graph, 4, sigma=3, mu=2, sigma0=-3, null_networks=19)
    assert result.motifs[0].enrichment.p_value == 1
    assert "no more frequent than chance" in result.verdict
    assert "discover" in result.verdict


def test_the_result_does_not_depend_on_the_workers(simulation):
    with ThreadPoolExecutor(3) as executor:
        pooled = mm.fit(simulation.network, 4, null_networks=3, executor=executor)
    assert pooled == mm.fit(simulation.network, 4, null_networks=3, workers=1)
    assert "raise --null-networks" in pooled.verdict


def test_fixed_parameters_stay_fixed(simulation):
    (motif,) = mm.fit(simulation.network, 4, sigma=5, sigma0=3, quick=True).motifs
    assert (motif.sigma, motif.sigma_error, motif.sigma0) == (5, None, 3)
    assert motif.mu_error > 0


def test_the_papers_algorithm_agrees_with_the_default(simulation):
    options = {"sigma": 5, "mu": 2.5, "quick": True}
    (default,) = mm.fit(simulation.network, 4, **options).motifs
    (pairwise,) = mm.fit(simulation.network, 4, method="pairwise", **options).motifs
    assert disjoint(pairwise.instances)
    assert 0.9 * default.score < pairwise.score < default.score + 0.5


def test_two_planted_families_come_back_as_two_groups():
    simulation = planted([FAN, RING], links=200)
    result = mm.fit(simulation.network, 4, motifs=2, quick=True)
    found = sorted(
        [held(motif, copies) for copies in simulation.planted] for motif in result.motifs
    )
    assert max(found[0][0], found[1][1]) <= 2
    assert min(found[0][1], found[1][0]) >= 12
    assert disjoint([each for motif in result.motifs for each in motif.instances])


def test_an_undirected_motif_is_symmetric():
    simulation = planted(directed=False)
    (motif,) = mm.fit(simulation.network, 4, self_links="drop", quick=True).motifs
    assert same_shape(motif.consensus, FAN + FAN.T)
    assert held(motif, simulation.planted[0]) >= 14


FOUR = nx.DiGraph(FAN)
PLAIN_CASES = {
    "tree": (nx.balanced_tree(2, 4, nx.DiGraph), "no candidates", "as happens in a tree"),
    "empty": (nx.DiGraph(), "no candidates", "no links"),
    "small": (nx.DiGraph(matrix("AB BC AC")), "no candidates", "only 3 nodes"),
    "single": (FOUR, "no finite estimate", "single instance"),
    "identical": (nx.disjoint_union_all([FOUR] * 6), "no finite estimate", "are identical"),
    "complete": (nx.complete_graph(4, nx.DiGraph), "no finite estimate", "single instance"),
}


@pytest.mark.parametrize("case", PLAIN_CASES)
def test_degenerate_networks_get_a_plain_statement(case, tmp_path):
    graph, status, statement = PLAIN_CASES[case]
    result = mm.fit(graph, 4, null_networks=2, directed=True)
    assert result.status == status
    assert statement in result.summary()
    saved = (result.save(tmp_path, report=False) / "result.json").read_text()
    assert json.loads(saved, parse_constant=pytest.fail)["status"] == status


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"size": 2}, "from 3 to 12"),
        ({"size": 4.5}, "whole number"),
        ({"mu": -1}, "--mu"),
        ({"sigma": float("nan")}, "--sigma"),
        ({"seed": -1}, "--seed"),
        ({"method": "magic"}, "anneal or pairwise"),
        ({"method": "pairwise", "motifs": 2}, "default method"),
        ({"weighted": True}, "no link weights"),
        ({"size": 3, "empty_roles": True}, "4 nodes or more"),
        ({"terms": ["signs"]}, "Term objects"),
        ({"resume": True}, "--out"),
    ],
)
def test_bad_options_name_the_remedy(options, message):
    with pytest.raises(mm.InputError, match=message):
        mm.fit("demo", **options)


@pytest.mark.parametrize("task", [mm.fit, mm.discover, mm.scan])
def test_shared_options_are_in_the_signature_and_the_docstring(task):
    shown = inspect.signature(task).parameters
    assert {"sigma0", "signed", "terms", "workers", "self_links"} <= shown.keys()
    assert "\n    workers: " in task.__doc__
    with pytest.raises(TypeError, match="no option 'nul_networks': did you mean 'null_networks'"):
        task("demo", nul_networks=3)
