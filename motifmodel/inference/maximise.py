"""Maximising a smooth function of a few bounded parameters, with optax's L-BFGS."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import optax
from jax import Array, lax
from numpy.typing import NDArray

_MAX_STEPS = 100
_TOLERANCE = 1e-6
_FLAT = 1e-4  # less curvature than this is a standard error above 100


def maximise(
    objective: Callable[[Array], Array], start: Array, free: Array, low: Array, high: Array
) -> tuple[Array, Array, Array]:
    """The best parameters, the objective there, and whether the gradient vanished.

    The objective should be of order one. Each free parameter is low + span · sin²(u / √span), so
    that a maximum on a bound is an ordinary stationary point in u.
    """
    span = high - low

    def parameters(u: Array) -> Array:
        return jnp.where(free, low + span * jnp.sin(u / jnp.sqrt(span)) ** 2, start)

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
        return jnp.abs(optax.tree.get(state, "grad")).max() < _TOLERANCE

    def unfinished(carry: tuple[Array, Any]) -> Array:
        count = optax.tree.get(carry[1], "count")
        return free.any() & ((count == 0) | ((count < _MAX_STEPS) & ~flat(carry[1])))

    u = jnp.sqrt(span) * jnp.arcsin(jnp.sqrt(jnp.clip((start - low) / span, 0.005, 0.7)))
    u, state = lax.while_loop(unfinished, step, (u, solver.init(u)))
    return parameters(u), -loss(u), flat(state)


class Estimate(NamedTuple):
    """A parameter's value, ``None`` if it has no finite estimate, and its standard error."""

    value: float | None
    error: float | None = None


def estimates(
    parameters: NDArray[np.float64],
    hessian: jax.typing.ArrayLike,
    free: NDArray[np.bool_],
    low: NDArray[np.float64],
    high: NDArray[np.float64],
) -> list[Estimate]:
    """Read estimates off a maximum. One on a lower bound of zero is zero, and has no error.

    A parameter that runs off to infinity, or that the data say nothing about, leaves the
    log-likelihood flat along its way.
    """
    information = -np.asarray(hessian)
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
    return found
