import re
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from planting import FAN, held, matrix, planted

import motifmodel as mm
from motifmodel.cli import run
from motifmodel.inference.differences import differences
from motifmodel.inference.study import prepare
from motifmodel.inference.turnover import step
from motifmodel.model.building import build_model
from motifmodel.network.union import Union
from motifmodel.nulls import Degrees
from motifmodel.nulls.blocks import Blocks
from motifmodel.nulls.joint import Joint, smaller_beside
from motifmodel.runtime.jobs import Jobs

QUICK = {"size": 4, "null_networks": 9, "alpha": 0.1, "workers": 1}
SMALL = {"nodes": 120, "links": 70, "copies": 12, "noise": 0}


def without(network, links):
    kept = [
        (network.names[a], network.names[b]) not in links
        for a, b in zip(network.source, network.target, strict=True)
    ]
    return replace(network, source=network.source[kept], target=network.target[kept])


@pytest.fixture(scope="module")
def stages():
    """From early to late one copy is gained, one is lost, and one loses a node to another name."""
    whole = planted(**SMALL)
    gained, lost, renamed = whole.planted[0][:3]
    late = without(whole.network, {(lost[0], lost[2]), (lost[1], lost[3])})
    networks = {
        "early": without(whole.network, {(gained[0], gained[2]), (gained[1], gained[3])}),
        "late": replace(late, names=tuple(x + "b" * (x == renamed[0]) for x in late.names)),
        "plain": planted(**SMALL | {"copies": 0, "links": 130, "seed": 1}).network,
    }
    return networks, whole.planted[0], mm.compare(networks, **QUICK)


def test_a_motif_is_enriched_only_where_it_is(stages):
    _, copies, result = stages
    motif = result.motifs[0]
    assert [(x.network, x.enriched) for x in motif.networks] == [
        ("early", True),
        ("late", True),
        ("plain", False),
    ]
    assert held(motif, copies) == 12 and not motif.explained_by and motif.controls
    assert sum(x.matches for x in motif.networks) == motif.enrichment.matches
    assert sum(x.expected for x in motif.networks) == pytest.approx(motif.enrichment.expected)
    assert sum(x.all_matches for x in motif.networks) == motif.enrichment.all_matches
    assert not any(x.differs for x in motif.differences)


def test_instances_are_followed_only_where_names_agree(stages):
    _, copies, result = stages
    (turnover,) = result.motifs[0].turnover
    fates = {frozenset(x.nodes): x for x in turnover.changes}
    gained, lost, renamed, kept = (fates[frozenset(x)] for x in copies[:4])
    assert [x.fate for x in (gained, lost, renamed, kept)] == [
        "gained",
        "lost",
        "nodes lost",
        "kept",
    ]
    assert set(lost.removed) == {(copies[1][0], copies[1][2]), (copies[1][1], copies[1][3])}
    assert len(gained.added) == 2 and (turnover.kept, turnover.nodes_gained) == (9, 1)
    first, second = result.comparison.steps
    assert "numbered" in first.remark and first.followed and not second.followed


def test_related_or_unequal_networks_are_noted_in_any_order(stages):
    tiny = mm.read_network([("a", "b"), ("b", "c")])
    result = mm.compare(stages[0]["early"], tiny, stages[0]["late"], **QUICK, controls=False)
    assert not any(each.followed for each in result.comparison.steps)
    assert "share many links" in result.notes[0] and "differ greatly in size" in result.notes[1]


def test_distances_and_tree(stages):
    found = stages[2].comparison
    distances = np.array(found.distances)
    assert (distances == distances.T).all() and not distances.diagonal().any()
    assert 3 * distances[0, 1] < distances[0, 2]
    assert found.tree[0].networks == (0, 1) and found.tree[0].support > 0.9


def test_an_interrupted_run_resumes_on_more_workers_with_the_same_result(stages, tmp_path):
    networks, _, result = stages
    options, skipped = QUICK | {"checkpoint": tmp_path / "kept"}, {}

    def stop(label, done, total):
        if label.startswith("Error rates") and done == 4:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        mm.compare(networks, **options, progress=stop)
    options |= {"workers": 2, "progress": lambda label, done, _: skipped.setdefault(label, done)}
    assert mm.compare(networks, **options, resume=True) == result
    assert skipped["Error rates, n=4"] == 4


def test_the_command_on_files_of_one_name_without_a_motif(tmp_path, capsys):
    for folder in "ab":
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "net.tsv").write_text("source\ttarget\nx\ty\ny\tz\nz\tw\n")
    files, out = [str(tmp_path / x / "net.tsv") for x in "ab"], tmp_path / "out"
    assert run(["compare", *files, "-n", "3", "--null-networks", "19", "--out", str(out)]) == 0
    result = mm.load(out)
    assert result.comparison.labels == ("a/net", "b/net") and not result.motifs
    assert result.comparison.distances == ((0, 0), (0, 0))
    assert "Distances" in capsys.readouterr().out and run(["report", str(out)]) == 0
    assert (out / "tree.nwk").read_text() == "('a/net':0.0000,'b/net':0.0000);\n"


def test_a_clump_that_all_networks_share_is_not_evidence_six_times():
    network = planted(**SMALL | {"copies": 1, "links": 130}).network
    result = mm.compare([network] * 6, **QUICK, controls=False)
    assert result.motifs and all("repeats" in motif.explained_by for motif in result.motifs)


