"""The sampler against full enumeration, on a network small enough to list every set of copies."""

import itertools
from dataclasses import replace

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from planting import matrix
from scipy.special import factorial, logsumexp, softmax

import motifmodel as mm
from motifmodel.ensembles import QCopies
from motifmodel.inference.study import prepare
from motifmodel.membership.chains import Sampler, _best_odds
from motifmodel.membership.families import Family, Template, background_of
from motifmodel.membership.rivals import Borders
from motifmodel.membership.target import Copies, Target
from motifmodel.model.building import build_model
from motifmodel.network.adjacency import adjacency
from motifmodel.network.embedding import embeddings_within
from motifmodel.network.patterns import link_indices
from motifmodel.network.symmetry import symmetry_count
from motifmodel.terms import Labels, Signs

pytestmark = pytest.mark.usefixtures("x64")

# Two loops on one link, the second with a link back, which makes it a cycle too.
LINKS, SIGNS = "AB AC BC AD BD DA", [1, 2, 1, 1, 2, 2]
LOOP, CYCLE = matrix("AB AC BC") > 0, matrix("AB BC CA") > 0
TEMPLATES = [
    Template(LOOP, (np.where(LOOP, 0, -1), np.array([0, -1, 1]))),
    Template(CYCLE, (np.where(CYCLE, 1, -1), np.full(3, -1))),
]
PATTERNS = np.array(list(itertools.product([False, True], repeat=6)))
WIDTH = np.array([0.3, 1, 1, 0.5, 0.5, 0.8, 0.8])  # of the prior
MOST = 9  # copies in all: more have no weight to speak of
# The log rate, both fields, both γ and the log of both penalties.
THETA = np.array([[-0.3, 1.0, -0.5, 0.3, -0.2, 0.2, 0.5], [-0.9, 0.5, 0.0, -0.3, 0.1, 0.4, 0.0]])


class Tiny:
    def __init__(self):
        network = mm.read_network(matrix(LINKS))
        network = replace(network, signs=np.array(SIGNS, np.int8), labels=("x", None, "y", "x"))
        self.model = build_model(network, 3, (Signs(), Labels()))
        background = background_of(prepare(network, self.model, sigma0=0.0))
        self.slots, self.families = mm.ensembles.Slots(3, self_links=False), []
        for template in TEMPLATES:
            nodes, _ = embeddings_within(adjacency(network), template.kinds, 99, 0)
            links = self.slots.vector(link_indices(network, nodes))
            found = background.placed(template.links, nodes, links >= 0)
            borders = Borders.of(self.slots, [LOOP, CYCLE], len(self.families))
            c = PATTERNS[(self.slots.vector(template.links) <= PATTERNS).all(axis=1)]
            c = c[borders.within(c).all(axis=1)]
            tuples = np.repeat(list(itertools.permutations(range(4), 3)), len(c), axis=0)
            possible = background.placed(template.links, tuples, np.tile(c, (24, 1)))
            w = self.slots.vector(background.probabilities.between(tuples))
            chance = np.log(np.where(possible.c, w.clip(1e-30), 1)).sum(axis=1)
            self.families.append(Family(template, 0, found, links, possible, chance, borders))
        self.w = background.link_probabilities
        target = Target.of(self.families, self.model, network, self.w)
        self.target = replace(target, prior=np.stack([THETA, WIDTH + 0 * THETA]))
        self.levels = [term.read(network)[1] for term in self.model.terms]
        self.kinds = [
            (f, row, own)
            for f, family in enumerate(self.families)
            for row, there in enumerate(family.found.c)
            for own in PATTERNS
            if (own <= there).all()
            and (self.slots.vector(family.template.links) <= own).all()
            and not (f == 1 and sum(own) > 3)  # as near to a loop, which comes first
        ]
        each = itertools.product(range(MOST + 1), repeat=len(self.kinds))
        self.sets = np.array([counts for counts in each if sum(counts) <= MOST])

    def log_weights(self, theta):
        """Of each multiset of copies, from the public likelihood and the definition of levels."""
        odds, holds, ratios = [], np.zeros((len(self.kinds), 10)), []
        for kind, (f, row, own) in enumerate(self.kinds):
            family, (rate, on, off) = self.families[f], theta[f, :3]
            links = self.slots.vector(family.template.links)
            parameters = (on + off) / 2, (on - off) / 2, theta[f, 3:5], jnp.exp(rate)
            law = QCopies(family.possible, family.log_chance, links, *parameters)
            copy = family.found.take(row)._replace(c=own)
            odds.append(law.log_odds(copy) + np.log(symmetry_count(family.template.kinds)))
            signs, labels = family.template.levels
            held = (
                (family.links[row, own], self.slots.vector(signs)[own], 0),
                (copy.nodes, labels, 6),
            )
            ratio = jnp.zeros(10)
            for k, (items, usual, first) in enumerate(held):
                base, level = self.model.bases[k], self.levels[k][items]
                weight = jnp.exp(-jnp.exp(theta[f, 5 + k]) * (usual[:, None] != np.arange(2)))
                each = weight[np.arange(len(items)), level] / (weight @ base)
                ratio = ratio.at[first + items].set(jnp.where(level >= 0, each, 1))
                holds[kind, first + items] = 1
            ratios.append(ratio)
        holders = self.sets @ holds
        mean = jnp.where(holders > 0, self.sets @ jnp.stack(ratios) / holders.clip(1), 1)
        shared = (holders[:, :6] - 1).clip(0) @ np.log(self.w)
        total = self.sets @ jnp.stack(odds) - np.log(factorial(self.sets)).sum(axis=1)
        return total + shared + jnp.log(mean).sum(axis=1) - jnp.exp(theta[:, 0]).sum()

    def sampler(self):
        """With few seats, which makes a sweep short."""
        sampler = Sampler(self.target, [1, 1], np.random.default_rng(0))
        sampler.state = sampler.state._replace(
            copies=Copies(*(x[:16] for x in sampler.state.copies))
        )
        return sampler

    def worst_z(self, sampler, weights, sweeps):
        """How far the share of draws with each number of copies at each place is from the truth."""
        first = np.cumsum([0, *(len(family.links) for family in self.families)])
        at = np.array([first[f] + row for f, row, _ in self.kinds])[:, None] == np.arange(first[-1])
        codes = self.sets @ at @ (MOST + 1) ** np.arange(first[-1])
        theta, places, _ = sampler.run(np.zeros(sweeps))
        drawn = np.where(places >= 0, (MOST + 1.0) ** places, 0).sum(axis=1)
        assert np.sum(weights[self.sets.sum(axis=1) == MOST]) < 1e-3
        exact = np.bincount(codes, weights)
        common = np.flatnonzero(exact > 0.01)
        assert len(common) >= 8
        batches = (drawn[:, None] == common).reshape(40, -1, len(common)).mean(axis=1)
        error = np.maximum(batches.std(axis=0) / 40**0.5, np.sqrt(exact[common] / sweeps) / 2)
        return np.abs((batches.mean(axis=0) - exact[common]) / error).max(), theta


