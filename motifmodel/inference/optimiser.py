"""Maximising a smooth function of a few bounded parameters, with optax's L-BFGS."""

from __future__ import annotations

from collections.abc import Callable, Container, Mapping
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import optax
from jax import Array, lax

from motifmodel.model.subgraphs import Parameters

_MAX_STEPS = 100  # a finite maximum takes about ten
TOLERANCE = 1e-6  # on the gradient: far below any standard error
_FLAT = 1e-4  # less curvature than this is a standard error above 100


Ranges = Mapping[str, tuple[float, float]]
Objective = Callable[[Parameters], Array]


def maximise(
    objective: Objective,
    ranges: Ranges,
    start: Parameters,
    free: Array,
    tolerance: Any = TOLERANCE,
) -> tuple[Parameters, Array, Array]:
    """The best parameters, the objective there, and whether the gradient vanished.

    The objective should be of order one. Each free parameter is low + span · sin²(u / √span), so
    that a maximum on a bound is an ordinary stationary point in u.
    """
    low, high = jnp.array(list(ranges.values()), float).T
    span, first = high - low, jnp.array([start[name] for name in ranges])

    def parameters(u: Array) -> Parameters:
        values = jnp.where(free, low + span * jnp.sin(u / jnp.sqrt(span)) ** 2, first)
        return dict(zip(ranges, values, strict=True))

    def loss(u: Array) -> Array:
        return -objective(parameters(u))

    linesearch = optax.scale_by_zoom_linesearch(20, initial_guess_strategy="one")
    solver = optax.lbfgs(memory_size=5, linesearch=linesearch)

    def step(carry: tuple[Array, Any]) -> tuple[Array, Any]:
        u, state = carry
        value, slope = optax.value_and_grad_from_state(loss)(u, state=state)
        update, state = solver.update(slope, state, u, value=value, grad=slope, value_fn=loss)
        return u + update, state

    def flat(state: Any) -> Array:
        return jnp.abs(optax.tree.get(state, "grad")).max() < tolerance

    def unfinished(carry: tuple[Array, Any]) -> Array:
        count = optax.tree.get(carry[1], "count")
        return free.any() & ((count == 0) | ((count < _MAX_STEPS) & ~flat(carry[1])))

    u = jnp.sqrt(span) * jnp.arcsin(jnp.sqrt(jnp.clip((first - low) / span, 0.005, 0.7)))
    u, state = lax.while_loop(unfinished, step, (u, solver.init(u)))
    return parameters(u), -loss(u), flat(state) | ~free.any()


def hessian(objective: Objective, ranges: Ranges, at: Parameters) -> Array:
    """As a matrix, in the order of ``ranges``."""
    point = jnp.array([at[name] for name in ranges])
    return jax.hessian(lambda x: objective(dict(zip(ranges, x, strict=True))))(point)


class Estimate(NamedTuple):
    """A parameter's value, ``None`` if it has no finite estimate, and its standard error."""

    value: float | None
    error: float | None = None


def estimates(
    ranges: Ranges, best: Parameters, curvature: Any, fixed: Container[str]
) -> dict[str, Estimate]:
    """Read estimates off a maximum. One on a lower bound of zero is zero, and has no error.

    A parameter that runs off to infinity, or that the data say nothing about, leaves the
    log-likelihood flat along its way.
    """
    information, (low, high) = -np.asarray(curvature), np.array(list(ranges.values())).T
    parameters = np.array([best[name] for name in ranges])
    free = np.array([name not in fixed for name in ranges])
    at_low = free & (parameters < low + 1e-4)
    inside = free & ~at_low
    curvature, axes = np.linalg.eigh(information[np.ix_(inside, inside)])
    variance = np.full(len(parameters), np.inf)
    variance[inside] = axes**2 @ (1 / np.maximum(curvature, 1e-8))
    found = []
    for index, value in enumerate(parameters):
        if not free[index]:
            found.append(Estimate(float(value)))
        elif at_low[index] and low[index] == 0 and abs(information[index, index]) > _FLAT:
            found.append(Estimate(0.0))
        elif variance[index] < 1 / _FLAT and value < high[index] - 1e-2:
            found.append(Estimate(float(value), float(np.sqrt(variance[index]))))
        else:
            found.append(Estimate(None))
    return dict(zip(ranges, found, strict=True))
