import itertools
from dataclasses import replace

import jax
import numpy as np
import pytest
from planting import FAN, disjoint, planted
from scipy import optimize, sparse, special

from motifmodel.ensembles import PSigma, QTemplate, Slots
from motifmodel.inference.joint import best_score, improve
from motifmodel.inference.likelihood import refit
from motifmodel.inference.study import prepare
from motifmodel.search import space as space_module
from motifmodel.search.chains import fill
from motifmodel.search.harvest import harvest
from motifmodel.search.matching import Profile, Table
from motifmodel.search.orders import Kinds
from motifmodel.search.pairwise import couplings
from motifmodel.search.scanning import Arrays, Template, kernel_rows, log_ratios, matches
from motifmodel.search.seating import reseat
from motifmodel.search.subgraphs import Group, Layout, Model, Subgraphs
from motifmodel.terms import Signs


@pytest.fixture(scope="module")
def study():
    return prepare(planted(nodes=100, links=150, copies=10, noise=0.1).network, 4, sigma0=2.0)


def test_matching_finds_the_best_order_and_its_ratio(study):
    table, slots = study.real.whole, study.model.slots
    field = np.random.default_rng(0).normal(3, 2, slots.count)
    found = table.match(Profile(field))
    aligned = found.aligned(np.arange(len(table)))
    best = (table.subgraphs.links[:, slots.permutations] @ field).max(axis=1)
    np.testing.assert_allclose(aligned.links @ field, best, atol=1e-3)
    ratio = aligned.links @ (field - 2) + np.sum(
        np.log1p(aligned.w * np.expm1(2)) - np.log1p(aligned.w * np.expm1(field)), axis=1
    )
    np.testing.assert_allclose(found.gain, ratio, atol=1e-3)
    recounted = study.real.subgraphs(aligned.ids, aligned.nodes)
    np.testing.assert_array_equal(recounted.links, aligned.links)


def test_climbing_finds_the_order_of_most_noisy_copies():
    rng, model = np.random.default_rng(0), Model(Layout(Slots(8)), 0.0)
    template = rng.random(64) < 0.25
    links = (template ^ (rng.random((200, 64)) < 0.04)).astype(np.uint8)
    copies = Subgraphs(np.arange(200), np.zeros((200, 8), np.int32), links, links / 2)
    copies = copies.reorder(model.layout, rng.permuted(np.tile(np.arange(8), (200, 1)), axis=1))
    kinds, reward = Kinds(model, copies), template - 0.5
    order, claimed = kinds.climb([reward[:, None]])
    reached = copies.reorder(model.layout, model.slots.orders[order]).links @ reward
    np.testing.assert_allclose(claimed, reached, atol=1e-3)
    assert np.mean(reached > kinds.best([reward[:, None]])[1] - 0.01) > 0.6


def test_reseating_never_seats_a_pair_twice():
    rng, move = np.random.default_rng(0), jax.jit(reseat)
    pairs = np.array([rng.choice(90, 3, replace=False) for _ in range(128)], np.int32).T
    seats, fullest = np.full(32, -1, np.int32), 0
    for _ in range(60):
        noise = rng.normal(size=(2, 2, 128)).astype(np.float32)
        seats = np.asarray(move(pairs, seats, noise[0] + 1, noise[1], noise[1, 0, :32]))
        taken = pairs[:, seats[seats >= 0] % 128]
        assert len(np.unique(taken)) == taken.size
        fullest = max(fullest, taken.shape[1])
    assert fullest > 10


