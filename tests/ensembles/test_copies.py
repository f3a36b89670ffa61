import itertools
import math

import jax
import numpy as np
import pytest
from scipy.stats import poisson

from motifmodel.ensembles import P0, Placements, QCopies, QTemplate, Slots
from motifmodel.ensembles.copies import is_observed
from motifmodel.network.patterns import is_candidate, is_connected

pytestmark = pytest.mark.usefixtures("x64")

SLOTS = Slots(4, directed=False, self_links=False)
RING = SLOTS.vector(np.roll(np.eye(4), 1, 0) + np.roll(np.eye(4), -1, 0)) > 0
PATTERNS = np.array(list(itertools.product([False, True], repeat=6)))
W = np.array([0.1, 0.3, 0.2, 0.5, 0.15, 0.4])


def on_four_nodes(rows=slice(None)):
    """All copies of a ring in a network of four nodes, and the network's link at each slot."""
    seen = PATTERNS[[is_candidate(SLOTS.matrix(c)) for c in PATTERNS]]
    order, c = (x.ravel() for x in np.indices((24, len(seen)))[:, rows])
    nodes, links = SLOTS.orders[order], SLOTS.permutations[order]
    copies = Placements(nodes, seen[c], W[links], np.log1p(nodes[:, :2]))
    log_chance = np.log(np.where(copies.c, copies.w, 1)).sum(axis=1)
    return QCopies(copies, log_chance, RING, 1.0, 0.8, np.array([0.5, -0.3]), 1.7), links


@pytest.mark.parametrize("count", [0, 1, 2])
def test_it_sums_to_one_over_networks_and_their_copies(count):
    """The networks with so many copies, in any orders and overlaps, have Poisson's probability."""
    model, links = on_four_nodes()
    rows = np.array(list(itertools.product(range(len(links)), repeat=count)), int)
    each = jax.jit(jax.vmap(model.log_likelihood, (0, 0, None)))(
        model.possible.take(rows), links[rows], W
    )
    brought = np.bitwise_or.reduce(model.possible.c[rows] << links[rows], axis=(1, 2))
    networks = PATTERNS @ (1 << np.arange(6))
    holds = (networks[:, None] & brought) == brought
    total = np.exp(P0(W).log_likelihood(PATTERNS)) @ holds @ np.exp(each) / math.factorial(count)
    assert total == pytest.approx(poisson.pmf(count, model.rate))


def test_on_given_nodes_a_copy_is_the_papers_template_cut_to_the_candidates():
    model, _ = on_four_nodes(slice(1))
    template = QTemplate(W, RING * 1.0, model.sigma, 2 * model.mu, SLOTS.permutations[:1])
    weights = np.exp(jax.vmap(template.log_likelihood)(model.possible.c))
    expected = weights / weights.sum() @ model.possible.c
    np.testing.assert_allclose(model.expected_links(), expected)
    drawn = model.sample(jax.random.key(0), 10_000).c.mean(axis=0)
    np.testing.assert_allclose(drawn, expected, atol=4 * 0.5 / 100)


def test_derivatives_match_finite_differences():
    model, links = on_four_nodes()
    rows = np.array([3, 17, 100])

    @jax.jit
    def value(x):
        moved = model._replace(sigma=x[0], mu=x[1], gamma=x[2:4], rate=x[4])
        return moved.log_likelihood(model.possible.take(rows), links[rows], W)

    at = np.array([1.0, 0.0, 0.5, -0.3, 2.0])
    steps = [(value(at + step) - value(at - step)) / 2e-6 for step in 1e-6 * np.eye(5)]
    np.testing.assert_allclose(jax.grad(value)(at), steps, atol=1e-6)


@pytest.mark.parametrize("directed", [False, True])
def test_the_rule_for_being_observed(directed):
    rng, slots = np.random.default_rng(0), Slots(6, directed, self_links=False)
    template = np.isin(slots.columns - slots.rows, (1, 3, 5))
    c = template ^ (rng.random((400, slots.count)) < 0.25)
    wanted = [
        is_candidate(slots.matrix(x))
        and is_connected(slots.matrix(x & template))
        and np.sum(template & ~x) <= 2
        for x in c
    ]
    assert 20 < sum(wanted) < 380
    assert is_observed(slots, c, template, 2).tolist() == wanted
