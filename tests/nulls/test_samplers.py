import pickle
from collections import Counter
from dataclasses import replace
from itertools import combinations, permutations

import networkx as nx
import numpy as np
import pytest
from numpy.random import default_rng
from scipy.stats import chisquare, ks_2samp, spearmanr

from motifmodel.network.candidates import count_candidates
from motifmodel.network.randomise import randomise
from motifmodel.network.sides import two_sides
from motifmodel.network.simulate import simulate
from motifmodel.network.stubs import shuffle, stubs_of
from motifmodel.network.triangles import count_triangles, steer_triangles
from motifmodel.nulls.blocks import Blocks
from motifmodel.nulls.choice import choose
from motifmodel.nulls.copies import closeness, draw
from motifmodel.nulls.degrees import Degrees
from motifmodel.nulls.smaller import Smaller
from motifmodel.nulls.space import Space


def links_of(network):
    return tuple(zip(network.source.tolist(), network.target.tolist(), strict=True))


def kept(links, directed, block, types=None):
    """Degrees by type, self-links, mutual pairs, and the links of each sort between blocks."""
    kind, facts = dict(zip(links, types or [0] * len(links), strict=True)), Counter()
    for (a, b), own in kind.items():
        sort = own, kind.get((b, a), -1), a == b
        pair = (block[a], block[b]) if directed else frozenset((block[a], block[b]))
        facts.update([("out", a, sort), ("in" if directed else "out", b, sort), (pair, sort)])
    return facts


TINY = {
    "directed": ([(0, 1), (0, 3), (1, 2), (3, 4), (4, 2)], True, [0, 0, 0, 1, 1]),
    "undirected": ([(0, 1), (0, 3), (1, 2), (2, 4), (3, 4), (4, 5)], False, [0, 0, 0, 1, 1, 1]),
    "mutual": ([(0, 1), (1, 0), (2, 3), (3, 2), (0, 3), (1, 4)], True, [0, 0, 0, 1, 1]),
    "a cycle that no swap reverses": ([(0, 1), (1, 2), (2, 0)], True, [0, 0, 0]),
}


def uniformity(case, network_of, sample):
    """The p-value of 600 draws, or 0 if they are not exactly the networks that should occur."""
    links, directed, block = TINY[case]
    pairs = (permutations if directed else combinations)(range(len(block)), 2)
    wanted = kept(links, directed, block)
    possible = {c for c in combinations(pairs, len(links)) if kept(c, directed, block) == wanted}
    assert len(possible) > 1
    network, null = network_of(links, len(block), directed), Blocks(np.array(block))
    rng = default_rng(0)
    draws = Counter(links_of(sample(null, network, rng)) for _ in range(600))
    return chisquare(list(draws.values())).pvalue if set(draws) == possible else 0


@pytest.mark.parametrize("case", TINY)
def test_blocks_reach_every_network_equally_often(case, network_of):
    assert uniformity(case, network_of, Blocks.sample) > 1e-4


def test_a_biased_sampler_is_not_taken_for_uniform(network_of):
    def biased(null, network, rng):
        copy = null.sample(network, rng)
        return copy if (0, 1) in links_of(copy) else null.sample(network, rng)

    assert 0 < uniformity("undirected", network_of, biased) < 1e-4


def nulls_for(nodes, degrees):
    rng = default_rng(1)
    return {
        "degrees": degrees,
        "blocks": Blocks(np.arange(nodes) % 3, degrees=degrees),
        "space": Space(rng.random((nodes, 3)), degrees=degrees),
        "smaller": Smaller(degrees=degrees),
    }


@pytest.mark.parametrize("name", ["degrees", "blocks", "space", "smaller"])
@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("keep", ["", "signs", "strengths"])
def test_each_null_keeps_what_the_default_keeps_and_mixes(name, directed, keep, network_of):
    rng = default_rng(0)
    matrix = rng.random((80, 80)) < 0.12
    network = network_of(np.argwhere(matrix if directed else np.triu(matrix)), 80, directed)
    count = len(network.source)
    network = replace(network, signs=rng.integers(1, 3, count, np.int8), weights=rng.random(count))
    null = nulls_for(80, Degrees(**({keep: True} if keep else {})))[name]
    block = null.block if name == "blocks" else np.zeros(80)

    def facts(each):
        links, types = links_of(each), each.signs.tolist() if keep == "signs" else None
        return kept(links, directed, block, types)

    copy = null.sample(network, default_rng(2))
    assert facts(copy) == facts(network)
    assert list(links_of(copy)) == sorted(set(links_of(copy)))
    assert directed or (copy.source <= copy.target).all()
    assert sorted(copy.weights) == sorted(network.weights)
    travelled = [dict(zip(x.weights, x.signs, strict=True)) for x in (copy, network)]
    assert (travelled[0] == travelled[1]) == (keep != "strengths")
    assert matrix[copy.source, copy.target].mean() < 0.5
    twin = pickle.loads(pickle.dumps(null))
    assert repr(twin) == repr(null)
    assert links_of(twin.sample(network, default_rng(2))) == links_of(copy)
    assert ("by sign" in null.keeps(network)) == (keep == "signs")
    assert ("strength" in null.keeps(network)) == (keep == "strengths")


