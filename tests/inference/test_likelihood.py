import json

import jax
import numpy as np
import pytest
from planting import study_of, theta

from motifmodel import read_network
from motifmodel.ensembles import QSigmaMu, Slots, fuzziness
from motifmodel.ensembles.partition import exact_log_z
from motifmodel.ensembles.quadrature import Quadrature
from motifmodel.inference.description import fitted_motif
from motifmodel.inference.fitting import conclude
from motifmodel.model.likelihood import Model
from motifmodel.model.subgraphs import Group, Subgraphs

pytestmark = pytest.mark.usefixtures("x64")

MODEL = Model(Slots(5), 2.0)


def draw_w(p, seed=0):
    rng = np.random.default_rng(seed)
    w = np.exp(rng.normal(-4, 1, 25) + rng.normal(0, 0.7, (p, 25))).clip(max=0.9)
    return w * (rng.random((p, 25)) > 0.1)


def fitted(c, w):
    links = np.asarray(c, np.uint8)
    members = Subgraphs(np.arange(len(w)), np.zeros((len(w), 5), np.int32), links, w)
    return conclude(MODEL, Group(members, theta(3.0, 1.0)))


def test_intervals_cover_the_true_parameters():
    w, truth, runs = draw_w(40), np.array([3.8, 2.2]), 200
    keys = jax.random.split(jax.random.key(0), runs)
    samples = jax.jit(jax.vmap(QSigmaMu(w, *truth).sample))(keys)
    values, errors = np.array(
        [list(fitted(c, w).estimates.values()) for c in samples], float
    ).T.swapaxes(1, 2)
    coverage = np.mean(np.abs(values - truth) < 1.96 * errors, axis=0)
    assert np.abs(coverage - 0.95).max() < 3.5 * np.sqrt(0.95 * 0.05 / runs)
    assert (np.abs(np.median(values, axis=0) - truth) < 0.3 * np.median(errors, axis=0)).all()


def test_the_maximum_expects_the_observed_links_and_fuzziness():
    w, draws = draw_w(40), 4000
    c = QSigmaMu(w, 3.8, 2.2).sample(jax.random.key(1))
    ensemble = QSigmaMu(w, **fitted(c, w).group.parameters)
    assert abs(ensemble.expected_links().sum() - c.sum()) < 1e-3
    keys = jax.random.split(jax.random.key(2), draws)
    simulated = jax.jit(jax.vmap(lambda key: fuzziness(ensemble.sample(key))))(keys)
    assert abs(simulated.mean() - fuzziness(c)) < 4 * simulated.std() / np.sqrt(draws)


@pytest.mark.parametrize(("sigma", "mu"), [(3, 0), (3.8, 1), (4, 2.6), (4, 8), (2, 40)])
def test_quadrature_equals_the_recursion(sigma, mu):
    w = draw_w(300)
    found = jax.jit(Quadrature.log_z)(Quadrature.of(w), float(sigma), float(mu))
    np.testing.assert_allclose(found, exact_log_z(w, 300.0, float(sigma), float(mu)), atol=3e-5)


def test_a_large_alignment_recovers_its_parameters():
    w = draw_w(900)
    result = fitted(QSigmaMu(w, 3.8, 1.5).sample(jax.random.key(0)), w)
    assert result.group.converged
    for (value, error), truth in zip(result.estimates.values(), (3.8, 1.5), strict=True):
        assert abs(value - truth) < 4 * error < 0.5


@pytest.mark.parametrize("p", [1, 12])
def test_identical_instances_leave_mu_without_an_estimate(p):
    c = np.tile(np.arange(25) < 7, (p, 1))
    result = fitted(c, np.full((p, 25), 0.02))
    assert result.estimates["mu"] == (None, None)
    assert np.isfinite([result.group.score, *result.group.parameters.values()]).all()


def test_reference_alignments_have_their_fitted_parameters(data):
    network = read_network(data / "ecoli" / "coliInterFullVec.txt")
    for known in json.loads((data / "ecoli" / "alignments.json").read_text()):
        nodes = np.array([[network.names.index(x) for x in row] for row in known["instances"]])
        study = study_of(network, nodes.shape[1], sigma0=known["sigma0"], randomised=False)
        members = study.real.subgraphs(nodes.astype(np.int32))
        group = Group(members, theta(known["sigma"], known["mu"]))
        fixed = fitted_motif(network, study.model, conclude(study.model, group, group.parameters))
        assert fixed.score == pytest.approx(known["score_exact"], abs=1e-5)
        assert fixed.score_saddle_point == pytest.approx(known["score_saddle_point"], abs=1e-5)
        assert sum(each.score for each in fixed.instances) == pytest.approx(fixed.score)
        sigma, mu = conclude(study.model, group).estimates.values()
        if isinstance(best := known["maximum_likelihood"], str):
            assert mu.value is None
        else:
            assert (sigma.value, mu.value) == pytest.approx((best["sigma"], best["mu"]), abs=1e-3)
