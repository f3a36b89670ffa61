"""Whether a motif's links, or its fuzziness, differ between networks.

Its instances would not do for that: they were cut by a score that counts the link in question, and
a variant may have gone to another motif. So each link is judged on *close matches*, which are
chosen by their other links alone. Randomised networks show how many of those are chance.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import logit

from motifmodel.inference.excess import TIE, best_cut
from motifmodel.inference.occurrence import Evidence
from motifmodel.inference.ranks import p_value
from motifmodel.inference.study import Study
from motifmodel.model.likelihood import Field
from motifmodel.network.packing import pack
from motifmodel.network.patterns import link_indices
from motifmodel.network.symmetry import pattern_codes
from motifmodel.records import Difference
from motifmodel.runtime.jobs import Jobs
from motifmodel.runtime.streams import stream
from motifmodel.search.grown import Wanted
from motifmodel.search.matching import Matched
from motifmodel.search.shapes import shape_of
from motifmodel.search.space import Space

PERMUTATIONS = 999
_NETWORKS = 10, 4  # that show chance: beside a list, and where matches are many and dear to grow
_TOLERANCE = 0.1  # no link of the template is surer than this, so that its variants match too
_COVERED = 0.9  # of the instances are as near to the shape as a close match must be
_DAMPING = 1.0  # added to a variance: one rare link in a small sample must not set the maximum


class _Template(NamedTuple):
    field: Field
    shape: NDArray[np.bool_]
    radius: int
    """The other links in which a close match may differ from the shape."""

    @staticmethod
    def of(found: Evidence) -> _Template:
        model, members = found.study.model, found.members
        apart, shape = (
            model.slots.rows != model.slots.columns,
            shape_of(model.slots, members.consensus),
        )
        w = members.w.mean(axis=0).clip(members.w[:, shape | ~shape.any()].mean() / 10, _TOLERANCE)
        odds = logit(members.consensus.clip(_TOLERANCE, 1 - _TOLERANCE)) - logit(w)
        # Unequal fields align equal patterns alike, in whatever order their nodes come.
        odds += np.random.default_rng(0).uniform(0, 0.05, len(odds))
        radius = np.quantile((members.links != shape)[:, apart].sum(axis=1), _COVERED)
        return _Template(model.levelless(odds * apart), shape, max(1, round(radius)))


class _Sample(NamedTuple):
    """Disjoint subgraphs like a template, by network. Columns are its links, self-links aside."""

    home: NDArray[np.intp]
    links: NDArray[np.bool_]
    rest: NDArray[np.float64]
    """The merit that it would have without this link; −∞ if the others are too unlike the shape."""
    background: NDArray[np.float64]
    """The chance of this link, were it no part of a motif."""


def _sample(space: Space, template: _Template, mutual: NDArray[np.float64]) -> _Sample:
    union: Any = space.network
    slots, field, parts = space.model.slots, template.field, []
    apart = slots.rows != slots.columns
    for table in space.proposals([Wanted(field)]):
        matches = table.match(field)
        kinds = table.subgraphs[np.unique(table.kinds.of_row, return_index=True)[1]]
        unlike = (kinds.reorder(space.model, matches.orders).links != template.shape)[:, apart]
        near = (unlike.sum(axis=1) <= template.radius + 1)[table.kinds.of_row]
        rows = np.flatnonzero(near & (table.subgraphs.nodes >= 0).all(axis=1))
        parts.append(Matched.of(matches, rows, (matches.gain + table.null_ratio)[rows]))
    nodes = Matched.ranked(parts).nodes
    nodes = nodes[pack(nodes, np.arange(len(nodes)))]
    found = space.subgraphs(nodes[np.argsort(union.home(nodes), kind="stable")])
    home, links = union.home(found.nodes), found.links[:, apart] > 0
    unlike = links != template.shape[apart]
    rest = field.merit(found)[:, None] - links * field.links[apart]
    rest[unlike.sum(axis=1, keepdims=True) - unlike > template.radius] = -np.inf
    # The null keeps mutual pairs, of which w knows nothing.
    returned = found.links[:, slots.reverse] * mutual[home, None]
    return _Sample(home, links, rest, np.maximum(found.w, returned)[:, apart])


def _samples(study: Study, templates: Sequence[_Template], index: int) -> list[_Sample]:
    """Of the real networks for index 0, and otherwise of randomised ones."""
    space = study.randomised("differences", index) if index else study.real
    union: Any = study.network
    ends = np.c_[union.source, union.target][union.source != union.target]
    returned = (link_indices(union, ends)[:, 1, 0] >= 0) & union.directed
    mutual = union.tally(ends, returned) / union.tally(ends)
    return [_sample(space, template, mutual) for template in templates]


def _sums(values: NDArray[Any], home: NDArray[np.intp], count: int) -> NDArray[np.float64]:
    return np.eye(count)[home].T @ values


class _Contrast:
    """The close matches of one motif, with what each would have if the networks did not differ.

    Of a network's close matches, the share that chance gives has a link as often as in randomised
    networks. The others have it with one common probability, or else as background.
    """

    def __init__(self, real: _Sample, null: Sequence[_Sample], group: NDArray[np.intp]) -> None:
        chance = _Sample(*map(np.concatenate, zip(*null, strict=True)))
        cuts = [
            best_cut(np.sort(ours[ours > -np.inf])[::-1], theirs, len(null), wide=True).cost - TIE
            for ours, theirs in zip(real.rest.T, chance.rest.T, strict=True)
        ]
        close, alike = real.rest >= cuts, (chance.rest >= cuts) / len(null)
        self._groups = np.eye(group.max() + 1)[group].T
        real, close = _Sample(*(x[close.any(axis=1)] for x in real)), close[close.any(axis=1)]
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

    def _scores(self, expected: Any, steady: NDArray[np.bool_]) -> NDArray[np.float64]:
        """Each match's residuals, then their variances: for each link, and last for fuzziness."""
        residual = (self._links - expected) * self._close
        variance = expected * (1 - expected) * self._close * self._noise
        slope = (1 - 2 * self._pooled) * steady  # of c·(1 − c), of which fuzziness is a sum
        residual, variance = np.c_[residual, residual @ slope], np.c_[variance, variance @ slope**2]
        residual -= variance * residual.sum(axis=0) / variance.sum(axis=0).clip(1e-9)
        variance[:, -1] *= np.square(residual[:, -1]).sum() / max(variance[:, -1].sum(), 1e-9)
        return np.hstack([residual, variance])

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

    def test(self, rng: np.random.Generator, permutations: int) -> tuple[Any, Any]:
        """The statistics, and their maximum each time that the matches are dealt out anew.

        A difference must show both in the plain shares and once chance is allowed for.
        """
        # A link that is usual in one group and not in another is a matter of the consensus.
        steady = ~((self.shares > 2 / 3).any(axis=0) & (self.shares < 1 / 3).any(axis=0))
        plain, scores = (self._scores(x, steady) for x in (self._pooled, self._expected))
        maxima = [self._statistics(rng.permutation(scores)).max() for _ in range(permutations)]
        return np.minimum(self._statistics(plain), self._statistics(scores)), maxima