@pytest.mark.parametrize("links", [[], [(0, 0)], [(0, 1)], [(0, 1), (1, 0)]])
def test_nothing_to_swap(links, network_of):
    network = network_of(links, 3)
    flat = Space(np.zeros((3, 2)))
    for null in (*nulls_for(3, Degrees()).values(), flat, Blocks.infer(network, default_rng(0))):
        assert links_of(null.sample(network, default_rng(0))) == links_of(network)
        assert np.isfinite(null.link_probabilities(network).between([0, 1, 2])).all()


def test_a_repr_tells_nulls_apart():
    middle = np.arange(5000) == 2500  # where the repr of an array has dots
    nulls = [Smaller(), Smaller(held=middle), Smaller(held=np.roll(middle, 1))]
    nulls += [Blocks(1 * middle), Blocks(1 * np.roll(middle, 1)), Blocks(1 * middle, inferred=True)]
    nulls += [Space(np.eye(2)), Space(-np.eye(2)), *nulls_for(9, Degrees(signs=True)).values()]
    assert len(set(map(repr, nulls))) == len(nulls)


@pytest.mark.parametrize("directed", [True, False])
def test_the_default_is_the_plain_chain_on_a_plain_network(directed):
    network = simulate(nodes=200, links=400, copies=5, directed=directed).network
    plain = randomise(network, default_rng(0), keep_structure=True)
    assert links_of(Degrees().sample(network, default_rng(0))) == links_of(plain)


def test_two_sides_are_kept_by_default(structured):
    made = structured.two_sided(0)
    network, side = made.network, np.array(list(made.blocks.values()))
    copy = Degrees().sample(network, default_rng(0))
    assert two_sides(copy) is not None
    assert (side[copy.source] != side[copy.target]).mean() > 0.95  # but for small components
    assert len(set(links_of(copy)) & set(links_of(network))) < 0.1 * network.link_count
    assert "two sides" in Degrees().keeps(network)
    w = Degrees().link_probabilities(network).between(np.arange(500))
    found = two_sides(network)
    assert w[(found[:, None] == found) & ~np.eye(500, dtype=bool)].max() < 1e-6
    paper = Degrees(structure=False)
    assert paper.keeps(network) == "degrees"
    assert two_sides(paper.sample(network, default_rng(0))) is None
    for null in nulls_for(500, Degrees()).values():
        assert two_sides(null.sample(network, default_rng(0))) is not None


