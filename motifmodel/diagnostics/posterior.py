"""Draws of σ and μ given the alignment, as ArviZ data."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from motifmodel.arguments import number, whole
from motifmodel.diagnostics.alignment import read_alignment, series
from motifmodel.diagnostics.arviz_data import as_arviz, convergence
from motifmodel.errors import InputError
from motifmodel.records import Check, Record

R = TypeVar("R", bound=Record)

NAMES = ("sigma", "mu")
_MOST_SHOWN = 1000
_BOTH_FIXED = "Both sigma and mu were fixed, so there is no posterior"


def draw_posterior(
    record: Record,
    motif: int = 0,
    *,
    draws: int = 1000,
    warmup: int = 500,
    chains: int = 4,
    seed: int | None = None,
    sigma_scale: float = 10.0,
    mu_scale: float = 10.0,
) -> Any:
    """Sample by NUTS, with the exact Z, under σ ~ Normal(0, sigma_scale), μ ~ HalfNormal(mu_scale).

    A parameter that the fit held fixed stays fixed, and is listed in ``constant_data``.
    ``seed`` is by default that of the result.
    """
    alignment, free = read_alignment(record, motif), _free(record)
    if record.motifs[motif].ensemble:
        raise InputError("The posterior is that of the paper's ensemble: fit without your own.")
    if not free.any():
        raise InputError(f"{_BOTH_FIXED}: fit again with at least one of them free.")
    seed = whole("seed", alignment.seed if seed is None else seed, 0)
    steps = whole("chains", chains, 1), whole("warmup", warmup, 50), whole("draws", draws, 10)
    given = {"sigma_scale": sigma_scale, "mu_scale": mu_scale}
    scales = np.array([number(name, scale, 1e-3, 1e3) for name, scale in given.items()])

    from motifmodel.diagnostics.nuts import sample  # imports BlackJAX, which is slow

    alignment = replace(alignment, seed=seed)
    parameters, counts, stats = sample(alignment, free, scales, *steps)
    groups = {
        "posterior": {name: parameters[..., i] for i, name in enumerate(NAMES) if free[i]},
        "sample_stats": stats,
        "posterior_predictive": _summaries(counts, len(alignment)),
        "observed_data": _summaries(alignment.links.sum(axis=0), len(alignment)),
        "constant_data": {name: parameters[0, 0, i] for i, name in enumerate(NAMES) if not free[i]},
    }
    data = as_arviz({k: group for k, group in groups.items() if group}, alignment.slots.names)
    priors = f"sigma ~ Normal(0, {sigma_scale:g})", f"mu ~ HalfNormal({mu_scale:g})"
    data.posterior.attrs["priors"] = ", ".join(np.array(priors)[free])
    return data


def _free(record: Record) -> NDArray[np.bool_]:
    return np.array([record.settings.get(name) is None for name in NAMES])


def _summaries(k: NDArray[Any], p: int) -> dict[str, NDArray[Any]]:
    consensus = k / p
    return {
        "consensus": consensus,
        "mean_links": consensus.sum(axis=-1),
        "fuzziness": 2 * (consensus * (1 - consensus)).sum(axis=-1),
    }


def with_posterior(result: R) -> tuple[R, Any]:
    """The result with a check of the posterior added to its first motif, and the draws.

    If there is nothing to draw, the result gets a note instead: it must not be lost for that.
    """
    if not _free(result).any():
        return replace(result, notes=(*result.notes, f"{_BOTH_FIXED} to save.")), None
    data, first = draw_posterior(result), result.motifs[0]
    check = _check(result, data)
    checks = (*(each for each in first.checks if each.name != check.name), check)
    return replace(result, motifs=(replace(first, checks=checks), *result.motifs[1:])), data


def _check(record: Record, data: Any) -> Check:
    motif = record.motifs[0]
    drawn = {name: data.posterior[name].values for name in NAMES if name in data.posterior}
    r_hats, sizes = zip(*map(convergence, drawn.values()), strict=True)
    r_hat, effective = max(r_hats), min(sizes)
    diverging = data.sample_stats["diverging"].values
    flagged = bool(r_hat > 1.01 or effective < 400 or diverging.mean() > 0.01)
    sentences = []
    for name, values in drawn.items():
        low, median, high = np.quantile(values, [0.025, 0.5, 0.975])
        sentence = f"{_symbols(name)} = {median:.2f}, with 95% from {low:.2f} to {high:.2f}"
        unbounded = getattr(motif, name) is None
        sentences.append(sentence + (" (the data alone do not bound it)." if unbounded else "."))
    sentences.append(
        f"R-hat {r_hat:.3f}, {effective:,.0f} effective draws of {diverging.size:,}, "
        f"{diverging.sum() or 'no'} divergent."
    )
    if flagged:
        sentences.append("The chains mixed poorly: try result.posterior() with more warmup.")
    shown = {name: x.ravel()[:: math.ceil(x.size / _MOST_SHOWN)] for name, x in drawn.items()}
    return Check(
        name="posterior",
        title="Posterior of σ and μ",
        reading=(
            f"Draws under the priors {_symbols(data.posterior.attrs['priors'])}. They hold the "
            "alignment fixed, and so leave out the uncertainty about its instances."
        ),
        data=series(**dict(zip(NAMES, motif.evaluated_at, strict=True)) | shown),
        finding=" ".join(sentences),
        flagged=flagged,
    )


def _symbols(text: str) -> str:
    return text.replace("sigma", "σ").replace("mu", "μ")
