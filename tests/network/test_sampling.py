from collections import Counter
from math import comb

import numpy as np
import pytest

from motifmodel.errors import InputError
from motifmodel.network import sampling
from motifmodel.network.candidates import count_candidates, enumerate_candidates
from motifmodel.network.graph import Network
from motifmodel.network.sampling import estimate_candidates, sample_candidates
from motifmodel.network.simulate import simulate


def complete(nodes):
    source, target = np.triu_indices(nodes, 1)
    return Network(tuple(map(str, range(nodes))), source.astype(np.int32), target.astype(np.int32))


def test_small_networks_are_counted_exactly():
    network = simulate().network
    assert estimate_candidates(network, 6, 3) == count_candidates(network, 6) > 0
    np.testing.assert_array_equal(
        sample_candidates(network, 6, 1, 0), enumerate_candidates(network, 6)
    )


@pytest.mark.parametrize("size", [3, 5, 7])
def test_the_estimate_is_unbiased(monkeypatch, size):
    monkeypatch.setattr(sampling, "_SURVEY_STEPS", 8000)
    network = simulate(nodes=120, links=600, copies=0).network
    estimates = np.array([estimate_candidates(network, size, seed) for seed in range(300)])
    error = estimates.std() / len(estimates) ** 0.5
    truth = count_candidates(network, size)
    assert abs(estimates.mean() - truth) < 4 * error < 0.3 * truth


def test_beyond_enumeration():
    network, truth = complete(200), comb(200, 8)
    assert estimate_candidates(network, 8) == pytest.approx(truth, rel=0.25)
    with pytest.raises(InputError, match=r"about \d.*e\+13 candidates.*smaller size"):
        sample_candidates(network, 8, 0.01, 0)


@pytest.mark.parametrize("steps", [6e7, 300])
def test_each_candidate_has_the_same_chance(monkeypatch, steps):
    network = simulate(nodes=25, links=55, copies=0).network
    monkeypatch.setattr(sampling, "_SURVEY_STEPS", steps)
    monkeypatch.setattr(sampling, "_STEPS_PER_SAMPLE", 1)
    share, trials = 0.2, 1500
    skips_branches = sampling._plan(network, 5, share)[0][:-1].min() < 1
    assert skips_branches == (steps == 300)
    seen = Counter()
    for seed in range(trials):
        rows = list(map(tuple, sample_candidates(network, 5, share, seed).tolist()))
        assert len(set(rows)) == len(rows)
        seen.update(rows)
    assert set(seen) == set(map(tuple, enumerate_candidates(network, 5).tolist()))
    z = (np.array(list(seen.values())) - trials * share) / np.sqrt(trials * share * (1 - share))
    assert np.abs(z).max() < 4.5


@pytest.mark.parametrize("share", [0, -1, 1.5, float("nan")])
def test_bad_share(share):
    with pytest.raises(InputError, match="share"):
        sample_candidates(complete(5), 3, share, 0)
