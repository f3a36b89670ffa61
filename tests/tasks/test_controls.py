from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from planting import FAN, held, matrix, planted

import motifmodel as mm
from motifmodel.cli import run
from motifmodel.nulls import Degrees, Null
from motifmodel.nulls.copies import draw
from motifmodel.nulls.given import Given

FEW = {"null_networks": 9, "alpha": 0.1}


@pytest.fixture(scope="module")
def modular():
    graph = nx.planted_partition_graph(8, 30, 0.08, 0.002, seed=0, directed=True)
    return nx.relabel_nodes(graph, str), {str(node): node // 30 for node in graph}


def test_modules_are_enriched_but_explained(modular):
    result = mm.discover(modular[0], 3, **FEW)
    (loop,) = [motif for motif in result.motifs if motif.name == "feed-forward loop"]
    assert loop.explained_by == ("blocks",)
    (control,), test = loop.controls, loop.enrichment
    assert test.all_expected < test.all_matches / 2 < control.all_expected
    assert "enriched, but explained by the network's blocks" in result.verdict
    assert result.verdict.endswith("keep degrees, self-links and mutual pairs.")
    bare = mm.discover(modular[0], 3, controls=False, **FEW)
    assert replace(loop, controls=(), explained_by=()) in bare.motifs


def test_scan_meets_the_given_blocks_from_the_command_line(modular, tmp_path):
    nx.write_edgelist(modular[0], tmp_path / "links.txt", data=False)
    (tmp_path / "blocks.csv").write_text("".join(f"{k},{v}\n" for k, v in modular[1].items()))

    def result(*words):
        files = [str(tmp_path / "links.txt"), "--blocks", str(tmp_path / "blocks.csv")]
        assert run([*words, *files, "--null-networks", "19", "--out", str(tmp_path / "out")]) == 0
        return mm.load(tmp_path / "out")

    scan = result("scan", "--template", "ffl")
    assert scan.motifs[0].explained_by == ("blocks",)
    assert "the 8 blocks given" in scan.motifs[0].controls[-1].keeps
    assert "But the network's blocks" in scan.verdict
    census = result("census", "--null", "blocks")
    (loops,) = [each for each in census.classes if each.name == "feed-forward loop"]
    assert loops.expected == pytest.approx(scan.motifs[0].controls[-1].all_expected, rel=0.3)
    assert "the 8 blocks given" in census.verdict


def test_by_products_of_loops_are_explained_by_smaller_motifs():
    network = planted(matrix("AB AC BC"), nodes=300, links=900, copies=90, noise=0, seed=2).network
    result = mm.discover(network, 5, **FEW)
    assert result.motifs
    assert all("smaller" in motif.explained_by for motif in result.motifs)
    assert "triangle counts" in result.motifs[0].controls[-1].remark


def test_an_undirected_network_keeps_its_two_sides():
    graph = nx.bipartite.random_graph(50, 50, 0.1, seed=1)
    result = mm.discover(graph, 4, null_networks=4, alpha=1, self_links="drop", controls=False)
    assert "the network's two sides" in result.verdict
    test = mm.scan(graph, "cycle4", mu=1000, sigma=3, null_networks=19).motifs[0].enrichment
    assert abs(test.all_matches - test.all_expected) < 4 * test.all_spread


class SameSize(Null):
    """Keeps no degrees, so that nodes with no link in the real network get some."""

    def keeps(self, network):
        return "the number of links"

    def sample(self, network, rng):
        size, seed = (network.node_count, network.link_count), int(rng.integers(1 << 30))
        graph = nx.gnm_random_graph(*size, seed=seed, directed=True)
        return nx.relabel_nodes(graph, dict(enumerate(network.names)))


def test_a_users_null_and_a_users_list_find_the_planted_motif():
    made, rng = planted(), np.random.default_rng(0)
    copies = [Degrees().sample(made.network, rng).to_networkx() for _ in range(12)]
    for null, kept in ((SameSize(), "the number of links"), (copies, "the 12 that you supplied")):
        result = mm.discover(made.network, 4, null=null, alpha=0.1, null_networks=9)
        assert held(result.motifs[0], made.planted[0]) >= 16
        assert kept in result.verdict
    with pytest.raises(mm.InputError, match=r"With 9 null networks.*give 19 besides"):
        mm.discover(made.network, 4, null=copies)
    given = Given(made.network, copies)
    guides = {id(draw(given, made.network, 0, "guide", index)) for index in range(10)}
    tests = {id(draw(given, made.network, 0, "enrichment", index)) for index in range(9)}
    assert (len(guides), len(tests), guides & tests) == (3, 9, set())


@pytest.mark.parametrize(
    ("task", "options", "message"),
    [
        (mm.discover, {"size": "3-4", "null": "smaller"}, "4 nodes or more"),
        (mm.fit, {"null": "space"}, "positions"),
        (mm.census, {"blocks": dict.fromkeys("0123", 0)}, 'add null="blocks"'),
    ],
)
def test_a_null_that_cannot_apply_is_refused(task, options, message):
    with pytest.raises(mm.InputError, match=message):
        task(nx.relabel_nodes(nx.DiGraph(FAN), str), **options)


def test_a_control_that_is_the_null_itself_explains_few_marginal_motifs():
    explained = []
    for seed in range(12):
        network = planted(matrix("AB AC BC"), nodes=150, links=150, copies=5, seed=seed).network
        blocks = dict.fromkeys(network.names, 0)
        (motif,) = mm.scan(network, "ffl", sigma=3, mu=1000, null_networks=19, blocks=blocks).motifs
        explained += [bool(motif.explained_by)] * motif.enrichment.enriched
    assert len(explained) >= 5
    assert np.mean(explained) <= 0.2


def test_blocks_that_freeze_the_network_are_refused(modular):
    with pytest.raises(mm.InputError, match="only 0% of the links can move"):
        mm.discover(modular[0], 3, blocks={node: node for node in modular[0]})


def test_a_users_null_must_bring_the_signs():
    with pytest.raises(mm.InputError, match="randomised network 1 has no signs"):
        mm.discover("demo", 3, signed=True, null=SameSize())


def test_a_check_needs_the_blocks_of_the_fit(modular):
    graph, blocks = modular
    result = mm.fit(
        graph, 4, null="blocks", blocks={k: v // 2 for k, v in blocks.items()}, quick=True
    )
    with pytest.raises(mm.InputError, match="other link probabilities"):
        mm.diagnostics.link_frequency(result, graph, blocks=blocks)
    assert mm.diagnostics.link_frequency(
        result, graph, blocks={k: v // 2 for k, v in blocks.items()}
    ).data
