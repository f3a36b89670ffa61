"""Whether a motif's links, or its fuzziness, differ between networks."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc

from motifmodel.inference.close_matches import Sample, Template, can_list, samples
from motifmodel.inference.excess import TIE, best_cut
from motifmodel.inference.occurrence import Evidence
from motifmodel.inference.ranks import p_value
from motifmodel.network.symmetry import pattern_codes
from motifmodel.records import Difference
from motifmodel.runtime.jobs import Jobs
from motifmodel.runtime.streams import stream
from motifmodel.search.shapes import shape_of

_PERMUTATIONS = 999  # a p-value near 0.05 is then good to 0.007
_NETWORKS = 10, 4  # that show chance: beside a list, and where matches are many and dear to grow
_DAMPING = 1.0  # added to a variance: one rare link in a small sample must not set the maximum


def _sums(values: NDArray[Any], home: NDArray[np.intp], count: int) -> NDArray[np.float64]:
    return np.eye(count)[home].T @ values


class _Contrast:
    """The close matches of one motif, with what each would have if the networks did not differ.

    Of a network's close matches, the share that chance gives has a link as often as in randomised
    networks. The others have it with one common probability, or else as background.
    """

    def __init__(self, real: Sample, null: Sequence[Sample], group: NDArray[np.intp]) -> None:
        chance = Sample(*map(np.concatenate, zip(*null, strict=True)))
        cuts = [
            best_cut(np.sort(ours[ours > -np.inf])[::-1], theirs, len(null), wide=True).cost - TIE
            for ours, theirs in zip(real.rest.T, chance.rest.T, strict=True)
        ]
        close, alike = real.rest >= cuts, (chance.rest >= cuts) / len(null)
        self._groups = np.eye(group.max() + 1)[group].T
        real, close = Sample._make(x[close.any(axis=1)] for x in real), close[close.any(axis=1)]
        self._home, self._close, self._links = real.home, close, real.links & close
        count, linked = (_sums(x, real.home, len(group)) for x in (close, self._links))
        expected, theirs = (_sums(alike * x, chance.home, len(group)) for x in (1, chance.links))
        false = np.minimum(expected / count.clip(1), 1)[real.home]
        low = false * (theirs / expected.clip(1e-9))[real.home] + (1 - false) * real.background
        span = (1 - false) * (1 - real.background)
        common = ((real.links - low) * close).sum(axis=0) / (span * close).sum(axis=0).clip(1e-9)
        self._pooled = linked.sum(axis=0) / count.sum(axis=0).clip(1)
        self._expected = low + span * common.clip(0, 1)
        self._noise = 1 + false / len(null)  # chance is itself estimated
        self.count, self.shares = self._groups @ count, self._groups @ linked
        self.shares /= np.where(self.count, self.count, np.nan)

    def _scores(self, expected: Any) -> NDArray[np.float64]:
        """Each match's residuals, then their variances: for each link, and last for fuzziness."""
        close, count = self._close, self._close.sum(axis=0).clip(1)
        residual = (self._links - expected) * close
        residual -= close * residual.sum(axis=0) / count
        scatter = np.square(residual).sum(axis=0) / count
        variance = np.maximum(expected * (1 - expected), scatter) * close * self._noise
        slope = (1 - 2 * self._pooled) * self._steady  # of c·(1 − c), of which fuzziness is a sum
        fuzzy, spread = residual @ slope, variance @ slope**2
        return np.c_[residual, fuzzy, variance, spread * (fuzzy @ fuzzy) / max(spread.sum(), 1e-9)]

    def _statistics(self, scores: NDArray[np.float64]) -> NDArray[np.float64]:
        """A χ² between groups, less so as far as the networks within a group differ too."""
        groups, (homes, first) = self._groups, np.unique(self._home, return_index=True)
        sums = np.zeros((groups.shape[1], scores.shape[1]))
        sums[homes] = np.add.reduceat(scores, first) if len(first) else 0
        (residual, variance), (total, spread) = np.hsplit(sums, 2), np.hsplit(groups @ sums, 2)
        within = residual - variance * (groups.T @ (total / spread.clip(1e-9)))
        freedom = max(groups.shape[1] - len(groups), 1)
        scatter = (within**2 / (variance + _DAMPING)).sum(axis=0) / freedom
        return (total**2 / (spread + _DAMPING)).sum(axis=0) / np.maximum(scatter, 1)

    @property
    def _steady(self) -> Any:
        """A link that is usual in one group and rare in another is a matter of the consensus."""
        return ~((self.shares > 2 / 3).any(axis=0) & (self.shares < 1 / 3).any(axis=0))

    @property
    def values(self) -> NDArray[np.float64]:
        """For each group the share with each link, and then the fuzziness. NaN without matches."""
        count, shares = self.count, self.shares
        mismatch = np.nansum(2 * shares * (1 - shares) * count / (count - 1).clip(1), axis=1)
        return np.c_[shares, np.where(count.max(axis=1) > 1, mismatch, np.nan)]

    def observed(self) -> NDArray[np.float64]:
        """A difference must show both in the plain shares and once chance is allowed for."""
        return np.minimum(
            *(self._statistics(self._scores(x)) for x in (self._pooled, self._expected))
        )

    def maxima(self, rng: np.random.Generator, permutations: int) -> list[float]:
        """The largest statistic each time that the matches are dealt out anew."""
        scores = self._scores(self._expected)
        return [self._statistics(rng.permutation(scores)).max() for _ in range(permutations)]