def test_which_networks_have_two_sides(network_of):
    first = [(a, b) for a in range(3) for b in range(3, 9)]
    second = [(a, b) for a in range(9, 14) for b in (14, 15)]
    sides = two_sides(network_of([*first, *second, (0, 0)], 17, directed=False))
    assert np.flatnonzero(sides).tolist() == [0, 1, 2, 14, 15]
    assert two_sides(network_of(first, 9)) is None
    for links in (second, [(i // 2, i + 1) for i in range(16)], [*first, (3, 4)]):
        assert two_sides(network_of(links, 17, directed=False)) is None


def test_strengths_are_kept_at_both_ends(structured):
    network = structured.weighted(0).network

    def likeness(null):
        copy = null.sample(network, default_rng(0))
        means = (
            np.bincount(each.target, each.weights, 500) / each.degrees()[1].clip(1)
            for each in (network, copy)
        )
        return spearmanr(*means).statistic

    # A node's mean weight also holds its new partners' strengths, which caps this near 0.75.
    assert likeness(Degrees(strengths=True)) > 0.65 > 0.3 > likeness(Degrees())


@pytest.mark.parametrize("name", ["degrees", "blocks", "space", "smaller"])
@pytest.mark.parametrize("directed", [True, False])
def test_products_of_strengths_stay_such_products(name, directed, network_of):
    rng = default_rng(0)
    matrix, strength = rng.random((80, 80)) < 0.12, rng.lognormal(size=80)
    network = network_of(np.argwhere(matrix if directed else np.triu(matrix)), 80, directed)
    weights = strength[network.source] * strength[network.target]
    weights[0] = np.nan
    null = nulls_for(80, Degrees(strengths=True))[name]
    copy = null.sample(replace(network, weights=weights), rng)
    products = strength[copy.source] * strength[copy.target]
    assert spearmanr(copy.weights, products, nan_policy="omit").statistic > 0.9999
    assert np.isnan(copy.weights).sum() == 1


@pytest.mark.parametrize("directed", [True, False])
def test_space_keeps_lengths_and_with_them_the_cycles(directed, structured):
    made = structured.spatial(0, directed=directed)
    network, rng = made.network, default_rng(0)
    null = choose(network, "space", positions=made.positions, rng=rng)
    copies = [null.sample(network, rng) for _ in range(6)]

    def lengths(each):
        return np.linalg.norm(null.position[each.source] - null.position[each.target], axis=1)

    assert ks_2samp(lengths(network), lengths(copies[0])).statistic < 0.03
    assert len(set(links_of(copies[0])) & set(links_of(network))) < 0.4 * network.link_count
    for size in (3, 4, 5):
        real, *counts = (count_candidates(each, size) for each in (network, *copies))
        assert np.mean(counts) == pytest.approx(real, rel=0.3)
        assert count_candidates(Degrees().sample(network, rng), size) < 0.3 * real


def triangles_of(network):
    census = nx.triadic_census(network.to_networkx())
    return [census[kind] for kind in ("030T", "030C", "120D", "120U", "120C", "210", "300")]


def test_steered_counts_equal_a_recount(network_of):
    network = network_of(np.argwhere(default_rng(0).random((30, 30)) < 0.3), 30)
    stubs = stubs_of(network)
    real = count_triangles(stubs)
    assert sorted(real) == sorted(triangles_of(network))
    reached = steer_triangles(shuffle(stubs, 0), 2 * real, 0)
    assert reached.sum() > 1.05 * real.sum()
    np.testing.assert_array_equal(reached, count_triangles(stubs_of(stubs.copy())))


def test_smaller_meets_the_triangle_counts_and_holds_links():
    network = simulate(nodes=200, links=400, copies=10).network
    held = network.source < 40
    null = Smaller.beside(Degrees(structure=False), held=held)
    copy = null.sample(network, default_rng(0))
    assert np.abs(np.subtract(triangles_of(copy), triangles_of(network))).sum() <= 3
    stayed = np.array([link in set(links_of(copy)) for link in links_of(network)])
    assert stayed[held].all() and stayed[~held].mean() < 0.3
    assert "exactly" in null.closeness(network, [network])
    assert "missed" in null.closeness(network, [Degrees().sample(network, default_rng(0))])
    assert Degrees().closeness(network, [copy]) == ""
    frozen = Smaller(held=np.ones_like(held)).sample(network, default_rng(0))
    assert links_of(frozen) == links_of(network)
    with pytest.raises(ValueError, match="one entry for each link"):
        Smaller(held=held[1:]).sample(network, default_rng(0))


def test_rare_triangles_are_met_in_a_large_sparse_network():
    network = simulate(nodes=10_000, links=20_000, copies=0).network
    corners = np.arange(0, 9_000, 10).reshape(-1, 3)
    pairs = corners[:, list(permutations(range(3), 2))[:5]].reshape(-1, 2)
    links = np.unique(np.r_[pairs, np.c_[network.source, network.target]].astype(np.int32), axis=0)
    stubs = stubs_of(replace(network, source=links[:, 0], target=links[:, 1]))
    real = count_triangles(stubs)
    assert np.abs(steer_triangles(shuffle(stubs, 0, 4), real, 0, 5) - real).sum() < 0.1 * real.sum()


def test_copies_that_were_checked_are_not_drawn_again(monkeypatch):
    network, null = simulate(nodes=200, links=400, copies=10).network, Smaller()
    fresh = [links_of(draw(null, network, seed, "control", 1)) for seed in (0, 1)]
    closeness(null, network, 0, "control")
    assert links_of(draw(null, network, 1, "control", 1)) == fresh[1]
    monkeypatch.setattr(Smaller, "sample", None)
    assert links_of(draw(null, network, 0, "control", 1)) == fresh[0]