@pytest.fixture(scope="module")
def tiny():
    with jax.enable_x64(True):
        return Tiny()


@pytest.mark.parametrize("fault", [None, "no Hastings ratio", "overlaps cost nothing"])
def test_frequencies_equal_enumeration_unless_the_kernel_is_wrong(tiny, fault):
    sampler = tiny.sampler()
    sampler.state = sampler.state._replace(theta=THETA)
    shares = np.where(tiny.target.found.c.any(axis=1), 0.6 ** np.arange(len(tiny.target.family)), 0)
    shares /= shares.sum()
    ladder = np.cumsum(shares > 0 if fault == "no Hastings ratio" else shares) * 1.0
    sampler.tuning = sampler.tuning._replace(shares=shares, ladder=ladder)
    if fault == "overlaps cost nothing":
        sampler.target = replace(sampler.target, log_w=0 * sampler.target.log_w)
    z, _ = tiny.worst_z(sampler, softmax(jax.jit(tiny.log_weights)(THETA)), 6_000)
    assert (z < 4) == (fault is None)


def test_parameters_and_evidence_equal_integration_over_the_prior(tiny):
    thetas = THETA + WIDTH * np.random.default_rng(0).normal(size=(10_000, *THETA.shape))
    logs = np.asarray(jax.jit(lambda x: jax.lax.map(tiny.log_weights, x))(thetas))
    weights, sampler = softmax(logs), tiny.sampler()
    sampler.warm_up(6)
    z, drawn = tiny.worst_z(sampler, weights.sum(axis=0), 8_000)
    assert z < 4
    exact = np.tensordot(weights.sum(axis=1), thetas, 1)
    error = drawn.reshape(40, -1, *THETA.shape).mean(axis=1).std(axis=0) / 40**0.5
    error = np.hypot(error, WIDTH * np.linalg.norm(weights.sum(axis=1)))  # and the integral's own
    assert np.abs((drawn.mean(axis=0) - exact) / error).max() < 4
    assert np.abs((THETA - exact) / error).max() > 6, "the prior alone must fail"
    evidence = logsumexp(logs) - np.log(len(thetas))
    assert sampler.log_evidence(drawn, 20) == pytest.approx(evidence, abs=0.25)


def test_the_evidence_starts_above_the_odds_of_every_copy_with_its_levels(tiny):
    theta = THETA + 3 * (np.arange(7) >= 5)  # at such penalties the levels add most
    alone = tiny.log_weights(theta)[tiny.sets.sum(axis=1) == 1] + np.exp(theta[:, 0]).sum()
    assert logsumexp(_best_odds(tiny.target, theta)) >= logsumexp(alone)
