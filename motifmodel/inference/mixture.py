"""Mixtures of templates for a set of subgraphs, by variational Bayes.

A subgraph comes from one template, in one of the n! node orders. Each link or level is then drawn
from that template's own probabilities, which have Dirichlet priors. Both choices are summed over,
so the bound on the evidence rewards a second template only for what node orders cannot explain.
Large subgraphs come aligned, and the sum over the orders near their own is still a lower bound.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import digamma, gammaln

from motifmodel.model.alignments import Alignments, alignments
from motifmodel.model.likelihood import Model
from motifmodel.model.subgraphs import Subgraphs
from motifmodel.network.symmetry import symmetry_count
from motifmodel.search.orders import LARGEST_TRIED

_STEPS, _TOLERANCE = 40, 0.02  # the bound is then settled to far less than decides a split
_FAVOUR = 10.0  # in instances: a position is expected to have its own level about nine times in ten
_UNDECIDED = 0.1  # the share of positions that are expected to favour no level

Counts = list[NDArray[np.float64]]
"""For the links, then for each term, the instances (positions, levels) of one template."""


class Mixture(NamedTuple):
    evidence: float
    homes: NDArray[np.intp]
    """Each subgraph's likeliest template."""
    orders: NDArray[np.intp]
    """The number of its likeliest node order there."""


def mixed_orders(model: Model) -> Alignments:
    return alignments(model.slots, LARGEST_TRIED)


class Sample:
    """Subgraphs with their links and levels one-hot. Self-links are left out."""

    def __init__(self, model: Model, subgraphs: Subgraphs) -> None:
        slots = model.slots
        links = np.where(slots.rows == slots.columns, -1, subgraphs.links.astype(int))
        self._slots, self._left_out = slots, -mixed_orders(model).log_share
        self._places = mixed_orders(model).places(model.ons)
        self._seen = []
        for levels in (links, *subgraphs.levels):
            used = np.unique(levels[levels >= 0])
            self._seen.append((levels[..., None] == used).astype(np.float32))
        self._features = np.concatenate([x.reshape(len(x), -1) for x in self._seen], axis=1)

    def __len__(self) -> int:
        return len(self._features)

    def counts(self, rows: Any) -> Counts:
        """The template of some rows, in their present node order."""
        return [seen[rows].sum(axis=0, dtype=float) for seen in self._seen]

    def mixture(self, templates: Sequence[Counts], *, shapeless: bool = False) -> Mixture:
        """Iterate from these templates to a maximum of the bound.

        If the last is ``shapeless``, all its positions have the same probabilities.
        """
        sizes, evidence = np.ones(len(templates)), -np.inf
        for _ in range(_STEPS):
            shares, penalty = _posterior(sizes[None], *_flat(len(sizes)))
            fits = []
            for index, template in enumerate(templates):
                pooled = shapeless and index == len(sizes) - 1  # it fits alike in every order
                fit, cost = self._log_likelihoods(template, pooled)
                fits.append(fit + np.float32(shares[0, index] + pooled * self._left_out))
                penalty += cost
            joint = np.concatenate(fits, axis=1)
            top = joint.max(axis=1, keepdims=True)
            weights = np.exp(joint - top)
            total = weights.sum(axis=1, keepdims=True)
            evidence, last = float(np.sum(top + np.log(total), dtype=float) - penalty), evidence
            if evidence - last < _TOLERANCE:
                break
            each = np.split(weights / total, len(templates), axis=1)
            templates, sizes = [self._recount(x) for x in each], np.array([x.sum() for x in each])
        # The bound covers one maximum, and each other order of a template's roles is one more.
        for links, *_ in templates[: len(templates) - shapeless]:
            likely = self._slots.matrix(2 * links[:, -1] > links.sum(axis=1))
            evidence += math.log(math.factorial(len(likely)) / symmetry_count(likely))
        by_home = joint.reshape(len(joint), len(sizes), -1)
        homes = np.logaddexp.reduce(by_home, axis=2).argmax(axis=1)
        return Mixture(evidence, homes, by_home[np.arange(len(joint)), homes].argmax(axis=1))

    def _log_likelihoods(self, template: Counts, pooled: bool) -> tuple[NDArray[np.float32], float]:
        moved, cost = [], 0.0
        for counts, places in zip(template, self._places, strict=True):
            if pooled:
                logs, divergence = _posterior(counts.sum(axis=0)[None], *_flat(counts.shape[1]))
            else:
                logs, divergence = _posterior(counts, *_priors(counts.shape[1]))
            logs = np.broadcast_to(logs, counts.shape)
            moved.append(logs.astype(np.float32)[places].reshape(len(places), -1))
            cost += divergence
        return self._features @ np.concatenate(moved, axis=1).T, cost

    def _recount(self, weights: NDArray[np.float32]) -> Counts:
        template: list[Any] = []
        for seen, places in zip(self._seen, self._places, strict=True):
            _, positions, levels = seen.shape
            own = weights.T @ seen.reshape(len(seen), -1)
            target = places[..., None] * levels + np.arange(levels)
            counts = np.bincount(target.ravel(), own.ravel(), positions * levels)
            template.append(counts.reshape(positions, levels))
        return template


def _posterior(
    counts: NDArray[np.float64], priors: NDArray[np.float64], weights: NDArray[np.float64]
) -> tuple[NDArray[np.float64], float]:
    """For each row of counts the expected log-probabilities, and the divergence from the prior.

    The prior is a mixture of the Dirichlet laws in the rows of ``priors``.
    """
    if not counts.size:
        return counts, 0.0
    alpha = counts + priors[:, None]
    marginal = _log_beta(alpha) - (_log_beta(priors) - np.log(weights))[:, None]
    total = np.logaddexp.reduce(marginal, axis=0)
    logs = digamma(alpha) - digamma(alpha.sum(axis=-1, keepdims=True))
    logs = np.sum(np.exp(marginal - total)[..., None] * logs, axis=0)
    return logs, float(np.sum(counts * logs) - total.sum())


def _log_beta(alpha: NDArray[np.float64]) -> NDArray[np.float64]:
    return gammaln(alpha).sum(axis=-1) - gammaln(alpha.sum(axis=-1))


def _flat(levels: int) -> tuple[Any, Any]:
    return np.ones((1, levels)), np.ones(1)


def _priors(levels: int) -> tuple[Any, Any]:
    """One prior for each level that a position may favour, and one for none, with their weights."""
    share = 1 / max(levels, 1)
    priors = np.eye(levels + 1, levels) * _FAVOUR + 2 * share
    return priors, np.append(np.full(levels, (1 - _UNDECIDED) * share), _UNDECIDED)
