"""Distances between networks from their profiles, and a tree with its support."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import pdist, squareform

from motifmodel.inference.census import RATIO_OFFSET
from motifmodel.inference.description import as_matrix
from motifmodel.inference.occurrence import Evidence
from motifmodel.inference.study import Study
from motifmodel.network.counting import count_patterns
from motifmodel.records import Branch
from motifmodel.runtime.jobs import Jobs
from motifmodel.runtime.streams import stream

RESAMPLINGS = 1000
_NETWORKS = 20  # for the exact patterns: their means are then far surer than any real count
_DOUBT = 2.0  # an entry is halved at this z, so that chance gives a network no direction
_FAINT = 0.2  # the entry of a pattern at 1.5 times chance: a shorter profile is not stretched
_EQUAL = 1e-9  # a branch this short stands for a tie


class _Entries(NamedTuple):
    """Rows are networks, and columns are what is counted."""

    count: NDArray[np.float64]  # type: ignore[assignment]
    expected: NDArray[np.float64]
    variance: NDArray[np.float64]
    clump: NDArray[np.float64]
    """How many matches come and go together."""

    @staticmethod
    def of(counts: NDArray[np.float64], clump: Any = 1) -> _Entries:
        """The first axis is the real networks, and then randomised ones."""
        expected, variance = counts[1:].mean(axis=0), counts[1:].var(axis=0)
        clump = np.maximum(clump, variance / expected.clip(1e-9)).clip(1)
        return _Entries(counts[0], expected, variance, clump)

    def profiles(self, count: NDArray[np.float64], weight: Any = 1) -> NDArray[np.float64]:
        """Milo et al.'s ratio profile, in which what chance could give counts for less."""
        surplus = count - self.expected
        entries = surplus / (count + self.expected + RATIO_OFFSET) * np.sqrt(weight)
        entries *= surplus**2 / (surplus**2 + _DOUBT**2 * (self.variance + 1))
        return entries / np.hypot(np.linalg.norm(entries, axis=1, keepdims=True), _FAINT)

    def redrawn(self, rng: np.random.Generator) -> NDArray[np.float64]:
        return self.clump * rng.poisson(self.count / self.clump)


def _of_motif(found: Evidence) -> _Entries:
    counts = found.by_network(found.counts)
    counts = counts.reshape(len(counts), 2, -1).swapaxes(1, 2)
    union: Any = found.study.network
    return _Entries.of(counts, counts[0] / union.tally(found.seen.disjoint.nodes).clip(1)[:, None])


def _patterns(study: Study, size: int, index: int) -> list[list[tuple[int, int]]]:
    union: Any = study.copy("held out", index - 1) if index else study.network
    return [list(count_patterns(network, size).items()) for network in union.split()]


def _of_patterns(study: Study, size: int, samples: int, jobs: Jobs) -> tuple[list[int], _Entries]:
    job, total = partial(_patterns, study, size), 1 + min(samples, _NETWORKS)
    found = [list(map(dict, x)) for x in jobs.map(f"Patterns, n={size}", job, total, keep=True)]
    ids = sorted({number for each in found for own in each for number in own})
    counts = [[[own.get(number, 0) for number in ids] for own in each] for each in found]
    return ids, _Entries.of(np.array(counts, float))


def _branches(profiles: NDArray[np.float64]) -> dict[tuple[int, ...], float]:
    """By average linkage: the networks under each branch, and its height. The root is last."""
    under: list[tuple[int, ...]] = [(k,) for k in range(len(profiles))]
    heights: dict[tuple[int, ...], float] = {}
    for a, b, height, _ in linkage(pdist(profiles), "average").tolist():
        under.append(tuple(sorted(under[int(a)] + under[int(b)])))
        for child in (under[int(a)], under[int(b)]):
            if heights.get(child, -np.inf) > height - _EQUAL:
                del heights[child]
        heights[under[-1]] = height
    return heights


def distances(study: Study, found: Sequence[Evidence], samples: int, jobs: Jobs) -> dict[str, Any]:
    """The fields of `Comparison` on distances. Exact patterns serve where motifs are few.

    A resampling draws each count anew, in clumps, and gives the entries random weights.
    """
    names = [f"motif {k + 1}, {x}" for k in range(len(found)) for x in ("disjoint", "all matches")]
    parts = list(map(_of_motif, found))
    # A null that keeps degrees leaves undirected networks one free count of 3 nodes.
    for size in (3,) if study.network.directed else (3, 4):
        ids, counted = _of_patterns(study, size, samples, jobs)
        names += [f"pattern {number} of {size} nodes" for number in ids]
        parts.append(counted)
    entries = _Entries(*map(np.hstack, zip(*parts, strict=True)))
    rng, profiles = stream(study.seed, "resampling"), entries.profiles(entries.count)
    seen, noise = Counter[tuple[int, ...]](), np.zeros(len(profiles))
    for _ in range(RESAMPLINGS):
        weight = rng.exponential(size=len(names))
        seen.update(_branches(entries.profiles(entries.redrawn(rng), weight)).keys())
        one, other = (entries.profiles(entries.redrawn(rng)) for _ in range(2))
        noise += np.linalg.norm(one - other, axis=1) / RESAMPLINGS
    return {
        "entries": tuple(names),
        "profiles": as_matrix(profiles),
        "distances": as_matrix(squareform(pdist(profiles))),
        "noise": tuple(noise.tolist()),
        "tree": tuple(
            Branch(networks=under, height=height, support=seen[under] / RESAMPLINGS)
            for under, height in _branches(profiles).items()
        ),
    }
