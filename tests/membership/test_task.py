from dataclasses import replace

import numpy as np
import pytest
from planting import FAN, planted

import motifmodel as mm
from motifmodel.diagnostics import arviz_data
from motifmodel.membership import chains, families, possible, record


@pytest.fixture(scope="module", autouse=True)
def short_runs():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(record, "SCHEDULE", chains.Schedule(3, 4, 1))
        patch.setattr(record, "_SAMPLES", (1, 1))
        patch.setattr(possible, "_DRAWS", 15_000)
        patch.setattr(families, "_COUNTED", (5, 20))
        yield


@pytest.fixture(scope="module")
def made():
    """Twenty loose copies, and two regulators with eight targets that only overlap."""
    simulation = planted(noise=0.03)
    network, targets = simulation.network, [f"t{k}" for k in range(8)]
    ends = np.array(network.names)[np.c_[network.source, network.target]].tolist()
    ends += [["x", "y"], ["x", "x"], *([a, b] for a in "xy" for b in targets)]
    return mm.read_network(ends), simulation.planted[0], targets


@pytest.fixture(scope="module")
def found(made):
    return mm.discover(made[0], 4, null_networks=19, controls=False, membership=True, workers=1)


def test_planted_copies_and_their_roles_are_included(made, found):
    motif, copies = found.motifs[0], made[1]
    fit = motif.membership_fit
    assert np.array_equal(fit.template, FAN)
    inclusion = {frozenset(each.nodes): each.inclusion for each in motif.membership}
    seen = set(map(frozenset, mm.subgraphs(made[0], 4)))
    copies = [copy for copy in copies if frozenset(copy) in seen]
    assert len(copies) > 12
    assert min(inclusion[frozenset(copy)] for copy in copies) > 0.8
    assert min(inclusion.values()) >= 0.05
    roles = {(each.node, each.roles): each.inclusion for each in fit.roles}
    assert np.median([roles.get((copy[2], (2, 3)), 0) for copy in copies]) > 0.9
    assert len(copies) < fit.intervals["copies"].median <= len(copies) + 5  # four cover x's targets
    assert fit.log_evidence > 50 > 5 * fit.log_evidence_error
    assert (np.array(fit.consensus_low) <= fit.consensus_high).all()
    np.testing.assert_allclose(fit.consensus, FAN, atol=0.15)


def test_common_targets_are_all_likely_though_no_pair_of_them_is(made, found):
    motif, targets = found.motifs[0], made[2]
    roles = {(each.node, each.roles): each.inclusion for each in motif.membership_fit.roles}
    assert roles["x", (0,)] > 0.95 and roles["y", (1,)] > 0.95
    shared = [each.inclusion for each in motif.membership if each.nodes[:2] == ("x", "y")]
    assert len(shared) == 28
    assert max(shared) < 0.25 and min(roles[node, (2, 3)] for node in targets) > 0.5


def test_the_draws_are_saved_and_shown(found, tmp_path):
    loaded = mm.load(found.save(tmp_path))
    assert loaded == found
    arviz, fit = arviz_data._arviz(), found.motifs[0].membership_fit
    for data in (loaded.membership_draws(), arviz.from_netcdf(str(tmp_path / "membership-1.nc"))):
        assert data.posterior["sigma"].shape == (4, 200)
        assert np.median(data.posterior["mu"]) == pytest.approx(fit.intervals["mu"].median)
        assert data.posterior["consensus"].sel(link="A->B").mean() > 0.8
    assert len(loaded.table("membership")) == sum(len(x.membership) for x in found.motifs)
    for text in (loaded.summary(), (tmp_path / "report.html").read_text("utf-8")):
        assert "R-hat" in text and "Log evidence" in text
    replace(found, motifs=()).save(tmp_path)
    assert not list(tmp_path.glob("membership*"))


def test_the_rest_of_the_result_is_unchanged_and_workers_do_not_matter(made, found):
    plain = mm.discover(made[0], 4, null_networks=19, controls=False, workers=1)
    assert [replace(x, membership=(), membership_fit=None) for x in found.motifs] == list(
        plain.motifs
    )
    with pytest.raises(mm.InputError, match="run with membership=True"):
        plain.membership_draws()
    again = mm.discover(made[0], 4, null_networks=19, controls=False, membership=True, workers=2)
    assert again == found


def test_a_few_mutual_pairs_trap_no_chain():
    """The demo's noise of 0.05 makes some. Every chain must see that copies bring extra links."""
    draws = mm.fit("demo", 5, quick=True, membership=True).motifs[0].membership_fit.draws
    outside = np.mean(np.subtract(draws["sigma"], draws["mu"]), axis=1)
    np.testing.assert_allclose(outside, 1.4, atol=0.7)  # log 0.05 less the log of a typical w


def test_too_many_matches_leave_a_note_and_the_fit(made, monkeypatch):
    monkeypatch.setattr(families, "_ENTRIES", 12)
    (motif,) = mm.fit(made[0], 4, quick=True, membership=True).motifs
    assert motif.instances and not motif.membership_fit
    assert "too many matches" in motif.notes[-1]


def test_empty_roles_are_refused_before_the_search(made):
    with pytest.raises(mm.InputError, match="every role filled"):
        mm.fit(made[0], 4, empty_roles=True, membership=True)
