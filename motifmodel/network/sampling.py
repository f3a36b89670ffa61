"""Estimating and sampling the candidates of networks that have too many to list.

Both skip branches of the search tree at random, as in Knuth's estimate of a tree's size and in
Wernicke's RAND-ESU. Effort is counted in steps, never by the clock, so a seed fixes the result.
"""

from __future__ import annotations

from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from motifmodel.arguments import pattern_size
from motifmodel.errors import InputError
from motifmodel.network.draws import Seed, new_state
from motifmodel.network.graph import Network
from motifmodel.network.neighbours import neighbours
from motifmodel.network.walk import Walk, walk

_SURVEY_STEPS = 6e7
_STEPS_PER_SAMPLE = 100
_STEPS_PER_SECOND = 2e8
_TRIES = 6  # for a neighbour that is no member yet: a set that finds none is dropped
_PROFILES: WeakKeyDictionary[Network, dict[int, Walk]] = WeakKeyDictionary()


def estimate_candidates(network: Network, size: int, seed: Seed = 0) -> float:
    """An unbiased estimate of the number of candidates. Exact where counting them is quick."""
    return _profile(network, size, seed).estimate


def sampling_seconds(network: Network, size: int, share: float = 1.0) -> float:
    """Roughly how long one core takes to sample this share of the candidates, or list them all."""
    return _plan(network, size, share)[1]


def sample_candidates(
    network: Network, size: int, share: float, seed: Seed, *, max_seconds: float = 300.0
) -> NDArray[np.int32]:
    """Distinct candidates, each of which is included with probability ``share``.

    Candidates are not drawn independently: those on a skipped branch go together. Branches are
    skipped as near the leaves as a fixed effort per sampled candidate allows. A request that would
    take much more than ``max_seconds`` is refused before it starts.
    """
    keep, seconds, total = _plan(network, size, share)
    if seconds > max_seconds:
        raise InputError(
            f"the network has about {total:.2g} candidates of {size} nodes, and drawing "
            f"{share * total:.2g} of them would take about {seconds / 60:.2g} minutes: "
            "choose a smaller size or sample, or keep only the strongest links"
        )
    return walk(network, size, store=True, keep=keep, state=new_state(seed)).rows


def connected_sets(network: Network, size: int, count: int, seed: Seed) -> NDArray[np.int32]:
    """Up to ``count`` sets, each begun at a random link and grown by random members' neighbours."""
    (node, starts, lists), rng = neighbours(network), np.random.default_rng(seed)
    sets = rng.choice(lists, (count, 1)) if len(lists) else np.empty((0, 1), np.int32)
    for members in range(1, size):
        member = np.take_along_axis(sets, rng.integers(members, size=(len(sets), _TRIES)), axis=1)
        drawn = lists[rng.integers(starts[member], starts[member + 1])]
        fresh = (drawn[:, :, None] != sets[:, None]).all(axis=2)
        sets = np.c_[sets, drawn[np.arange(len(sets)), fresh.argmax(axis=1)]][fresh.any(axis=1)]
    return node[sets]


def _plan(network: Network, size: int, share: float) -> tuple[NDArray[np.float64], float, float]:
    """The chance of entering each level, the seconds it will take, and all candidates' number."""
    if not 0 < share <= 1:
        raise InputError(f"the share of candidates is {share!r}: choose one above 0, at most 1")
    profile = _profile(network, size, 0)
    sample = share * profile.estimate
    effort = profile.effort
    allowed = max(2 * _SURVEY_STEPS, _STEPS_PER_SAMPLE * sample)
    reached = np.append(np.clip(allowed / np.maximum(effort, 1), share, 1), share)
    reached[:2] = 1  # skipping a root would lose all candidates around a hub at once
    reached = np.minimum.accumulate(reached)
    steps = reached[:-1] @ effort + size * sample
    keep = reached / np.append(1, reached[:-1])
    return keep, float(steps / _STEPS_PER_SECOND), profile.estimate


def _profile(network: Network, size: int, seed: Seed) -> Walk:
    """A walk of bounded length that stands for the whole tree. That of seed 0 is remembered."""
    size = pattern_size(size)
    known = _PROFILES.setdefault(network, {}) if isinstance(seed, int) and seed == 0 else {}
    if size not in known:
        whole = walk(network, size, limit=_SURVEY_STEPS)
        known[size] = whole if whole.finished else _partial_walk(network, size, seed)
    return known[size]


def _partial_walk(network: Network, size: int, seed: Seed) -> Walk:
    generator = np.random.default_rng(seed)
    fan = np.ones(size + 1)
    fan[1] = max(2, 0.02 * _SURVEY_STEPS / len(network.source))
    fan[2] = 16
    # Widen the walk until it uses up the steps. It will, since the whole tree did.
    while (trial := walk(network, size, fan=fan, state=new_state(generator))).steps < _SURVEY_STEPS:
        growth = min(max(1.3 * _SURVEY_STEPS / max(trial.steps, 1), 2), 16)
        fan[1:size] *= growth ** (1 / (size - 1))
    # The trial that ended the loop was chosen for being long, and so is biased.
    return walk(network, size, fan=fan, state=new_state(generator))
