"""The score of a given alignment as a function of its parameters, and its maximum."""

from __future__ import annotations

from typing import Any, NamedTuple

import jax
import numpy as np
from jax import Array
from numpy.typing import NDArray

from motifmodel.ensembles.partition import Strings, string_exponent
from motifmodel.inference.maximise import Estimate, estimates, maximise
from motifmodel.search.subgraphs import Group, Model, Subgraphs, padded, size_class
from motifmodel.terms import Term
from motifmodel.terms.builtin import MAX_PENALTY

SIGMA_RANGE = (-20.0, 30.0)


class Statistics(NamedTuple):
    """All that the score needs of an alignment, padded to a size class."""

    k: Any
    w: Any
    p: Any
    counts: tuple[Any, ...]
    bases: tuple[Any, ...]
    null: Any  # Σ log(P_σ₀ / P_0)

    @staticmethod
    def of(model: Model, members: Subgraphs) -> Statistics:
        k, w = members.links.sum(axis=0, dtype=float), members.w.astype(float)
        null = model.sigma0 * k.sum() - np.log1p(w * np.expm1(model.sigma0)).sum()
        w = padded(w, size_class(len(members)))
        return Statistics(k, w, float(len(members)), members.level_counts(model), model.bases, null)


def bounds(parameters: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The box in which σ, μ and the terms' penalties are fitted."""
    return tuple(np.array([SIGMA_RANGE, *[(0.0, MAX_PENALTY)] * (parameters - 1)]).T)


def _score(terms: tuple[Term, ...], data: Statistics, strings: Strings, parameters: Array) -> Array:
    """Equation 10 with the exact Z, plus the terms."""
    sigma, mu = parameters[0], parameters[1]
    total = (string_exponent(data.k, data.p, sigma, mu) - strings.log_z(sigma, mu)).sum()
    for index, term in enumerate(terms):
        penalty, base = parameters[2 + index], data.bases[index]
        total += term.log_ratio(data.counts[index], penalty, base, data.p, len(data.w))
    return total - data.null


@jax.jit(static_argnums=0)
def _maximum(terms: tuple[Term, ...], data: Statistics, start: Array, free: Array) -> Any:
    strings = Strings.of(data.w, data.p)
    low, high = map(jax.numpy.asarray, bounds(len(start)))
    return maximise(lambda x: _score(terms, data, strings, x) / data.p, start, free, low, high)


@jax.jit(static_argnums=0)
def _hessian(terms: tuple[Term, ...], data: Statistics, parameters: Array) -> Array:
    strings = Strings.of(data.w, data.p)
    return jax.hessian(lambda x: _score(terms, data, strings, x))(parameters)


def refit(model: Model, group: Group, free: NDArray[np.bool_]) -> Group:
    """The group with its ``free`` parameters at their maximum, and with its exact score."""
    if not len(group.members):
        return group._replace(score=0.0, converged=True)
    data = Statistics.of(model, group.members)
    with jax.enable_x64(True):
        best, score, converged = jax.device_get(_maximum(model.terms, data, group.parameters, free))
    return Group(group.members, np.array(best), float(score) * data.p, bool(converged))


def uncertainty(model: Model, group: Group, free: NDArray[np.bool_]) -> list[Estimate]:
    """Each parameter of a fitted group, with its standard error given the alignment."""
    with jax.enable_x64(True):
        hessian = _hessian(model.terms, Statistics.of(model, group.members), group.parameters)
    return estimates(group.parameters, hessian, free, *bounds(len(free)))
