"""The paper's figure 3: predicted against observed frequencies of links."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, logit

from motifmodel.diagnostics.alignment import DRAWS, LEVEL, Alignment, rank, series
from motifmodel.diagnostics.replicates import draw_links
from motifmodel.ensembles import Slots
from motifmodel.inference.sigma0 import solve_sigma
from motifmodel.model.subgraphs import Subgraphs
from motifmodel.records import Check

_BINS = 10
_MOST_INSTANCES = 300
_MOST_PAIRED = 80


def _bin(chance: NDArray[np.float64]) -> NDArray[np.intp]:
    return np.minimum((chance * _BINS).astype(int), _BINS - 1)


def _replicates(alignment: Alignment, rows: NDArray[np.intp]) -> NDArray[np.bool_]:
    """The observed links, then draws from the fitted Q_σμ."""
    drawn = draw_links(alignment.fields, alignment.w[rows], DRAWS, alignment.rng("calibration"))
    return np.concatenate([alignment.links[None, rows], drawn])


def one_point(alignment: Alignment) -> Check:
    rows = alignment.sample(_MOST_INSTANCES)
    w = alignment.w[rows]
    chance = np.transpose(
        [field.weights @ field.chances(x) for field, x in zip(alignment.fields, w.T, strict=True)]
    )[w > 0]
    member = np.eye(_BINS, dtype=np.float32)[_bin(chance)]
    hits = _replicates(alignment, rows)[:, w > 0] @ member
    return _calibration(
        "one_point",
        "Calibration of single links",
        "Possible links are binned by their probability under the fitted model; counts are on top.",
        np.array([member.sum(axis=0), chance @ member]),
        hits,
        alignment,
        len(rows),
    )


def two_point(alignment: Alignment) -> Check:
    name, title = "two_point", "Calibration of pairs of links"
    reading = "The same for one link in two instances at once, which tests how alike they are."
    rows = alignment.sample(_MOST_PAIRED)
    links = _replicates(alignment, rows)
    totals, hits = np.zeros((2, _BINS)), np.zeros((len(links), _BINS))
    for slot, (field, w) in enumerate(zip(alignment.fields, alignment.w[rows].T, strict=True)):
        chances, c = field.chances(w[w > 0]), links[:, w > 0, slot].astype(np.float32)
        both = (chances.T * field.weights) @ chances
        bins = np.where(np.tri(len(both), k=-1, dtype=bool), _bin(both), -1)
        for index in np.unique(bins[bins >= 0]):
            member = bins == index
            totals[:, index] += member.sum(), both[member].sum()
            hits[:, index] += np.einsum("da,da->d", c @ member.astype(np.float32), c)
    if not totals[0].any():
        finding = "No two instances can have the same link."
        finding = "It needs two instances or more." if len(alignment) < 2 else finding
        return Check(name=name, title=title, reading=reading, data={}, finding=finding)
    return _calibration(name, title, reading, totals, hits, alignment, len(rows))


def _calibration(
    name: str,
    title: str,
    reading: str,
    totals: NDArray[Any],
    hits: NDArray[Any],
    alignment: Alignment,
    rows: int,
) -> Check:
    """``totals`` has each bin's size and expected hits; ``hits`` the observed, then replicates.

    Links in one slot rise and fall together, so binomial errors would be far too small. The band
    and the p-value come from the replicates.
    """
    filled = totals[0] > 0
    count = totals[0, filled]
    predicted, shares = totals[1, filled] / count, hits[:, filled] / count
    deviation = np.abs(shares - predicted)
    surprise = deviation / (shares.std(axis=0) + 0.5 / count)
    p_value, worst = rank(surprise.max(axis=1)), surprise[0].argmax()
    low, high = np.quantile(shares[1:], [0.025, 0.975], axis=0)
    flagged = p_value <= LEVEL
    finding = (
        f"Observed and predicted frequencies differ by {deviation[0] @ count / count.sum():.2f} on "
        f"average. The worst bin has {shares[0, worst]:.2f} against {predicted[worst]:.2f}, "
        f"{'beyond' if flagged else 'within'} what the model allows (p = {p_value:.2g})."
    )
    if flagged and predicted[worst] < min(0.5, shares[0, worst]):
        finding += " The search favours improbable links, which can cause this."
    return Check(
        name=name,
        title=title,
        reading=f"{reading} If the model fits, the points follow the diagonal within the band.",
        data=series(
            predicted=predicted,
            observed=shares[0],
            low=low,
            high=high,
            count=count,
            p_value=p_value,
        ),
        finding=finding + alignment.caution * flagged + alignment.scope(rows),
        flagged=flagged,
    )


FREQUENCY = Check(
    name="link_frequency",
    title="Link frequency in all candidates",
    reading=(
        "Node pairs of all candidates are binned by w, their chance of a link from degrees "
        "alone; counts are on top. Points near the curve mean that one reward σ describes all "
        "links. Candidates are chosen for their links, so expect some bins outside the band."
    ),
    data={},
)


def frequency(candidates: Subgraphs, slots: Slots, total: int) -> Check:
    """Figure 3a, from ``candidates`` that are a sample of ``total``."""
    possible = candidates.w > 0
    w, linked = candidates.w[possible].astype(float), candidates.links[possible]
    sigma = solve_sigma(candidates.w.astype(float), linked.sum() / len(candidates))
    chance = expit(logit(w) + sigma)
    position = np.log(w / w.min())
    bins = _bin(position / max(position.max(), 0.1))

    # Candidates overlap, and a node pair that is in m of them adds m² times its variance.
    source, target = (candidates.nodes[:, ends][possible] for ends in (slots.rows, slots.columns))
    if not slots.directed:
        source, target = np.minimum(source, target), np.maximum(source, target)
    keys = source.astype(np.int64) << 32 | target
    _, pair, repeats = np.unique(keys, return_inverse=True, return_counts=True)
    count = np.bincount(bins)

    def mean(values: NDArray[Any]) -> NDArray[np.float64]:
        return np.bincount(bins, values)[count > 0] / count[count > 0]

    observed, predicted, size = mean(linked), mean(chance), count[count > 0]
    half = 1.96 * np.sqrt(mean(repeats[pair] * chance * (1 - chance)) / size)
    scope = f" From {len(candidates):,} of the candidates." if len(candidates) < total else ""
    return replace(
        FREQUENCY,
        data=series(
            w=np.exp(mean(np.log(w))),
            observed=observed,
            predicted=predicted,
            low=np.maximum(predicted - half, 0),
            high=np.minimum(predicted + half, 1),
            count=size,
            sigma=sigma,
        ),
        finding=(
            f"The best curve has σ = {sigma:.2f}. Observed frequencies differ from it by "
            f"{np.abs(observed - predicted) @ size / size.sum():.2f} on average.{scope}"
        ),
    )
