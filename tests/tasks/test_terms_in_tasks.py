from dataclasses import replace

import numpy as np
import pytest
from planting import FAN, disjoint, held, matrix, planted

import motifmodel as mm


@pytest.fixture(scope="module")
def signed():
    return planted([FAN, FAN], signs=[FAN, -FAN], links=200)


def told_apart(result, simulation):
    found = sorted(
        [held(motif, copies) for copies in simulation.planted] for motif in result.motifs
    )
    return len(found) == 2 and max(found[0][0], found[1][1]) <= 2 <= 15 <= min(
        found[0][1], found[1][0]
    )


@pytest.mark.parametrize("use_signs", [True, False])
def test_families_that_differ_in_sign_need_signed(signed, use_signs):
    fit = mm.fit(signed.network, 4, motifs=2, quick=True, signed=use_signs)
    discovery = mm.discover(signed.network, 4, null_networks=4, alpha=0.2, signed=use_signs)
    assert told_apart(fit, signed) == told_apart(discovery, signed) == use_signs


def test_a_signed_template_prefers_its_own_signs(signed, tmp_path):
    rows = (f"n{a}\tn{b}\t-1\n" for a, b in zip(*FAN.nonzero(), strict=True))
    (path := tmp_path / "template.tsv").write_text("source\ttarget\tsign\n" + "".join(rows))
    (motif,) = mm.scan(signed.network, path, signed=True, disjoint=True, quick=True).motifs
    assert held(motif, signed.planted[0]) <= 2 <= 15 <= held(motif, signed.planted[1])
    (exact,) = mm.scan(signed.network, path, signed=True, sigma=3, mu=1000, quick=True).motifs
    repression = exact.terms[0].levels.index("repression")
    assert {level for each in exact.instances for level in each.levels["signs"]} == {-1, repression}
    activating = replace(signed.network, signs=np.ones_like(signed.network.signs))
    with pytest.raises(mm.InputError, match=r"has nowhere .'repression'"):
        mm.scan(activating, path, signed=True)


@pytest.fixture(scope="module")
def rich():
    """Planted links are strong, and planted inputs have their own label."""
    simulation, rng = planted(), np.random.default_rng(0)
    network, copies = simulation.network, simulation.planted[0]
    copy = {network.names.index(name): k for k, names in enumerate(copies) for name in names}
    ends = zip(network.source, network.target, strict=True)
    inside = np.array([copy.get(a, -1) == copy.get(b, -2) for a, b in ends])
    inputs = {name for names in copies for name in names[:2]}
    labels = tuple("input" if n in inputs else str(rng.integers(3)) for n in network.names)
    weights = rng.normal(size=len(inside)) + 3 * inside
    return replace(network, weights=weights, labels=labels), copies


def test_strengths_and_labels_get_their_own_penalties(rich, tmp_path):
    network, copies = rich
    result = mm.fit(network, 4, weighted=True, null_networks=2)
    (motif,) = result.motifs
    assert held(motif, copies) >= 16
    assert [term.name for term in motif.terms] == ["strengths", "labels"]
    for term in motif.terms:
        assert term.penalty > 3 * term.penalty_error
        assert term.score > 5
    labels = motif.terms[1]
    assert labels.consensus[0][labels.levels.index("input")] > 0.7
    assert mm.load(result.save(tmp_path)) == result
    (again,) = mm.scan(network, result, weighted=True, disjoint=True, quick=True).motifs
    assert held(again, copies) >= 16


def test_a_constant_feature_leaves_the_plain_fit():
    network = planted().network
    constant = replace(network, signs=np.ones(len(network.source), np.int8))
    plain = mm.fit(network, 4, quick=True).motifs[0]
    signed = mm.fit(constant, 4, signed=True, quick=True).motifs[0]
    assert signed.terms[0].score == pytest.approx(0, abs=1e-8)
    assert signed.score == pytest.approx(plain.score, abs=0.5)


def test_smaller_instances_leave_a_role_empty(tmp_path):
    whole = matrix("AB AC AD AE BC BD BE CD")
    simulation = planted([whole, whole[:4, :4]], copies=[20, 8], links=200)
    result = mm.fit(simulation.network, 5, empty_roles=True, null_networks=0)
    (motif,) = result.motifs
    short = {frozenset(each) - {None} for each in motif.instances if None in each.nodes}
    assert len(short & set(map(frozenset, simulation.planted[1]))) >= 6
    assert disjoint(motif.instances)
    assert motif.terms[0].penalty > 0
    assert mm.load(result.save(tmp_path)) == result