def test_annealing_reaches_the_proven_optimum_without_mismatch(study):
    table = study.real.whole
    c, w, nodes = table.subgraphs.links, table.subgraphs.w, table.subgraphs.nodes
    gain = 1.5 * c.sum(1) - np.sum(np.log1p(w * np.expm1(3.5)) - np.log1p(w * np.expm1(2)), axis=1)
    pairs = [[a * 1000 + b for a, b in itertools.combinations(sorted(row), 2)] for row in nodes]
    uses = sparse.csr_array((np.ones(6 * len(c)), (np.ravel(pairs), np.arange(6 * len(c)) // 6)))
    once = optimize.LinearConstraint(uses[np.unique(pairs)], ub=1)
    best = -optimize.milp(-gain, constraints=once, integrality=1, bounds=(0, 1)).fun
    found = best_score([table], np.array([3.5, 0.0]), np.random.default_rng(0), starts=3)
    assert best - 0.5 < found < best + 1e-3


def test_a_chain_keeps_a_prescribed_size_and_its_own_score(study):
    table, fixed, rng = study.real.whole, np.array([4.0, 2.0]), np.random.default_rng(0)
    chain = fill(table, [Group(table.subgraphs[[0]], fixed)])._replace(wanted=7)
    (group,) = improve(table, chain, fixed, rng).groups
    assert len(group.members) == 7
    assert disjoint(group.members.nodes.tolist())
    recounted = study.real.subgraphs(group.members.ids, group.members.nodes)
    again = refit(study.model, Group(recounted, fixed), np.zeros(2, bool))
    assert again.score == pytest.approx(group.score, abs=1e-4)


def test_pairwise_couplings_equal_brute_force(study):
    table = Table(study.model, study.real.whole.subgraphs[:40])
    c, nodes = table.subgraphs.links, table.subgraphs.nodes
    expected = (c[:, None, None] != c[:, study.model.slots.permutations]).sum(-1).min(-1)
    for a, b in itertools.permutations(range(40), 2):
        if len(set(nodes[a]) & set(nodes[b])) > 1:
            expected[a, b] = -1
    np.testing.assert_array_equal(couplings(table), expected)


@pytest.mark.usefixtures("x64")
def test_scan_lists_what_the_public_ensemble_scores_above_the_null(study):
    slots, everything = study.model.slots, study.real.every(1)
    template = Template(slots.vector(0.9 * FAN + 0.05), (), np.array([3.0, 4.0]))
    all_rows = study.real.subgraphs(everything.ids, everything.nodes)

    def ratio(c, w):
        ensemble = QTemplate(w, template.links, 3.0, 4.0, slots.permutations)
        return ensemble.log_likelihood(c) - PSigma(w, 2.0).log_likelihood(c)

    expected = np.asarray(jax.jit(jax.vmap(ratio))(all_rows.links, all_rows.w))
    hits = matches(study.real, template)
    np.testing.assert_allclose(hits.score, expected[hits.ids], atol=1e-9)
    assert (np.diff(hits.score) <= 0).all()
    possible = (all_rows.w[:, slots.rows != slots.columns] > 0).all(axis=1)
    assert set(np.flatnonzero(possible & (expected > 0))) <= set(hits.ids)
    assert len(hits.ids) > 5


@pytest.mark.usefixtures("x64")
def test_signed_template_likelihood_sums_to_one():
    slots, base = Slots(3, self_links=False), np.array([0.7, 0.3])
    model, rng = Model(Layout(slots, (Signs(),)), 1.0, (base,)), np.random.default_rng(0)
    levels = np.array(list(itertools.product([-1, 0, 1], repeat=6)))
    links, w = (levels >= 0).astype(np.uint8), np.tile(rng.uniform(0, 0.5, 6), (len(levels), 1))
    template = Template(rng.random(6), (rng.dirichlet([1, 1], 6),), np.array([1.5, 3.0, 2.0]))
    rows = kernel_rows(Subgraphs(np.arange(len(w)), links[:, :3], links, w, (levels,)), len(w))
    ratios, _ = log_ratios(model.layout, Arrays.of(model, template), template.parameters, *rows)
    null = PSigma(w, 1.0).log_likelihood(links) + np.log(np.append(base, 1))[levels].sum(axis=1)
    assert np.exp(special.logsumexp(ratios, axis=1) + null).sum() == pytest.approx(1, abs=1e-9)


def test_parts_cover_every_candidate_and_give_disjoint_matches(study, monkeypatch):
    profile = Profile(study.model.slots.vector(2.0 + 3 * FAN))
    (whole,) = harvest(study.real, [profile])
    monkeypatch.setattr(space_module, "PART_ROWS", 50)
    space = replace(study.real)
    ids = np.concatenate([space.part(part).subgraphs.ids for part in range(space.parts)])
    assert space.parts > 1
    assert sorted(ids) == list(range(len(space)))
    (merged,) = harvest(space, [profile])
    assert disjoint(space.nodes[merged.ids].tolist())
    assert merged.gain.sum() > 0.9 * whole.gain.sum()
