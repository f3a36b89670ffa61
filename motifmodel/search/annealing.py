"""The annealing kernel: which candidates are in, in which group, and in which node order.

With the consensus and the field of equation 12 held fixed, every candidate's gain is independent
of the others. So a sweep is a few whole-array operations:

1. Count the members' links, and integrate equation 12 for the score and the field.
2. Give every candidate the best of a few rearrangements of its nodes, never of all n!.
3. Insert candidates by a heat bath. An insertion evicts the owners of its node pairs.

The moves of a sweep are made together, so this is an optimiser and not an exact sampler. The best
alignment that it passes is kept. Nothing has a size of candidates by candidates.
"""

from __future__ import annotations

import itertools
from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jax.nn import logsumexp

from motifmodel.ensembles.partition import string_exponent
from motifmodel.search.matching import LEAST_MU, MAX_FIELD
from motifmodel.search.seating import NEVER, reseat
from motifmodel.search.subgraphs import Layout

_QUADRATURE_POINTS = 16
_SWEEPS_PER_REARRANGEMENT = 5
_FEW_LEVELS = 9
_TIE_BREAK = 1e-3
_TYPICAL_W = 0.03
_STAYING = 0.5  # the bonus for the present order, on a scale where chance adds up to 1


class Pool(NamedTuple):
    """Candidates as each group aligns them. Axes: group, position, candidate."""

    order: Array
    links: Array
    w: Array
    levels: tuple[Array, ...]


class Problem(NamedTuple):
    """What stays fixed during one chain's run."""

    pairs: Array  # (pairs, candidates): ids below pairs.size; pairs.size marks none
    null: Array  # (candidates,): log Z_σ₀, and -inf for padding
    parameters: Array  # (groups, parameters)
    sigma0: Array
    bases: tuple[Array, ...]
    wanted: Array  # the number of members asked for, or 0 for any
    temperatures: Array  # first and last
    uniform: Array  # random numbers in (0, 1), several for each candidate of each group


class Seating(NamedTuple):
    """An alignment: each seat holds group × candidates + candidate, or -1."""

    seats: Array
    orders: Array  # (seats, n)
    score: Array


class _Fields(NamedTuple):
    reward: Array  # (slots,): the gain of a link
    boost: Array  # (slots,): e^field − 1
    gains: tuple[Array, ...]  # for each term (positions, levels + 1); the last is for none
    offset: Array


def _log_tilts(w: Array, boost: Array) -> Array:
    """Σ log(1 + w·boost) over a short first axis, at one logarithm for two entries.

    The sum is written out because XLA's CPU backend runs the reduction five times slower.
    """
    factors = list(1 + w * boost)
    both = itertools.zip_longest(factors[::2], factors[1::2], fillvalue=1)
    return sum((jnp.log(a * b) for a, b in both), jnp.zeros(()))


def _integrate(w: Array, p: Array, sigma: Array, mu: Array) -> tuple[Array, Array, Array]:
    """Equation 12 on a grid of fields: log Z, its saddle-point part, and the mean field.

    A grid sees both maxima, and weighs them smoothly where they compete. When the peak is
    narrower than the grid, it is widened by a factor that cancels for a Gaussian peak.
    """
    width = jnp.sqrt(2 * mu / p)
    step = (2 * mu + 8 * width) / (_QUADRATURE_POINTS - 1)
    shift = step * jnp.arange(_QUADRATURE_POINTS) - 4 * width
    field = jnp.clip(sigma - mu + shift, -MAX_FIELD, MAX_FIELD)
    exponent = _log_tilts(w.reshape(16, -1, w.shape[1], 1), jnp.expm1(field)).sum(axis=0)
    exponent -= (shift / width) ** 2 / 2
    widening = jnp.maximum(1, (step / (1.3 * width)) ** 2)
    total = logsumexp(exponent / widening, axis=-1)
    weight = jnp.exp(exponent / widening - total[:, None])
    log_z = widening * (total + jnp.log(step / (width * jnp.sqrt(2 * jnp.pi * widening))))
    peak = jnp.sum(weight * exponent, axis=-1) + widening / 2
    return log_z.sum(), peak.sum(), jnp.sum(weight * field, axis=-1)


def _assess(
    layout: Layout, problem: Problem, rows: Array, pool: Pool, parameters: Array, inside: Array
) -> tuple[Array, _Fields]:
    """One group's score, and the fields in which its candidates move."""
    sigma, mu = parameters[0], jnp.maximum(parameters[1], LEAST_MU)
    p = jnp.maximum(inside.sum(), 1.0)
    k = jnp.sum(pool.links[:, rows] * inside, axis=1)
    w = (pool.w[:, rows] * inside).T
    log_z, peak, field = _integrate(w, p, sigma, mu)
    score = string_exponent(k, p, sigma - problem.sigma0, mu).sum() - log_z
    score += jnp.sum(jnp.where(inside, problem.null[rows], 0))
    gains = []
    for index, term in enumerate(layout.terms):
        base = problem.bases[index]
        levels = jnp.where(inside, pool.levels[index][:, rows], -1)
        counts = jax.nn.one_hot(levels, len(base)).sum(axis=1)
        gain = term.fields(counts, parameters[2 + index], base, p)
        score += jnp.sum(counts * gain)
        gains.append(jnp.pad(gain, ((0, 0), (0, 1))))
    consensus, boost = k / p, jnp.expm1(field)
    offset = (jnp.log(1 + w * boost).sum() - peak) / p - mu * jnp.sum(consensus**2)
    reward = sigma - problem.sigma0 + mu * (2 * consensus - 1)
    fields = _Fields(reward, boost, tuple(gains), offset)
    return jnp.where(inside.any(), score, 0), fields