def _p_values(one: _Contrast, other: _Contrast, null: list[float]) -> list[float]:
    """Both packings must show a difference, and in the same direction.

    With a few matches, permutations can make a trifle look extreme. So χ² sets a floor.
    """
    known = ~np.isnan(one.values + other.values)
    first, second = (np.where(known, each.values, 0) for each in (one, other))
    first -= known * first.sum(axis=0) / known.sum(axis=0).clip(1)
    observed = np.minimum(one.observed(), other.observed()) * ((first * second).sum(axis=0) > 0)
    floors = chdtrc((known.sum(axis=0) - 1).clip(1), observed).tolist()
    return [max(p_value(x, null), floor) for x, floor in zip(observed, floors, strict=True)]


def differences(
    found: Sequence[Evidence], group: NDArray[np.intp], alpha: float, jobs: Jobs
) -> list[tuple[Difference, ...]]:
    """For each motif, between the networks' groups. P-values allow for all links and motifs."""
    contrasts, templates = {}, [Template.of(each) for each in found]
    for study in dict.fromkeys(each.study for each in found):
        own = [index for index, each in enumerate(found) if each.study is study]
        listed = can_list(study)
        job = partial(samples, study, [templates[index] for index in own], listed)
        drawn = jobs.map(f"Close matches, n={study.size}", job, 1 + _NETWORKS[study.real.grown])
        for index, *each in zip(own, *drawn, strict=True):
            packings = zip(*each, strict=True)
            contrasts[index] = [_Contrast(real, null, group) for real, *null in packings]
    maxima = np.zeros(max(_PERMUTATIONS, round(1 / alpha)))
    for index in jobs.count("Testing differences", len(found)):
        rng = stream(found[index].study.seed, "dealing", index)
        maxima = np.maximum(maxima, contrasts[index][0].maxima(rng, len(maxima)))
    return [
        _records(found[index], one, _p_values(one, other, maxima.tolist()), alpha)
        for index, (one, other) in sorted(contrasts.items())
    ]


def _records(
    found: Evidence, contrast: _Contrast, p_values: list[float], alpha: float
) -> tuple[Difference, ...]:
    slots, count, values = found.study.model.slots, contrast.count, contrast.values
    links = [(i, j) for i, j in np.c_[slots.rows, slots.columns].tolist() if i != j]
    changed = shape_of(slots, found.members.consensus) ^ np.eye(slots.count, dtype=bool)
    codes = dict(
        zip(links, pattern_codes(slots.matrix(changed[slots.rows != slots.columns])), strict=True)
    )
    counts = np.c_[count, count.max(axis=1)].astype(int)
    records = (
        Difference(
            link=link,
            alike=tuple(x for x in links if link and x != link and codes[x] == codes[link]),
            values=tuple(None if np.isnan(x) else x for x in values[:, column].tolist()),
            matches=tuple(counts[:, column].tolist()),
            p_value=p_values[column],
            differs=p_values[column] <= alpha,
        )
        for column, link in enumerate([*links, None])
    )
    return tuple(sorted(records, key=lambda each: each.p_value))
