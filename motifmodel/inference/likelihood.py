"""The score of a given alignment as a function of its parameters, and its maximum."""

from __future__ import annotations

from typing import Any, NamedTuple

import jax
import numpy as np
from jax import Array
from numpy.typing import NDArray

from motifmodel.ensembles.partition import Strings, string_exponent
from motifmodel.ensembles.quadrature import Quadrature
from motifmodel.inference.maximise import Estimate, estimates, maximise
from motifmodel.search.subgraphs import Group, Model, Subgraphs, padded, size_class
from motifmodel.terms import Term
from motifmodel.terms.builtin import MAX_PENALTY

SIGMA_RANGE = (-20.0, 30.0)
_LARGEST_RECURSION = 256
_GENTLE_PENALTY = 4.0

_strings = jax.jit(Strings.of)


class Statistics(NamedTuple):
    """All that the score needs of an alignment. Build it under ``jax.enable_x64``."""

    k: Any
    p: Any
    strings: Strings | Quadrature
    counts: tuple[Any, ...]
    bases: tuple[Any, ...]
    null: Any  # Σ log(P_σ₀ / P_0)
    room: Any  # its length is the size class of p

    @staticmethod
    def of(model: Model, members: Subgraphs, mu: float = 0.0) -> Statistics:
        k, w, p = members.links.sum(axis=0, dtype=float), members.w.astype(float), len(members)
        null = model.sigma0 * k.sum() - np.log1p(w * np.expm1(model.sigma0)).sum()
        rows = size_class(p)
        strings = (
            _strings(padded(w, rows), float(p)) if p <= _LARGEST_RECURSION else Quadrature.of(w, mu)
        )
        room = np.zeros(rows if model.terms else 0, bool)
        counts = members.level_counts(model)
        return Statistics(k, float(p), strings, counts, model.bases, null, room)

    def parts(self, terms: tuple[Term, ...], parameters: Array) -> Array:
        """Equation 10, then each term's part of the score."""
        sigma, mu = parameters[0], parameters[1]
        links = string_exponent(self.k, self.p, sigma, mu) - self.strings.log_z(sigma, mu)
        rest = (
            term.log_ratio(self.counts[i], parameters[2 + i], self.bases[i], self.p, len(self.room))
            for i, term in enumerate(terms)
        )
        return jax.numpy.stack([links.sum() - self.null, *rest])


def bounds(parameters: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The box in which σ, μ and the terms' penalties are fitted."""
    return tuple(np.array([SIGMA_RANGE, *[(0.0, MAX_PENALTY)] * (parameters - 1)]).T)


@jax.jit(static_argnums=0)
def _maximum(terms: tuple[Term, ...], data: Statistics, start: Array, free: Array) -> Any:
    low, high = map(jax.numpy.asarray, bounds(len(start)))
    return maximise(lambda x: data.parts(terms, x).sum() / data.p, start, free, low, high)


@jax.jit(static_argnums=0)
def _parts_and_hessian(terms: tuple[Term, ...], data: Statistics, parameters: Array) -> Any:
    hessian = jax.hessian(lambda x: data.parts(terms, x).sum())(parameters)
    return data.parts(terms, parameters), hessian


def refit(model: Model, group: Group, free: NDArray[np.bool_]) -> Group:
    """The group with its ``free`` parameters at their maximum, and with its exact score."""
    if not len(group.members):
        return group._replace(score=0.0, converged=True)
    with jax.enable_x64(True):
        data = Statistics.of(model, group.members, group.parameters[1])
        return _refitted(model, group, data, free)


def refit_gently(model: Model, group: Group) -> Group:
    """Fit all parameters, but hold back the penalties.

    A few identical instances would give a template that matches nothing but themselves.
    """
    group = refit(model, group, np.ones(len(group.parameters), bool))
    steep = np.append(False, group.parameters[1:] > _GENTLE_PENALTY)
    if not steep.any():
        return group
    parameters = np.where(steep, _GENTLE_PENALTY, group.parameters)
    return refit(model, group._replace(parameters=parameters), ~steep)


def _refitted(model: Model, group: Group, data: Statistics, free: NDArray[np.bool_]) -> Group:
    best, score, converged = jax.device_get(_maximum(model.terms, data, group.parameters, free))
    converged = converged or not free.any()
    return Group(group.members, np.array(best), float(score) * data.p, bool(converged))


class Fitted(NamedTuple):
    """A group at its exact maximum."""

    group: Group
    estimates: list[Estimate]
    """Each parameter, with its standard error given the alignment."""
    parts: NDArray[np.float64]
    """The score of the links, then of each term."""


def conclude(model: Model, group: Group, free: NDArray[np.bool_]) -> Fitted:
    """Refit a group that has members, with standard errors."""
    with jax.enable_x64(True):
        data = Statistics.of(model, group.members, group.parameters[1])
        group = _refitted(model, group, data, free)
        parts, hessian = jax.device_get(_parts_and_hessian(model.terms, data, group.parameters))
    return Fitted(group, estimates(group.parameters, hessian, free, *bounds(len(free))), parts)