def test_copies_too_rare_for_one_network_are_found_jointly():
    each = [planted(**SMALL | {"copies": 1, "links": 130, "seed": seed}) for seed in range(6)]
    result = mm.compare([x.network for x in each], **QUICK, controls=False)
    assert held(result.motifs[0], [x.planted[0][0] for x in each]) >= 5
    assert not result.motifs[0].explained_by
    assert not mm.discover(each[0].network, **QUICK).motifs


def differing(
    patterns, noises, groups, seed, sizes=((150, 80), (150, 250), (500, 300), (300, 500))
):
    each = [
        planted(pattern, nodes=nodes, links=links, copies=30, noise=noise, seed=10 * seed + k)
        for k, (pattern, noise, (nodes, links)) in enumerate(
            zip(patterns, noises, sizes, strict=True)
        )
    ]
    union = Union.of({str(k): x.network for k, x in enumerate(each)})
    study = prepare(union, build_model(union, 4), null=Joint([Degrees()] * 4), sigma0=3)
    rows = [
        [union.names.index(f"{k}:{x}") for x in y] for k in range(4) for y in each[k].planted[0]
    ]
    motif = SimpleNamespace(study=study, members=study.real.subgraphs(np.array(rows, np.int32)))
    return [x for x in differences([motif], np.array(groups), 0.05, Jobs())[0] if x.differs]


@pytest.mark.parametrize("groups", [[0, 1, 0, 1], [0, 1, 2, 3]])
def test_a_link_that_differs_is_named(groups):
    first = differing([FAN, matrix("AC AD BC BD")] * 2, [0.05] * 4, groups, 0)[0]
    assert first.link == (0, 1) and first.values[0] > 0.8 > 0.3 > first.values[1]


def test_fuzziness_differs_but_size_and_density_make_no_difference():
    found = differing([FAN] * 4, [0.15, 0] * 2, [0, 1, 0, 1], 0, [(500, 300)] * 4)
    assert any(x.link is None and x.values[0] > x.values[1] for x in found)
    alarms = [bool(differing([FAN] * 4, [0.05] * 4, [0, 1, 0, 1], seed)) for seed in range(8)]
    assert sum(alarms) <= 2  # at a rate of 5%, more come once in 170 times


def test_each_network_keeps_its_own_null_and_w():
    each = [planted(**SMALL).network, planted(nodes=90, links=900, seed=1).network]
    union, rng = Union.of(dict(zip("ab", each, strict=True))), np.random.default_rng(0)
    null = Joint([Degrees(), Blocks(np.arange(90) % 2)])
    held_links = np.arange(len(union.source)) >= len(each[0].source)
    for real, copy in zip(each, null.sample(union, rng).split(), strict=True):
        assert np.array_equal(real.degrees(), copy.degrees())
        assert not np.array_equal(real.target, copy.target)
    moved, stayed = smaller_beside(null, union, held_links).sample(union, rng).split()
    assert (stayed.target == each[1].target).all() and (moved.target != each[0].target).any()
    rows = np.array([[3, 5, 8], [-1, 7, 9]])
    for (own, network), start in zip(null.each(union), union.starts, strict=False):
        w = null.link_probabilities(union).between(np.where(rows < 0, -1, rows + start))
        assert np.array_equal(w, own.link_probabilities(network).between(rows))


def test_real_names_are_followed_with_a_caution_if_no_links_are_shared():
    names = tuple(f"{a}{b}x" for a in "abcdefghijkl" for b in "abcdefghij")
    a, b = (replace(planted(**SMALL, seed=seed).network, names=names) for seed in (0, 1))
    found = step(Union.of({"a": a, "b": b}), 0, 1)
    assert found.followed and "check that their names" in found.remark
    found = step(Union.of({"a": a, "b": replace(a, names=tuple(map(str.upper, names)))}), 0, 1)
    assert not found.followed and "same case" in found.remark


CHAIN = mm.read_network([("a", "b"), ("b", "c")])


@pytest.mark.parametrize(
    ("networks", "options", "message"),
    [
        ([CHAIN], {}, "two networks or more"),
        ([[("a", "b"), ("b", "c")]], {}, "two networks or more"),
        ([[CHAIN, CHAIN], 3], {}, "size by its name"),
        ([CHAIN, replace(CHAIN, directed=False)], {}, "'network 1' is directed, unlike"),
        ([CHAIN, replace(CHAIN, allows_self_links=False)], {}, "--self-links drop"),
        ([CHAIN, "absent.tsv"], {}, "'absent': there is no file 'absent.tsv'"),
        ([CHAIN, replace(CHAIN, signs=np.ones(2, np.int8))], {"signed": True}, "has link signs"),
        ([CHAIN] * 2, {"labels": "x,x"}, "used twice"),
        ([CHAIN] * 2, {"groups": "x,y,z"}, "each of the 2 networks"),
        ([CHAIN] * 2, {"groups": ["x", "x"]}, "one group"),
        ([CHAIN] * 2, {"null": [CHAIN] * 30}, "one network only"),
        ([CHAIN] * 2, {"blocks": {"a": 1}}, "'network 1': --blocks"),
    ],
)
def test_bad_input_is_explained(networks, options, message, as_command):
    with pytest.raises(mm.InputError, match=re.escape(message)):
        mm.compare(*networks, **options)
