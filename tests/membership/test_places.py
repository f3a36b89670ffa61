"""What the sampler is given: the places of copies, their chance, and the normaliser."""

import itertools

import jax
import numpy as np
import pytest
from planting import FAN, RING, matrix, planted, study_of
from scipy.special import logsumexp

import motifmodel as mm
from motifmodel.ensembles import Slots
from motifmodel.ensembles.copies import log_gain
from motifmodel.membership.families import Template, background_of, families_of
from motifmodel.membership.normaliser import REACH, Normaliser
from motifmodel.membership.rivals import Borders
from motifmodel.network.adjacency import adjacency
from motifmodel.network.embedding import embeddings_within
from motifmodel.network.patterns import is_candidate, is_connected
from motifmodel.network.symmetry import symmetry_count
from motifmodel.nulls.blocks import Blocks
from motifmodel.nulls.choice import choose
from motifmodel.runtime.jobs import Jobs

BIFAN = matrix("AC AD BC BD")


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("template", [BIFAN, FAN, matrix("AB BC CD DE EA"), matrix("AB BA AC BC")])
def test_places_are_those_of_brute_force(template, directed):
    network = mm.simulate(
        nodes=7, links=20 if directed else 13, copies=0, directed=directed
    ).network
    links = np.zeros((7, 7), bool)
    links[network.source, network.target] = True
    links, template = ((x if directed else x | x.T) > 0 for x in (links, template))
    found, most = embeddings_within(adjacency(network), template, 10_000)
    assert most == template.sum() // (2 - directed) - len(template) + 1

    def meaning(nodes):
        return frozenset((nodes[i], nodes[j]) for i, j in np.argwhere(template))

    wanted = {
        meaning(nodes)
        for nodes in itertools.permutations(range(7), len(template))
        if is_candidate(there := links[np.ix_(nodes, nodes)]) and is_connected(there & template)
    }
    assert len(found) == len(wanted) > 0
    assert set(map(meaning, found.tolist())) == wanted
    fewer, missing = embeddings_within(adjacency(network), template, len(found) - 1)
    assert missing < most
    lacking = [np.sum(template & ~links[np.ix_(x, x)]) // (2 - directed) for x in found]
    assert len(fewer) == np.sum(np.array(lacking) <= missing)


def test_levels_tell_roles_apart():
    signs = np.where(BIFAN, [[0], [1], [0], [0]], -1)
    assert symmetry_count(Template(BIFAN > 0).kinds) == 4
    assert symmetry_count(Template(BIFAN > 0, (signs,)).kinds) == 2
    assert symmetry_count(Template(BIFAN > 0, (signs, np.array([-1, -1, 0, 1]))).kinds) == 1
    assert not Template(BIFAN > 0, (signs,)).kinds[BIFAN == 0].any()


def test_the_prior_of_templates_sums_to_one():
    slots = Slots(3, self_links=False)
    each = (Template(slots.matrix(c) > 0) for c in itertools.product([0, 1], repeat=6))
    total = sum(np.exp(x.log_prior(slots, ())) * symmetry_count(x.links) / 6 for x in each)
    assert total == pytest.approx(1)


def test_each_pattern_goes_to_the_nearest_template_and_a_tie_to_the_first():
    slots, templates = Slots(4, self_links=False), [x > 0 for x in (BIFAN, FAN, RING, BIFAN)]
    c = np.array(list(itertools.product([False, True], repeat=slots.count)))
    orders = [slots.vector(x)[slots.permutations] for x in templates]
    distance = np.array([(c[:, None] != x).sum(axis=2) for x in orders])
    for index, first in enumerate([0, 1, 2, 0]):
        own = distance[index, :, 0]
        others = [k for k in range(4) if not np.array_equal(templates[k], templates[first])]
        wanted = np.all([distance[k].min(axis=1) >= own + (k < index) for k in others], axis=0)
        found = Borders.of(slots, templates, index).within(c).all(axis=1)
        assert np.array_equal(found[own <= 3], wanted[own <= 3])
        assert found[own == 0].all() and not found[own <= 3].all()


def modules(pattern):
    parts = [
        mm.simulate(nodes=100, links=200, patterns=pattern, copies=15, noise=0, seed=k).network
        for k in range(3)
    ]
    ends = [
        (f"{k}.{i}", f"{k}.{j}")
        for k, x in enumerate(parts)
        for i, j in zip(x.source, x.target, strict=True)
    ]
    network = mm.read_network(ends)
    return network, Blocks(np.array([int(name[0]) for name in network.names]))


@pytest.mark.parametrize("case", ["degrees", "undirected", "mutual pairs", "blocks", "both"])
def test_the_formula_for_chance_counts_what_randomised_networks_hold(case, monkeypatch):
    """The product of w would be twice too high for bi-fans, and far too low for mutual pairs."""
    monkeypatch.setattr("motifmodel.membership.possible._DRAWS", 20_000)
    template, null = matrix("AB BA AC BC") if case in ("mutual pairs", "both") else BIFAN, None
    network = planted(template, links=800, copies=60, directed=case != "undirected").network
    if case in ("blocks", "both"):
        network, null = modules(template)
    template = (template if network.directed else template | template.T) > 0
    study = study_of(network, len(template), sigma0=0.0, null=null)
    possible, log_chance = background_of(study).possible(template, 0, np.random.default_rng(0))
    exact = possible.c.sum(axis=1) == possible.c.sum(axis=1).min()
    graphs = (adjacency(study.copy("test", index)) for index in range(150))
    counts = [len(embeddings_within(graph, template, 10_000, 0)[0]) for graph in graphs]
    error = 3 * np.std(counts) / len(counts) ** 0.5 + 0.12 * np.mean(counts)
    expected = np.exp(log_chance[exact]).sum() / symmetry_count(template)
    assert expected == pytest.approx(np.mean(counts), abs=error)


def test_the_table_is_the_sum_of_the_public_likelihood(x64):
    template, rng = FAN > 0, np.random.default_rng(0)
    study = study_of(planted().network, 4, sigma0=0.0)
    possible, log_chance = background_of(study).possible(template, 2, rng)
    possible, log_chance = possible.take(slice(5_000)), log_chance[:5_000]
    links, centre = Slots(4, self_links=False).vector(template), np.array([5.0, 0, 0, 0])
    table = jax.device_put(Normaliser.of(possible, log_chance, links, centre))
    points = centre + REACH * np.vstack([rng.uniform(-1, 1, (20, 4)), [[1, 1, -1, 1]]])
    for point, found in zip(points, jax.jit(jax.vmap(table.log_z))(points), strict=True):
        gain = jax.jit(log_gain)(possible, np.where(links, *point[:2]), point[2:])
        assert found == pytest.approx(logsumexp(log_chance + gain), abs=0.02)


@pytest.fixture(scope="module")
def fans():
    """Against networks that hold as many copies as it does, which no formula foresees."""
    network, others = planted().network, [planted(seed=seed).network for seed in range(1, 31)]
    study = study_of(
        network,
        4,
        sigma0=0.0,
        null=choose(
            network, others, blocks=None, positions=None, signs=False, strengths=False, rng=None
        ),
    )
    background = background_of(study)
    return background, others, *families_of(study, background, [Template(FAN > 0)], Jobs())


def test_chance_follows_the_runs_own_networks(fans):
    _, others, family = fans
    counts = [len(embeddings_within(adjacency(x), FAN, 10_000, 0)[0]) for x in others]
    exact = (family.possible.c == Slots(4, self_links=False).vector(FAN)).all(axis=1)
    assert np.exp(family.log_chance[exact]).sum() / 2 == pytest.approx(np.mean(counts), rel=0.15)


def test_an_aimed_sample_is_worth_more_and_has_the_same_sum(fans):
    background, _, broad = fans
    at = np.where(Slots(4, self_links=False).vector(FAN), 9.0, 2.0), np.array([0.0, 0.5])
    both = broad, broad.aimed(background, *at, np.inf, 2, np.random.default_rng(0))
    sizes = [each.effective_size(*at) for each in both]
    sums = [logsumexp(each.log_chance + each.log_gain(*at, each.possible)) for each in both]
    assert sizes[1] > 4 * sizes[0]
    assert sums[1] == pytest.approx(sums[0], abs=4 * sizes[0] ** -0.5)


def test_a_template_that_fills_the_network_is_not_sampled():
    ring = np.roll(np.eye(12), 1, axis=1) > 0
    study = study_of(mm.read_network(ring * 1), 12, sigma0=0.0)
    assert families_of(study, background_of(study), [Template(ring)], Jobs()) == [None]
