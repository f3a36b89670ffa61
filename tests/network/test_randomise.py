from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import combinations, combinations_with_replacement, permutations, product

import numpy as np
import pytest
from scipy.stats import chisquare

from motifmodel.network.candidates import count_candidates
from motifmodel.network.graph import Network
from motifmodel.network.randomise import MOVES_PER_LINK, randomise
from motifmodel.network.simulate import simulate


def network_of(links, nodes, directed=True, self_links=True):
    """Links are (source, target) or (source, target, sign)."""
    table = np.array(sorted((*link, 0)[:3] for link in links), np.int32).reshape(-1, 3)
    return Network(
        tuple(map(str, range(nodes))),
        table[:, 0].copy(),
        table[:, 1].copy(),
        directed,
        signs=table[:, 2].astype(np.int8),
        allows_self_links=self_links,
    )


def links_of(network):
    return tuple(
        zip(*(a.tolist() for a in (network.source, network.target, network.signs)), strict=True)
    )


def kept(links, directed, keep_structure=False, keep_types=False):
    """What the null model promises to keep."""
    sign = {(a, b): s * keep_types for a, b, s in links}
    facts = []
    for (a, b), s in sign.items():
        facts += [("out", a, s), ("in" if directed else "out", b, s)]
        if keep_structure and (b, a) in sign:
            facts.append(("self" if a == b else "mutual", a, s, sign[b, a]))
    return sorted(facts)


def all_alike(network, options):
    nodes, links = range(network.node_count), links_of(network)
    pairs = product(nodes, nodes) if network.directed else combinations_with_replacement(nodes, 2)
    out, into = network.degrees()
    pairs = [(a, b) for a, b in pairs if out[a] and into[b]]
    pairs = [(a, b) for a, b in pairs if a != b or network.allows_self_links]
    wanted = kept(links, network.directed, **options)
    signings = set(permutations(network.signs.tolist()))
    degrees = kept(links, network.directed)
    for chosen in combinations(pairs, len(links)):
        if kept([(a, b, 0) for a, b in chosen], network.directed) == degrees:
            for signs in signings:
                other = tuple((a, b, s) for (a, b), s in zip(chosen, signs, strict=True))
                if kept(other, network.directed, **options) == wanted:
                    yield other


CYCLE = [(0, 1), (1, 2), (0, 2)]
STRUCTURE, TYPES = {"keep_structure": True}, {"keep_types": True}
TINY = {
    "3-cycle": (network_of([(0, 1), (1, 2), (2, 0)], 3, self_links=False), {}),
    "directed": (network_of([*CYCLE, (2, 3), (3, 3)], 4), {}),
    "no self-links": (network_of([*CYCLE, (2, 3), (3, 0), (3, 1)], 4, self_links=False), {}),
    "triangle or three self-links": (network_of(CYCLE, 3, directed=False), {}),
    "undirected": (network_of([*CYCLE, (2, 3), (4, 4)], 5, directed=False), {}),
    "undirected structure": (network_of([*CYCLE, (3, 4), (2, 2)], 5, directed=False), STRUCTURE),
    "mutual": (network_of([(0, 1), (1, 0), (2, 3), (3, 2), (0, 2), (1, 3)], 4), STRUCTURE),
    "mutual cycle": (network_of([(0, 1), (1, 2), (2, 3), (3, 0), (0, 2), (2, 0)], 4), STRUCTURE),
    "signs that block swaps": (network_of([(0, 2, 1), (1, 3, 1), (0, 3, 2), (1, 2, 2)], 4), TYPES),
    "signs": (network_of([(0, 1, 1), (1, 2, 1), (2, 0, 1), (0, 2, 2), (3, 1, 2)], 4), TYPES),
    "signed mutual pairs": (
        network_of([(0, 1, 1), (1, 0, 2), (2, 3, 2), (3, 2, 1)], 4),
        STRUCTURE | TYPES,
    ),
}


@pytest.mark.parametrize("case", TINY)
def test_every_network_is_reached_equally_often(case):
    network, options = TINY[case]
    possible = set(all_alike(network, options))
    draws = Counter(links_of(randomise(network, seed, **options)) for seed in range(1200))
    assert len(possible) > 1
    assert set(draws) == possible
    assert chisquare(list(draws.values())).pvalue > 1e-4


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("keep_structure", [True, False])
@pytest.mark.parametrize("keep_types", [True, False])
def test_what_is_kept(directed, keep_structure, keep_types):
    generator = np.random.default_rng(0)
    matrix = generator.random((40, 40)) < 0.25
    pairs = np.argwhere(matrix if directed else np.triu(matrix))
    network = network_of([(a, b, generator.integers(4)) for a, b in pairs], 40, directed)
    network = replace(network, weights=np.arange(len(pairs), dtype=float), labels=network.names)
    options = {"keep_structure": keep_structure, "keep_types": keep_types}
    copy = randomise(network, 1, **options)
    assert kept(links_of(copy), directed, **options) == kept(links_of(network), directed, **options)
    assert (np.diff(copy.source * 40 + copy.target) > 0).all()
    assert directed or (copy.source <= copy.target).all()
    assert sorted(copy.weights) == sorted(network.weights)
    np.testing.assert_array_equal(copy.signs, network.signs[copy.weights.astype(int)])
    assert copy.labels == network.labels
    assert matrix[copy.source, copy.target].mean() < 0.45


def test_a_forced_3_cycle_in_a_large_network_is_reversed():
    fixed = [(a, b) for a in range(3) for b in range(3, 13)]
    fixed += [(a, b) for a, b in product(range(3, 13), repeat=2) if a != b]
    network = network_of([(0, 1), (1, 2), (2, 0), *fixed], 13, self_links=False)
    assert len({links_of(randomise(network, seed)) for seed in range(200)}) == 2


def test_a_longer_chain_changes_nothing():
    network = simulate(nodes=200, links=400, copies=30, noise=0).network

    def triangles(moves):
        copies = (randomise(network, seed, moves_per_link=moves) for seed in range(100))
        return np.array([count_candidates(copy, 3) for copy in copies])

    def distance(a, b):
        return abs(a.mean() - b.mean()) / np.sqrt((a.var() + b.var()) / len(a))

    settled = triangles(5 * MOVES_PER_LINK)
    assert distance(triangles(MOVES_PER_LINK), settled) < 4 < distance(triangles(0.3), settled)


def test_seeds_and_threads():
    network = network_of(np.argwhere(np.random.default_rng(0).random((60, 60)) < 0.1), 60)
    seeds = np.random.SeedSequence(0).spawn(8)
    serial = [links_of(randomise(network, seed)) for seed in seeds]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda seed: links_of(randomise(network, seed)), seeds)) == serial
    assert len(set(serial)) == 8


@pytest.mark.parametrize("links", [[], [(0, 0)], [(0, 1)], [(0, 1), (1, 0)]])
def test_nothing_to_swap(links):
    network = network_of(links, 2)
    assert links_of(randomise(network, 0, keep_structure=True)) == links_of(network)
