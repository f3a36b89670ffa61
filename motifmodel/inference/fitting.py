"""The parameters that maximise the score of a given alignment."""

from __future__ import annotations

from collections.abc import Container
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from numpy.typing import NDArray

from motifmodel.inference.optimiser import TOLERANCE, Estimate, estimates, hessian, maximise
from motifmodel.model.likelihood import Model, Statistics
from motifmodel.model.subgraphs import Group, Parameters

_ENOUGH = 64  # instances, for the parameters of a template: more would only take longer
_GENTLE_PENALTY = 4.0  # a mismatch then costs about what two or three links gain
_ROUGH_TOLERANCE = 1e-3  # on the gradient: it leaves about 1e-5 of score for each instance


@jax.jit
def _maximum(model: Model, data: Statistics, start: Any, free: Any, tolerance: float) -> Any:
    """The parameters, the score and whether it converged. Each further array would cost a copy."""
    data, ranges = data.completed(), model.ranges
    best, score, converged = maximise(
        lambda x: model.parts(x, data).sum() / data.links.p,
        ranges,
        dict(zip(ranges, start, strict=True)),
        free,
        tolerance,
    )
    return jnp.array([*best.values(), score * data.links.p, converged])


@jax.jit
def _parts_and_hessian(model: Model, data: Statistics, at: Parameters) -> Any:
    data = data.completed()
    return model.parts(at, data), hessian(lambda x: model.parts(x, data).sum(), model.ranges, at)


def refit(model: Model, group: Group, fixed: Container[str] = ()) -> Group:
    """The group with its exact score, and all parameters but the ``fixed`` at their maximum."""
    return _refit(model, group, fixed, TOLERANCE)


def refit_roughly(model: Model, group: Group, fixed: Container[str]) -> Group:
    """`refit` for a search, in fewer steps. The score is exact at the parameters reached."""
    return _refit(model, group, fixed, _ROUGH_TOLERANCE)


def _refit(model: Model, group: Group, fixed: Container[str], tolerance: float) -> Group:
    if not len(group.members):
        return group._replace(score=0.0, converged=True)
    start = np.array([group.parameters[name] for name in model.ranges], float)
    free = np.array([name not in fixed for name in model.ranges])
    with jax.enable_x64(True):
        data = model.statistics(group.members, float(group.parameters["mu"]))
        *best, score, converged = np.asarray(_maximum(model, data, start, free, tolerance)).tolist()
    parameters = dict(sorted(zip(model.ranges, best, strict=True)))
    return Group(group.members, parameters, score, bool(converged))


def rescore(model: Model, group: Group) -> Group:
    return refit(model, group, group.parameters)


def refit_gently(model: Model, group: Group) -> Group:
    """Fit the parameters of a template, but hold back the penalties. The group is not scored.

    A few identical instances would give a template that matches nothing but themselves.
    """
    some = group.members[:: -(-len(group.members) // _ENOUGH) or 1]
    parameters = refit_roughly(model, Group(some, group.parameters), ()).parameters
    if steep := {x: _GENTLE_PENALTY for x in model.penalties if parameters[x] > _GENTLE_PENALTY}:
        parameters = refit_roughly(model, Group(some, parameters | steep), steep).parameters
    return Group(group.members, parameters)


class Fitted(NamedTuple):
    """A group at its exact maximum."""

    group: Group
    estimates: dict[str, Estimate]
    """Each parameter, with its standard error given the alignment."""
    parts: NDArray[np.float64]
    """The score of the links, then of each term."""


def conclude(model: Model, group: Group, fixed: Container[str] = ()) -> Fitted:
    """Refit a group that has members, with standard errors."""
    group = refit(model, group, fixed)
    with jax.enable_x64(True):
        data = model.statistics(group.members, group.parameters["mu"])
        parts, curvature = jax.device_get(_parts_and_hessian(model, data, group.parameters))
    return Fitted(group, estimates(model.ranges, group.parameters, curvature, fixed), parts)
