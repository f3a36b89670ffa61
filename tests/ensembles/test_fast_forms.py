"""Each fast special form against the plain one beside it."""

import jax
import numpy as np
import pytest

from motifmodel.ensembles import PSigma, QTemplate, Slots
from motifmodel.ensembles.independent import MAX_FIELD, paired_log_z, row_log_z
from motifmodel.ensembles.partition import (
    exact_log_z,
    quick_saddle_point,
    saddle_exponent,
    saddle_log_z,
)
from motifmodel.ensembles.quadrature import Quadrature, coarse_log_z, folded_log_z
from motifmodel.ensembles.template import many_log_ratios, template_field
from motifmodel.model.alignments import alignments

pytestmark = pytest.mark.usefixtures("x64")
RNG = np.random.default_rng(0)
W = np.exp(RNG.normal(-4, 1, 9) + RNG.normal(0, 0.7, (32, 9))) * (RNG.random((32, 9)) > 0.1)
FIELD = RNG.normal(3, 2, 9)
CASES = [(3.0, 0.3), (3.8, 2.25), (4.0, 6.0), (FIELD, np.linspace(0.5, 4, 9))]


def test_log_z_of_independent_links():
    plain = PSigma(W, FIELD).log_z()
    np.testing.assert_allclose(row_log_z(W, np.expm1(FIELD)), plain)
    np.testing.assert_allclose(row_log_z(W, np.expm1([0 * FIELD, FIELD]), np.ones(32, int)), plain)
    np.testing.assert_allclose(paired_log_z(W.T, np.expm1(FIELD)[:, None]), plain)


@pytest.mark.parametrize("field", [-MAX_FIELD, 3.0, 25.0, MAX_FIELD])
def test_four_factors_fit_single_precision_in_any_field(field):
    w = np.float32([[0.99, 0.0, 0.02]] * 6)
    fast = jax.jit(folded_log_z)(w, np.float32([[field]]))
    assert fast.dtype == np.float32
    plain = np.log1p(w.astype(float) * np.expm1(field)).sum(axis=0)
    np.testing.assert_allclose(fast, plain, atol=1e-4)


@pytest.mark.parametrize(("sigma", "mu"), CASES)
def test_log_z_of_an_alignment(sigma, mu):
    exact = exact_log_z(W, 32.0, sigma, mu)
    quadrature = jax.jit(Quadrature.log_z)(Quadrature.of(W), sigma, mu)
    np.testing.assert_allclose(quadrature, exact, atol=1e-5)
    coarse = jax.jit(coarse_log_z)(W, 32.0, sigma, mu)[0]
    assert abs(coarse - exact.sum()) < 0.1 * 32  # it only steers: each step is rescored exactly


@pytest.mark.parametrize(("sigma", "mu"), CASES)
def test_the_quick_saddle_point(sigma, mu):
    height = saddle_exponent(W, 32.0, sigma, mu, jax.jit(quick_saddle_point)(W, 32.0, sigma, mu))
    np.testing.assert_allclose(height, saddle_log_z(W, 32.0, sigma, mu), atol=0.1)


def test_many_subgraphs_under_a_template():
    slots, template, c = Slots(3), RNG.choice([0, 0.4, 1], 9), (W > 0.03) * 1.0
    values, index = np.unique(template, return_inverse=True)
    fast = many_log_ratios(c, W, template_field(values, 3, 4), index[alignments(slots).slots])

    def plain(c, w):
        return QTemplate(w, template, 3.0, 4.0, slots.permutations).log_ratio_by_alignment(c)

    np.testing.assert_allclose(fast, jax.jit(jax.vmap(plain))(c, W), atol=1e-9)
