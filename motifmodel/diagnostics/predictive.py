"""Statistics that the fit does not match by construction, against replicates of the alignment.

Replicates keep the consensus. Their distribution is then free of σ and μ, so the p-values lose
nothing to the fitting of either.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from motifmodel.diagnostics.alignment import LEVEL, Alignment, rank, series
from motifmodel.records import Check
from motifmodel.search.orders import row_keys

_BARS = "Bars: sets of instances drawn from the model, with the same consensus."


def link_spread(links: NDArray[np.bool_]) -> NDArray[np.float64]:
    """The standard deviation of the link number, for each set (sets, instances, slots)."""
    return links.sum(axis=2).std(axis=1)


def pattern_count(links: NDArray[np.bool_]) -> NDArray[np.int_]:
    codes = np.sort(row_keys(links.reshape(-1, links.shape[2])).reshape(links.shape[:2]), axis=1)
    return 1 + np.count_nonzero(codes[:, 1:] != codes[:, :-1], axis=1)


def _joint_variation(links: NDArray[np.bool_]) -> NDArray[np.float64]:
    """The variance along the first principal axis of the links' residuals."""
    residuals = links[..., (links != links[0]).any(axis=(0, 1))].astype(np.float32)
    if not residuals.size:
        return np.zeros(len(links))
    residuals -= residuals.mean(axis=0)
    covariance = residuals.transpose(0, 2, 1) @ residuals / links.shape[1]
    return np.linalg.eigvalsh(covariance.astype(float))[:, -1]


class Statistic(NamedTuple):
    """``above`` and ``below`` say what a departure means. With no ``below``, none is tested."""

    name: str
    title: str
    reading: str
    measure: Callable[[NDArray[np.bool_]], NDArray[Any]]
    above: str
    below: str = ""

    def __call__(self, alignment: Alignment) -> Check:
        values = self.measure(alignment.redrawn)
        words: dict[str, Any] = {"name": self.name, "title": self.title, "reading": self.reading}
        if np.ptp(values) < 1e-6:
            return Check(**words, data={}, finding="The consensus leaves it no room to vary.")
        upper, lower = rank(values), rank(-values)
        p_value = min(1.0, 2 * upper, 2 * lower) if self.below else upper
        low, high = np.quantile(values[1:], [0.025, 0.975], method="nearest")
        finding = (
            f"Observed {values[0]:.3g}; 95% of the model's draws give {low:.3g} to {high:.3g} "
            f"(p = {p_value:.2g})."
        )
        if p_value <= LEVEL:
            finding += f" {self.above if upper < lower else self.below}{alignment.caution}"
        return Check(
            **words,
            data=series(observed=values[0], replicates=values[1:], p_value=p_value),
            finding=finding + alignment.scope(alignment.redrawn.shape[1]),
            flagged=p_value <= LEVEL,
        )


spread = Statistic(
    "links_per_instance",
    "Spread of links per instance",
    f"{_BARS} A line to their right means that dense and sparse instances are mixed. The search "
    "drops sparse instances, which moves the line to the left.",
    link_spread,
    "Instances differ more in their number of links than the model allows.",
    "Instances differ less in their number of links than the model expects.",
)
distinct = Statistic(
    "distinct_patterns",
    "Number of distinct patterns",
    f"{_BARS} A line to their left means that a few exact variants recur. Here self-links and "
    "the order of roles tell patterns apart.",
    pattern_count,
    "The instances are more varied than the model allows.",
    "Some exact variants recur more than the model allows.",
)
together = Statistic(
    "mixture",
    "One motif or several",
    f"{_BARS} In one motif, links vary independently. A line to the right of the bars means "
    "that they come and go in sets, as in a mixture of motifs.",
    _joint_variation,
    "Links come and go in sets: compare the variants, or try fit with more --motifs.",
)
