import itertools
from dataclasses import replace

import jax
import numpy as np
import pytest
from planting import FAN, disjoint, planted, study_of, theta
from scipy import optimize, sparse, special

import motifmodel as mm
from motifmodel.ensembles import PSigma, QTemplate, Slots
from motifmodel.inference import fitting
from motifmodel.inference.best_alignment import Search, best_score
from motifmodel.inference.fitting import rescore
from motifmodel.inference.study import prepare
from motifmodel.model.building import build_model
from motifmodel.model.likelihood import Field, Model
from motifmodel.model.subgraphs import Group, Subgraphs
from motifmodel.search import space as space_module
from motifmodel.search.annealing import anneal
from motifmodel.search.chains import fill
from motifmodel.search.eviction import reseat
from motifmodel.search.matching import Table
from motifmodel.search.orders import Kinds
from motifmodel.search.pairwise import couplings
from motifmodel.search.sightings import field_totals, sight_fields
from motifmodel.search.template_hits import Template, kernel_rows, log_ratios, matches
from motifmodel.terms import Labels, Signs


@pytest.fixture(scope="module")
def study():
    return study_of(planted(nodes=100, links=150, copies=10, noise=0.1).network, 4, sigma0=2.0)


def test_matching_finds_the_best_order_and_its_ratio(study):
    table, slots = study.real.part(0), study.model.slots
    field = np.random.default_rng(0).normal(3, 2, slots.count)
    found = table.match(Field(field))
    aligned = found.aligned(np.arange(len(table)))
    best = (table.subgraphs.links[:, slots.permutations] @ field).max(axis=1)
    np.testing.assert_allclose(aligned.links @ field, best, atol=1e-3)
    ratio = PSigma(aligned.w, field).log_ratio(aligned.links)
    np.testing.assert_allclose(Field(field).log_ratio(aligned), ratio, atol=1e-3)
    ratio -= PSigma(aligned.w, 2.0).log_ratio(aligned.links)
    np.testing.assert_allclose(found.gain, ratio, atol=1e-3)
    recounted = study.real.subgraphs(aligned.nodes)
    np.testing.assert_array_equal(recounted.links, aligned.links)


@pytest.mark.parametrize("size", [4, 7])
def test_a_floor_skips_only_what_cannot_reach_it(size):
    signs = np.where(FAN, [1, 1, -1, 1], 0)
    network = planted(nodes=60, links=50, copies=8, signs=signs).network
    space = prepare(network, build_model(network, size, (Signs(),)), sigma0=1.0).real
    table = Table.by_ceiling(space.model, space.subgraphs(space.nodes[:400], np.float32))
    field = space.model.field(Group(table.subgraphs[[0]], theta(5, 2, signs=1.0)))
    merit = table.match(field).gain + table.null_ratio
    bounded = table.match(field, floor := np.quantile(merit, 0.98)).gain + table.null_ratio
    np.testing.assert_allclose(bounded[merit >= floor], merit[merit >= floor], atol=1e-4)
    plain = field._replace(levels=(0 * field.levels[0],))
    assert (table.match(plain).gain + table.null_ratio <= table.ceiling + 1e-3).all()
    assert np.isinf(table.match(plain, np.median(table.ceiling)).gain).mean() > 0.4


