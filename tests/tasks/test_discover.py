from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from planting import FAN, RING, disjoint, held, matrix, planted, same_shape, study_of, theta
from scipy.stats import binomtest

import motifmodel as mm
from motifmodel.inference.enriched_templates import Contest, Finding, most_enriched, reconcile
from motifmodel.inference.guides import Guides
from motifmodel.model.subgraphs import Group
from motifmodel.network.randomise import randomise
from motifmodel.search.proposer import Proposer

pytestmark = pytest.mark.usefixtures("as_command")


@pytest.fixture(scope="module")
def simulation():
    return planted([FAN, RING], links=500)


def test_two_planted_motifs_come_back_as_two(simulation, tmp_path):
    result = mm.discover(simulation.network, 4, null_networks=19)
    assert len(result.motifs) == 2
    for pattern, copies in zip((FAN, RING), simulation.planted, strict=True):
        (motif,) = [motif for motif in result.motifs if same_shape(motif.consensus, pattern)]
        assert held(motif, copies) >= max(16, len(motif.instances) - 3)
        assert motif.enrichment.p_value == 0.05
        q = [instance.q_value for instance in motif.instances]
        assert q == sorted(q)
        assert q[-1] >= motif.enrichment.expected / len(q)
    assert disjoint([each for motif in result.motifs for each in motif.instances])
    assert mm.load(result.save(tmp_path)) == result
    assert "mutual pairs" in (tmp_path / "report.html").read_text()


def test_a_motif_is_judged_by_the_matches_that_it_keeps():
    """A near miss of the planted pattern is enriched alone, but not beside the pattern itself."""
    study = study_of(planted(noise=0).network, 4, sigma0="null")
    contest = Contest(Proposer.of([study.real]), Guides.of(study, shapes=False).proposer)
    found, true = contest.proposals([]), most_enriched(contest, np.random.default_rng(0))
    links = true.group.members.links.copy()
    links[:, links.mean(axis=0).argmax()] = 0
    near = Finding(Group(replace(true.group.members, links=links), theta(6.0, 1.0)), true.cut)
    assert reconcile(found, [near], 10, np.inf)
    (kept,) = reconcile(found, [near, true], 10, np.inf)
    assert kept.group is true.group
    assert kept.cut.excess == pytest.approx(true.cut.excess)
    assert reconcile(found, [true], 10, 11)[0].cut.excess == 11


def test_fdr_sets_the_cut(simulation, tmp_path):
    counts = []
    for fdr in (0.001, 0.1, 0.6):
        result = mm.discover(simulation.network, 4, null_networks=4, alpha=0.2, fdr=fdr)
        q = [each.q_value for motif in result.motifs for each in motif.instances]
        assert result.motifs
        assert max(q, default=0) <= fdr
        assert mm.load(result.save(tmp_path)) == result
        counts.append(len(q))
    assert 0 == counts[0] < counts[1] < counts[2]


def test_randomised_networks_seldom_have_a_motif():
    network, options = planted(nodes=150, links=200).network, {"null_networks": 4, "alpha": 0.2}
    copies = [randomise(network, seed, keep_structure=True) for seed in range(15)]
    results = [mm.discover(copy, 4, seed=seed, **options) for seed, copy in enumerate(copies)]
    empty = [result for result in results if not result.motifs]
    assert binomtest(15 - len(empty), 15, 0.2, "greater").pvalue > 1e-3
    assert {result.status for result in empty} == {"no motif"}
    assert empty[0].verdict.startswith("No motif is more frequent than chance")


def test_a_range_of_sizes_lists_the_parts_of_a_motif_after_it():
    result = mm.discover(planted().network, "3-5", null_networks=19)
    motif, *others = result.motifs
    assert same_shape(motif.consensus, FAN)
    assert (motif.name, motif.part_of, motif.explained_by) == (
        "many-target feed-forward loop",
        None,
        (),
    )
    assert [x.part_of for x in others if x.name == "feed-forward loop"] == [0]
    assert all(x.part_of == 0 or x.explained_by for x in others)
    assert result.settings["size"] == [3, 4, 5]
    assert result.verdict.startswith("One motif is more frequent than chance")
    assert "part of a larger one: the feed-forward loop" in result.verdict


def test_a_motif_is_no_part_of_one_that_does_not_hold_it():
    shapes = [matrix("AB BC CA"), matrix("AB BC CD DA")]
    result = mm.discover(planted(shapes, noise=0).network, "3-4", null_networks=19)
    marks = {x.name: (x.part_of, x.explained_by) for x in result.motifs}
    assert marks["3-cycle"] == marks["4-cycle"] == (None, ())


def test_clumps_of_no_shape_are_told_from_a_motif_of_equal_density():
    rng, wheel, clumps = np.random.default_rng(0), matrix("AB AC AD AE BC CD DE EB"), []
    for _ in range(50):
        clumps.append(np.zeros((5, 5), int))
        clumps[-1][~np.eye(5, dtype=bool)] = rng.permutation(20) < 8
    made = mm.simulate(patterns=[wheel, *clumps], copies=[25] + [1] * 50, noise=0.03, links=1200)
    motif, *others = mm.discover(made.network, 5, null_networks=4, alpha=0.2).motifs
    assert same_shape(motif.consensus, wheel)
    assert held(motif, made.planted[0]) >= max(18, 0.75 * len(motif.instances))
    assert ["density" in x.explained_by for x in others if len(x.instances) > 20] == [True]


def test_small_and_tree_like_networks_get_an_answer():
    assert mm.discover(nx.path_graph(9, nx.DiGraph), 4).status == "no candidates"
    assert mm.discover(nx.DiGraph(FAN), 4, null_networks=19).status == "no motif"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"null_networks": 10}, "to 19 or more"),
        ({"size": "3-13"}, "from 3 to 12"),
        ({"size": "many"}, "3-6"),
        ({"size": []}, "No size"),
        ({"fdr": 5}, "--fdr"),
    ],
)
def test_bad_options_name_the_remedy(options, message):
    with pytest.raises(mm.InputError, match=message):
        mm.discover("demo", **options)
