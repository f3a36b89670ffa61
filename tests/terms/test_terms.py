import itertools

import jax
import numpy as np
import pytest

from motifmodel.ensembles import Slots
from motifmodel.errors import InputError
from motifmodel.inference.fitting import conclude
from motifmodel.model.likelihood import Model
from motifmodel.model.subgraphs import Group, Subgraphs
from motifmodel.network.graph import Network
from motifmodel.terms import EmptyRoles, Labels, Signs, Strengths
from motifmodel.terms.base import MAX_PENALTY

pytestmark = pytest.mark.usefixtures("x64")

BASE = np.array([0.5, 0.3, 0.2])
TERMS = [(Signs(), BASE), (Labels(), BASE), (Strengths(), BASE), (EmptyRoles(), np.ones(2))]
IDS = [term.name for term, _ in TERMS]


def counts_of(levels, base):
    return (levels[..., None] == np.arange(len(base))).sum(axis=-2).astype(float)


@pytest.mark.parametrize(("term", "base"), TERMS, ids=IDS)
def test_sums_to_one(term, base):
    ratio = jax.jit(jax.vmap(lambda x, nu: term.log_ratio(x[None], nu, base, 6.0, 8), (0, None)))
    for total, penalty in itertools.product((0, 1, 5), (0.0, 2.5, 40.0)):
        levels = np.array(list(itertools.product(range(len(base)), repeat=total)), int)
        probability = base[levels].prod(axis=1) * np.exp(ratio(counts_of(levels, base), penalty))
        assert probability.sum() == pytest.approx(1, abs=1e-9)


@pytest.mark.parametrize(
    ("term", "distance"),
    [(Signs(), np.not_equal), (Strengths(), lambda a, b: 0.75 * (a - b) ** 2)],
    ids=["signs", "strengths"],
)
def test_statistic_is_the_pairwise_mismatch(term, distance):
    levels = np.array([0, 2, 2, 1, 0])
    pairwise = distance(levels[:, None], levels).sum() / (2 * 7)
    assert term.statistic(counts_of(levels, BASE), 7.0) == pytest.approx(pairwise)


def test_strengths_one_level_apart_have_a_finite_penalty():
    counts, base = np.array([[0.0] * 6 + [5, 10]]), np.full(8, 1 / 8)
    slope = jax.grad(lambda penalty: Strengths().log_ratio(counts, penalty, base, 15.0, 16))
    assert slope(1.0) > 0 > slope(MAX_PENALTY)


@pytest.mark.parametrize(("term", "base"), TERMS, ids=IDS)
def test_derivatives_match_finite_differences(term, base):
    counts = np.array([[4.0, 1, 1], [0, 2, 3]])[:, : len(base)]
    value = jax.jit(lambda penalty: term.log_ratio(counts, penalty, base, 6.0, 8))
    slope, curve = jax.jit(jax.grad(value)), jax.jit(jax.hessian(value))
    for at in (0.0, 1.7):
        assert abs(slope(at) - (value(at + 1e-6) - value(at)) / 1e-6) < 1e-4
        here, near, far = (slope(at + step) for step in (0, 0.01, 0.02))
        assert abs(curve(at) - (4 * near - 3 * here - far) / 0.02) < 2e-3


@pytest.mark.parametrize("term", [Signs(), Labels(), Strengths()], ids=IDS[:3])
def test_a_constant_feature_adds_nothing(term):
    ends = np.array([0, 1], np.int32), np.array([1, 2], np.int32)
    network = Network(
        ("a", "b", "c"), *ends, True, np.ones(2, np.int8), np.full(2, 0.3), ("x",) * 3
    )
    names, levels = term.read(network)
    base, counts = term.base(levels, len(names)), np.array([[5.0], [2.0]])
    assert term.log_ratio(counts, 3.0, base, 5.0, 8) == pytest.approx(0, abs=1e-10)
    np.testing.assert_allclose(term.fields(counts, 3.0, base, 5.0), 0, atol=1e-10)
    with pytest.raises(InputError, match="The network has no"):
        term.read(Network(network.names, *ends))


def test_no_empty_role_adds_nothing_at_its_best_cost():
    assert EmptyRoles().log_ratio(np.array([[9.0, 0]]), 40.0, np.ones(2), 9.0, 16) > -1e-12


def test_empty_roles_sum_to_one_over_the_states_that_can_be_seen():
    """Three instances of four roles, each with no empty role or one."""
    states, term, base = np.eye(5, 4, dtype=int), EmptyRoles(), np.ones(2)
    counts = counts_of(states[np.array(list(np.ndindex(5, 5, 5)))].transpose(0, 2, 1), base)
    for penalty in (0.0, 1.3, 40.0):
        ratios = jax.vmap(term.log_ratio, (0, *[None] * 4))(counts, penalty, base, 3.0, 4)
        assert np.exp(ratios).sum() == pytest.approx(1)
        gains = term.fields(counts[7], penalty, base, 3.0)
        assert np.exp(gains[np.arange(4), states].sum(axis=1)).sum() == pytest.approx(1)


def test_the_cost_of_an_empty_role_gives_back_how_many_there_are():
    """With 10 of 30 instances short of one of five roles, 5·e^(−ν) is 10 to 20."""
    counts = np.array([[30.0 - k, k] for k in (6, 4, 0, 0, 0)])
    slope = jax.grad(lambda nu: EmptyRoles().log_ratio(counts, nu, np.ones(2), 30.0, 32))
    assert slope(np.log(10)) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(("term", "base"), TERMS[:3], ids=IDS[:3])
def test_fit_recovers_the_penalty(term, base):
    """Levels come from a Gibbs sampler that knows the statistic only, not the normaliser."""
    rng, slots, p, penalty = np.random.default_rng(0), Slots(8), 60, 2.2
    positions = slots.count if term.on == "links" else slots.size
    energy = jax.jit(jax.vmap(jax.vmap(lambda counts: term.statistic(counts, float(p)))))
    levels = rng.choice(len(base), (positions, p), p=base / base.sum())
    for instance in list(range(p)) * 25:
        others = counts_of(np.delete(levels, instance, axis=1), base)
        log_weight = np.log(base) - penalty * energy(others[:, None] + np.eye(len(base)))
        levels[:, instance] = np.argmax(log_weight + rng.gumbel(size=log_weight.shape), axis=1)
    links = np.ones((p, slots.count), np.uint8)
    nodes = np.zeros((p, slots.size), np.int32)
    members = Subgraphs(np.arange(p), nodes, links, links / 2, (levels.T,))
    model, start = Model(slots, 0.0, (term,), (base,)), {"sigma": 1, "mu": 1, term.name: 1}
    value, error = conclude(model, Group(members, start), ("sigma", "mu")).estimates[term.name]
    assert error < 0.4
    assert abs(value - penalty) < 4 * error