def _resemblance(pool: Pool, reward: Array, gains: tuple[Array, ...]) -> Array:
    total = jnp.dot(reward, pool.links, precision="highest")
    for levels, table in zip(pool.levels, gains, strict=True):
        if table.shape[1] > _FEW_LEVELS:
            total += table[jnp.arange(len(table))[:, None], levels].sum(axis=0)
            continue
        for level in range(table.shape[1] - 1):  # products are far quicker than a gather
            total += jnp.dot(table[:, level], (levels == level) * 1.0, precision="highest")
    return total


def _gain(pool: Pool, fields: _Fields) -> Array:
    normaliser = _log_tilts(pool.w, fields.boost[:, None])
    return _resemblance(pool, fields.reward, fields.gains) - normaliser + fields.offset


def _rearrange(layout: Layout, uniform: Array, pool: Pool, fields: _Fields) -> Pool:
    """Move each candidate of one group to the nearby node order with the least mismatch.

    Orders with the same mismatch are told apart by a cheap likeness of log Z, and by chance.
    """
    orders = layout.slots.orders
    moved = np.count_nonzero(orders != orders[0], axis=1)
    orders = orders[moved <= (4 if layout.slots.size <= 5 else 3)]
    slots, *positions = layout.movements(np.argsort(orders, axis=1))
    gains = tuple(gain[x] for gain, x in zip(fields.gains, positions, strict=True))
    merit = jax.vmap(partial(_resemblance, pool))(fields.reward[slots], gains)
    cost = jnp.log1p(_TYPICAL_W * fields.boost)[slots] @ jnp.sqrt(pool.w / _TYPICAL_W)
    chance = uniform * np.sqrt(np.arange(len(orders), dtype=np.float32) + 1000)[:, None] * 100
    cost = (cost + chance - jnp.floor(chance)).at[0].add(-_STAYING)
    choice = jnp.argmax(merit - _TIE_BREAK * cost, axis=0)

    def move(array: Array, table: np.ndarray) -> Array:
        return jnp.take_along_axis(array, jnp.asarray(table.T)[:, choice], axis=0, mode="clip")

    slots, *positions = layout.movements(orders)
    levels = tuple(map(move, pool.levels, positions))
    return Pool(move(pool.order, orders), move(pool.links, slots), move(pool.w, slots), levels)


@jax.jit(static_argnums=0)
def anneal(layout: Layout, problem: Problem, pool: Pool, seats: Array, sweeps: Array) -> Seating:
    """Run one chain from ``seats``, in single precision, and return the best alignment met."""
    groups, _, candidates = pool.w.shape
    uniform = problem.uniform
    gumbel = -jnp.log(-jnp.log(uniform))

    def window(numbers: Array, step: Array, stream: int, length: int) -> Array:
        # Noise is read at random places in one buffer: fresh draws would double a sweep's cost.
        place = uniform[(3 * step + stream) % len(uniform)] * (len(numbers) - length)
        return lax.dynamic_slice_in_dim(numbers, place.astype(int), length)

    def sweep(
        step: Array, state: tuple[Pool, Array, Array, Seating]
    ) -> tuple[Pool, Array, Array, Seating]:
        pool, seats, pressure, best = state
        hot, cold = problem.temperatures
        temperature = hot + (cold - hot) * step / sweeps

        group, rows = jnp.divmod(jnp.maximum(seats, 0), candidates)
        inside = (seats >= 0) & (group == jnp.arange(groups)[:, None])
        assess = jax.vmap(partial(_assess, layout, problem, rows))
        scores, fields = assess(pool, problem.parameters, inside)
        lacking = jnp.where(problem.wanted > 0, problem.wanted - inside.sum(), 0)
        now = Seating(seats, pool.order[group, :, rows], scores.sum() - 1e3 * jnp.abs(lacking))
        best = jax.tree.map(partial(jnp.where, now.score > best.score), now, best)

        rearrange = jax.vmap(partial(_rearrange, layout, window(uniform, step, 0, candidates)))
        due = step % _SWEEPS_PER_REARRANGEMENT == 0
        pool = lax.cond(due, rearrange, lambda pool, _: pool, pool, fields)

        pressure += 0.15 * jnp.sign(lacking)
        gain = jnp.maximum(jax.vmap(_gain)(pool, fields) + problem.null + pressure, NEVER)
        enter = temperature * (window(gumbel, step, 1, gain.size).reshape(gain.shape) - 1)
        stay = temperature * (0.5 - window(gumbel, step, 2, len(seats)))
        return pool, reseat(problem.pairs, seats, gain, enter, stay), pressure, best

    orders = jnp.zeros((len(seats), layout.slots.size), pool.order.dtype)
    start = Seating(seats, orders, jnp.float32(-jnp.inf))
    return lax.fori_loop(0, sweeps + 1, sweep, (pool, seats, jnp.float32(0), start))[-1]
