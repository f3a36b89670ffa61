import doctest
from importlib import import_module

import numpy as np
import pytest

from motifmodel.errors import InputError
from motifmodel.network.patterns import link_indices
from motifmodel.network.simulate import LAYERED, simulate

LOOP = [[1, 1, 1], [0, 0, 1], [0, 0, 0]]


def planted_links(simulation, pattern=0):
    index = {name: i for i, name in enumerate(simulation.network.names)}
    rows = [[index[name] for name in copy] for copy in simulation.planted[pattern]]
    return link_indices(simulation.network, rows)


def test_defaults():
    simulation = simulate()
    network = simulation.network
    out, into = network.degrees()
    assert (network.node_count, network.self_link_count, np.sum(LAYERED)) == (1500, 0, 8)
    assert network.link_count - (planted_links(simulation) >= 0).sum() == pytest.approx(2200, abs=9)
    assert out.max() > 4 * into.max()
    assert len({name for copy in simulation.planted[0] for name in copy}) == 150
    np.testing.assert_array_equal(simulate().network.target, network.target)
    assert simulate(seed=1).planted != simulation.planted


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("noise", [0, 0.15, 1])
def test_pairs_flip_with_the_noise_probability(directed, noise):
    simulation = simulate(nodes=2000, links=40000, copies=400, noise=noise, directed=directed)
    pattern = np.array(LAYERED, bool)
    flips = (planted_links(simulation) >= 0) != (pattern if directed else pattern | pattern.T)
    error = np.sqrt(noise * (1 - noise) / 400)
    assert np.abs(flips.mean(0) - noise * (1 - np.eye(5))).max() <= 4 * error
    network = simulation.network
    assert (np.diff(network.source * 2000 + network.target) > 0).all()
    assert directed or (network.source < network.target).all()


def test_several_signed_patterns():
    signs = [[[-1, 1, -1], [0, 0, 1], [0, 0, 0]], LAYERED]
    simulation = simulate(patterns=[LOOP, LAYERED], signs=signs, copies=[7, 4], noise=0)
    assert list(map(len, simulation.planted)) == [7, 4]
    assert len({name for copies in simulation.planted for copy in copies for name in copy}) == 41
    values = np.append(np.array([0, 1, -1])[simulation.network.signs], 0)
    for pattern, expected in enumerate(signs):
        assert (values[planted_links(simulation, pattern)] == expected).all()
    assert abs(values.mean()) < 0.1


def test_extremes():
    assert simulate(nodes=6, links=30, copies=0).network.link_count == 30
    assert simulate(nodes=0, links=0, patterns=[]).network.node_count == 0
    assert simulate(nodes=70000, links=100000, copies=0).network.link_count == 100000


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"nodes": 100}, "need 150 nodes"),
        ({"nodes": 5, "copies": 1}, "at most 20 links"),
        ({"links": 2.5}, "whole number"),
        ({"copies": -1}, "whole number"),
        ({"copies": [1, 2]}, "one per pattern"),
        ({"noise": 2}, "probability"),
        ({"patterns": [[0, 1]]}, "square"),
        ({"patterns": [[0, 1], [0]]}, "square"),
        ({"patterns": [[0, 2], [0, 0]]}, "square"),
        ({"patterns": "ffl"}, "square"),
        ({"signs": LOOP}, "do not match"),
        ({"patterns": 1 - np.eye(2), "signs": [[0, 1], [-1, 0]], "directed": False}, "symmetric"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(InputError, match=words):
        simulate(**options)


def test_the_example():
    assert doctest.testmod(import_module(simulate.__module__)) == (0, 2)
