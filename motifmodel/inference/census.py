"""The counts of all patterns, compared with those of randomised networks."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from motifmodel.errors import InputError
from motifmodel.inference.ranks import ALPHA, z_score
from motifmodel.network.counting import SIZES, count_patterns, estimate_steps
from motifmodel.network.graph import Network
from motifmodel.network.names import name_of, pattern_of
from motifmodel.records import PatternClass
from motifmodel.runtime.jobs import Jobs

FEWEST_COPIES = 19
"""With fewer, no p-value reaches ``ALPHA``."""

_STEPS_PER_MINUTE = 1.5e10  # measured on one core; only the wording of a refusal depends on it
_MOST_STEPS = 60 * _STEPS_PER_MINUTE
RATIO_OFFSET = 4  # Milo et al.'s ε, which keeps the ratio of two small counts small
# Lower, and chance clumps of rare patterns hide real findings in networks with hubs. Higher, and a
# pattern that chance never gives needs more than ten subgraphs to stand out among a few dozen.
_CLUMPING = 0.4
_TIE = 1e-9


def check_effort(network: Network, size: int, copies: int) -> None:
    """Raise InputError if counting the network and as many copies would take too long."""
    each = estimate_steps(network, size)
    if each * (copies + 1) <= _MOST_STEPS:
        return
    remedies = [f"choose -n {size - 1}"] if size > SIZES[0] else []
    affordable = int(_MOST_STEPS / each) - 1
    if affordable >= FEWEST_COPIES:
        remedies.append(f"lower --null-networks to {affordable}")
    elif affordable >= 0:
        remedies.append("take the counts alone with --null-networks 0")
    remedies.append("keep fewer links, as with --top")
    steps = each * (copies + 1)
    raise InputError(
        f"Counting the patterns of {size} nodes{f' in {copies + 1:,} networks' * (copies > 0)} "
        f"would take about {steps:.1e} steps, or {steps / _STEPS_PER_MINUTE / 60:,.1f} hours of "
        f"one core, and the limit is {_MOST_STEPS:.1e}: {', or '.join(remedies)}."
    )


@dataclass
class _Counting:
    """The job for one copy. Threads share it, so that ``stopped`` ends those under way."""

    copy: Callable[[int], Network]
    size: int
    stopped: bool = False

    def __call__(self, index: int) -> list[list[int]]:
        counts = count_patterns(self.copy(index), self.size, lambda: self.stopped)
        return [list(counts), list(counts.values())]


def take_census(
    network: Network, size: int, copy: Callable[[int], Network], copies: int, jobs: Jobs
) -> tuple[PatternClass, ...]:
    """Every pattern of the network or of a copy: the enriched, the depleted, and then the rest.

    The first two groups are ordered by their ratio to chance, and the last by count.
    """
    for _ in jobs.count("Counting", 1):
        real = count_patterns(network, size)
    job = _Counting(copy, size)
    try:
        null = jobs.map(f"Randomised networks, n={size}", job, copies, keep=True)
    finally:
        job.stopped = True
    ids = sorted(set(real).union(*(found for found, _ in null)))
    counts = np.zeros((1 + copies, len(ids)))
    for row, (found, numbers) in enumerate([[list(real), list(real.values())], *null]):
        counts[row, np.searchsorted(ids, found)] = numbers
    classes = []
    for number in ids:
        pattern = pattern_of(number, size)
        classes.append(
            PatternClass(
                pattern=tuple(map(tuple, pattern.tolist())),
                mfinder_id=number,
                name=name_of(pattern, network.directed),
                count=real.get(number, 0),
            )
        )
    return tuple(sorted(_compared(classes, counts) if copies and ids else classes, key=_place))


def _place(found: PatternClass) -> tuple[bool, bool, float]:
    size = abs(found.ratio_profile or 0) if found.enriched or found.depleted else found.count
    return not found.enriched, not found.depleted, -size


def _compared(classes: list[PatternClass], counts: NDArray[np.float64]) -> list[PatternClass]:
    real, null = counts[0], counts[1:]
    expected = null.mean(axis=0)
    z = [z_score(count, samples) for count, samples in zip(real, null.T, strict=True)]
    more, fewer = corrected_p_values(counts).tolist()
    # Milo et al., Science 303:1538 (2004): each profile is scaled to length 1.
    profile = _unit(np.array([score or 0.0 for score in z]))
    ratios = _unit((real - expected) / (real + expected + RATIO_OFFSET))
    return [
        replace(
            found,
            expected=float(expected[k]),
            spread=float(null[:, k].std(ddof=1)) if len(null) > 1 else None,
            z=z[k],
            p_value=more[k],
            p_value_rarer=fewer[k],
            enriched=more[k] <= ALPHA,
            depleted=fewer[k] <= ALPHA,
            profile=None if z[k] is None else profile[k],
            ratio_profile=ratios[k],
        )
        for k, found in enumerate(classes)
    ]


def _unit(values: NDArray[np.float64]) -> list[float]:
    return (values / (np.linalg.norm(values) or 1)).tolist()


def corrected_p_values(counts: NDArray[np.float64]) -> NDArray[np.float64]:
    """For each column, the p-values of row 0 being too high and too low among the rows.

    This is Westfall and Young's step-down maximum, over all columns and both directions. Every
    row is treated alike, so if the rows are exchangeable, the chance that any p-value is at most
    α is at most α.
    """
    scaled = departures(counts)
    return step_down(np.hstack([scaled, -scaled])).reshape(2, -1)


def step_down(scaled: NDArray[np.float64]) -> NDArray[np.float64]:
    """For each column of `departures`, the corrected p-value of row 0 being too high."""
    order = np.argsort(scaled[0], kind="stable")
    largest = np.maximum.accumulate(scaled[:, order], axis=1)
    reached = (largest >= scaled[0, order] - _TIE).mean(axis=0)
    p_values = np.empty(len(order))
    p_values[order] = np.maximum.accumulate(reached[::-1])[::-1]
    return np.where(scaled[0] > 0, p_values, 1.0)


def departures(counts: NDArray[np.float64]) -> NDArray[np.float64]:
    """Each count's z among the other rows, damped where those are mostly zero.

    Rare patterns come in clumps: one chance triangle at a hub makes dozens of larger subgraphs.
    Undamped, some such pattern would give nearly every randomised network a huge maximum. The
    added variance grows more slowly than the squared count, so a large enough count still tells.
    """
    others = len(counts) - 1
    centred = counts - counts.mean(axis=0)
    excess = centred * (others + 1) / others
    variance = ((centred**2).sum(axis=0) - centred * excess).clip(min=0) / max(others - 1, 1)
    absent = ((counts == 0).sum(axis=0) - (counts == 0)) / others
    return excess / np.sqrt(variance + 1 + _CLUMPING * absent**2 * counts**1.5)