@pytest.mark.parametrize(
    "model",
    [
        Model(Slots(8)),
        Model(Slots(7, directed=False), 0.0, (Signs(), Labels()), (np.ones(2), np.ones(3))),
        Model(Slots(7, self_links=False), 0.0, (Signs(),), (np.ones(2),)),
    ],
)
@pytest.mark.parametrize("noise", [0.04, 0.5])
def test_branch_and_bound_equals_trying_every_order(model, noise):
    rng, slots, rows = np.random.default_rng(0), model.slots, 30
    template = rng.random(slots.count) < 0.25
    links = (template ^ (rng.random((rows, slots.count)) < noise)).astype(np.uint8)
    levels = [np.where(links, rng.integers(2, size=links.shape), -1)]
    levels = [*levels, rng.integers(-1, 3, size=(rows, slots.size))][: len(model.terms)]
    nodes, levels = (
        np.zeros((rows, slots.size), np.int32),
        tuple(x.astype(np.int16) for x in levels),
    )
    copies = Subgraphs(np.arange(rows), nodes, links, links / 2, levels)
    copies = copies.reorder(model, rng.permuted(np.tile(np.arange(slots.size), (rows, 1)), axis=1))
    gains = (
        rng.normal(size=(x.shape[1], len(b))) for x, b in zip(levels, model.bases, strict=True)
    )
    field, kinds = (
        Field(4 * template - 2 + rng.normal(size=slots.count), tuple(gains)),
        Kinds(model, copies),
    )
    orders, _, claimed = kinds.best(field)

    def reward(subgraphs):
        return subgraphs.links @ field.links + field.level_gain(subgraphs)

    reached = reward(copies.reorder(model, orders[kinds.of_row]))
    np.testing.assert_allclose(claimed[kinds.of_row], reached, atol=1e-3)
    for row in range(0, rows, 3):
        every = copies[np.full(len(slots.orders), row)].reorder(model, slots.orders)
        assert reached[row] == pytest.approx(reward(every).max(), abs=1e-3)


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
    table = study.real.part(0)
    c, w, nodes = table.subgraphs.links, table.subgraphs.w, table.subgraphs.nodes
    gain = 1.5 * c.sum(1) - np.sum(np.log1p(w * np.expm1(3.5)) - np.log1p(w * np.expm1(2)), axis=1)
    pairs = [[a * 1000 + b for a, b in itertools.combinations(sorted(row), 2)] for row in nodes]
    uses = sparse.csr_array((np.ones(6 * len(c)), (np.ravel(pairs), np.arange(6 * len(c)) // 6)))
    once = optimize.LinearConstraint(uses[np.unique(pairs)], ub=1)
    best = -optimize.milp(-gain, constraints=once, integrality=1, bounds=(0, 1)).fun
    found = best_score(table, theta(3.5, 0), np.random.default_rng(0), starts=3)
    assert best - 0.5 < found < best + 1e-3


def test_a_chain_keeps_a_prescribed_size_and_its_own_score(study):
    table, fixed = study.real.part(0), theta(4, 2)
    chain = fill(table, [Group(table.subgraphs[[0]], fixed)])._replace(wanted=7)
    (group,) = Search(table, fixed).step(0, chain)[0].groups
    assert len(group.members) == 7
    assert disjoint(group.members.nodes.tolist())
    recounted = study.real.subgraphs(group.members.nodes)
    again = rescore(study.model, Group(recounted, fixed))
    assert again.score == pytest.approx(group.score, abs=1e-4)


def test_pairwise_couplings_equal_brute_force(study):
    table = Table(study.model, study.real.part(0).subgraphs[:40])
    c, nodes = table.subgraphs.links, table.subgraphs.nodes
    expected = (c[:, None, None] != c[:, study.model.slots.permutations]).sum(-1).min(-1)
    for a, b in itertools.permutations(range(40), 2):
        if len(set(nodes[a]) & set(nodes[b])) > 1:
            expected[a, b] = -1
    np.testing.assert_array_equal(couplings(table), expected)


@pytest.mark.usefixtures("x64")
def test_scan_lists_what_the_public_ensemble_scores_above_the_null(study):
    slots, everything = study.model.slots, study.real.part(0).subgraphs
    template = Template(slots.vector(0.9 * FAN + 0.05), (), theta(3, 4))
    all_rows = study.real.subgraphs(everything.nodes)

    def ratio(c, w):
        ensemble = QTemplate(w, template.links, 3.0, 4.0, slots.permutations)
        return ensemble.log_likelihood(c) - PSigma(w, 2.0).log_likelihood(c)

    expected = np.asarray(jax.jit(jax.vmap(ratio))(all_rows.links, all_rows.w))
    hits = matches(study.real, template)
    by_id = dict(zip(all_rows.ids, expected, strict=True))
    np.testing.assert_allclose(hits.score, [by_id[x] for x in hits.ids], atol=1e-9)
    assert (np.diff(hits.score) <= 0).all()
    possible = (all_rows.w[:, slots.rows != slots.columns] > 0).all(axis=1)
    assert set(all_rows.ids[possible & (expected > 0)]) <= set(hits.ids)
    assert len(hits.ids) > 5


@pytest.mark.usefixtures("x64")
def test_signed_template_likelihood_sums_to_one():
    slots, base = Slots(3, self_links=False), np.array([0.7, 0.3])
    model, rng = Model(slots, 1.0, (Signs(),), (base,)), np.random.default_rng(0)
    levels = np.array(list(itertools.product([-1, 0, 1], repeat=6)))
    links, w = (levels >= 0).astype(np.uint8), np.tile(rng.uniform(0, 0.5, 6), (len(levels), 1))
    template = Template(rng.random(6), (rng.dirichlet([1, 1], 6),), theta(1.5, 3, signs=2.0))
    rows = kernel_rows(Subgraphs(np.arange(len(w)), links[:, :3], links, w, (levels,)), len(w))
    ratios, _ = log_ratios(model, template.arrays(model), template.parameters, rows)
    null = PSigma(w, 1.0).log_likelihood(links) + np.log(np.append(base, 1))[levels].sum(axis=1)
    assert np.exp(special.logsumexp(ratios, axis=1) + null).sum() == pytest.approx(1, abs=1e-9)


def test_parts_cover_every_candidate_and_give_disjoint_matches(study, monkeypatch):
    profile = Field(study.model.slots.vector(2.0 + 3 * FAN))
    (whole,) = field_totals([profile], study.real)
    monkeypatch.setattr(space_module, "PART_ROWS", 50)
    space = replace(study.real)
    ids = np.concatenate([space.part(part).subgraphs.ids for part in range(space.parts)])
    assert space.parts > 1
    assert sorted(ids) == sorted(study.real.part(0).subgraphs.ids)
    (merged,) = field_totals([profile], space)
    assert merged[0] == pytest.approx(whole[0])
    ((every, packed, _),) = sight_fields([profile], space)
    assert merged[1] == whole[1] == len(every.ids)
    assert disjoint(packed.nodes.tolist())
    assert packed.merit.sum() == pytest.approx(whole[0])


def test_a_step_depends_on_its_key_and_state_alone(study):
    search = Search(study.real.part(0))
    start = fill(search.table, [search.seed(np.random.default_rng(0), 0)])
    (first, _), (again, _) = search.step(1, start), search.step(1, start)
    assert first.groups[0].parameters == again.groups[0].parameters
    later, gain = search.step(2, first)
    assert gain == later.score - first.score >= 0


def test_another_network_and_seed_trace_nothing_again():
    mm.fit(planted().network, 4, quick=True)
    kernels = anneal, fitting._maximum, fitting._parts_and_hessian
    before = [kernel._cache_size() for kernel in kernels]
    mm.fit(planted(seed=1).network, 4, seed=1, sigma=5, sigma0=3, quick=True)
    assert [kernel._cache_size() for kernel in kernels] == before