def differences(
    found: Sequence[Evidence], group: NDArray[np.intp], alpha: float, jobs: Jobs
) -> list[tuple[Difference, ...]]:
    """For each motif, between the networks' groups. P-values allow for all links and motifs."""
    contrasts, templates = {}, [_Template.of(each) for each in found]
    for study in dict.fromkeys(each.study for each in found):
        own = [index for index, each in enumerate(found) if each.study is study]
        job = partial(_samples, study, [templates[index] for index in own])
        samples = jobs.map(f"Close matches, n={study.size}", job, 1 + _NETWORKS[study.real.grown])
        for index, real, *null in zip(own, *samples, strict=True):
            contrasts[index] = _Contrast(real, null, group)
    permutations = max(PERMUTATIONS, round(1 / alpha))
    tests = [
        contrasts[index].test(stream(found[index].study.seed, "dealing", index), permutations)
        for index in jobs.count("Testing differences", len(found))
    ]
    null = np.max([maxima for _, maxima in tests], axis=0).tolist() if tests else []
    return [
        _records(each, contrasts[index], [p_value(x, null) for x in tests[index][0]], alpha)
        for index, each in enumerate(found)
    ]


def _records(
    found: Evidence, contrast: _Contrast, p_values: list[float], alpha: float
) -> tuple[Difference, ...]:
    slots, count, shares = found.study.model.slots, contrast.count, contrast.shares
    links = [(i, j) for i, j in np.c_[slots.rows, slots.columns].tolist() if i != j]
    changed = shape_of(slots, found.members.consensus) ^ np.eye(slots.count, dtype=bool)
    codes = dict(
        zip(links, pattern_codes(slots.matrix(changed[slots.rows != slots.columns])), strict=True)
    )
    mismatch = np.nansum(2 * shares * (1 - shares) * count / (count - 1).clip(1), axis=1)
    values = np.c_[shares, np.where(count.max(axis=1) > 1, mismatch, np.nan)]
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
