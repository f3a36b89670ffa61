"""The annealing kernel: which candidates are in, in which group, and in which node order.

With the consensus and the field of equation 12 held fixed, every candidate's gain is independent
of the others. So a sweep is a few whole-array operations:

1. Count the members' links, and integrate equation 12 for the score and the field.
2. Give every candidate the best of a few rearrangements of its nodes, never of all n!.
3. Insert candidates by a heat bath. An insertion evicts the owners of its node pairs.

The first two steps cost the most, so their results serve for several sweeps.

The moves of a sweep are made together, so this is an optimiser and not an exact sampler. The best
alignment that it passes is kept. Nothing has a size of candidates by candidates.
"""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from motifmodel.ensembles.independent import paired_log_z
from motifmodel.ensembles.partition import mean_field, string_exponent
from motifmodel.ensembles.quadrature import coarse_log_z
from motifmodel.model.alignments import nearby_orders
from motifmodel.model.likelihood import Model
from motifmodel.model.subgraphs import Parameters
from motifmodel.search.eviction import NEVER, best_row, pick, reseat
from motifmodel.search.matching import SEARCH_MU

_SWEEPS_PER_FIELD = 3  # a field costs two sweeps' moves, and one sweep hardly changes it
_SWEEPS_PER_REARRANGEMENT = 12  # it costs as much as several fields, and orders seldom change
_FEW_LEVELS = 9  # up to here, a product for each level is far quicker than a gather
_TYPICAL_W = 0.03  # where the cheap likeness of log Z is exact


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
    parameters: Parameters  # each (groups,)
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


def _assess(
    model: Model, null: Array, rows: Array, pool: Pool, parameters: Parameters, inside: Array
) -> tuple[Array, _Fields]:
    """One group's score, and the fields in which its candidates move."""
    sigma, mu = model.couplings(parameters)
    sigma, mu = jnp.asarray(sigma), jnp.maximum(mu, SEARCH_MU[0])
    p = jnp.maximum(inside.sum(), 1.0)
    k = jnp.sum(pool.links[:, rows] * inside, axis=1)
    w = (pool.w[:, rows] * inside).T
    log_z, peak, field = coarse_log_z(w, p, sigma, mu)
    score = string_exponent(k, p, sigma - model.sigma0, mu).sum() - log_z
    score += jnp.sum(jnp.where(inside, null[rows], 0))
    gains = []
    for term, base, levels in zip(model.terms, model.bases, pool.levels, strict=True):
        counts = jax.nn.one_hot(jnp.where(inside, levels[:, rows], -1), len(base)).sum(axis=1)
        gain = term.fields(counts, parameters[term.name], base, p)
        score += jnp.sum(counts * gain)
        gains.append(jnp.pad(gain, ((0, 0), (0, 1))))
    consensus, boost = k / p, jnp.expm1(field)
    tilts = paired_log_z(w.reshape(8, -1, len(boost)), boost).sum()
    offset = (tilts - peak) / p - jnp.sum(mu * consensus**2)
    reward = mean_field(sigma - model.sigma0, mu, consensus)
    return jnp.where(inside.any(), score, 0), _Fields(reward, boost, tuple(gains), offset)


def _resemblance(pool: Pool, reward: Array, gains: tuple[Array, ...]) -> Array:
    total = jnp.dot(reward, pool.links, precision="highest")
    for levels, table in zip(pool.levels, gains, strict=True):
        if table.shape[1] > _FEW_LEVELS:
            total += table[jnp.arange(len(table))[:, None], levels].sum(axis=0)
            continue
        for level in range(table.shape[1] - 1):
            total += jnp.dot(table[:, level], (levels == level) * 1.0, precision="highest")
    return total


def _gain(pool: Pool, fields: _Fields) -> Array:
    normaliser = paired_log_z(pool.w, fields.boost[:, None])
    return _resemblance(pool, fields.reward, fields.gains) - normaliser + fields.offset


def _rearrange(model: Model, uniform: Array, pool: Pool, fields: _Fields) -> Pool:
    """Move each candidate of one group to the nearby node order with the least mismatch.

    Orders with the same mismatch are told apart by a cheap likeness of log Z, and by chance.
    """
    orders = nearby_orders(model.slots.size, 4 if model.slots.size <= 5 else 3)
    slots, *positions = model.movements(np.argsort(orders, axis=1))
    # All is relative to the present order: ties are then settled near zero, where floats are dense.
    gains = tuple(gain[x] - gain for gain, x in zip(fields.gains, positions, strict=True))
    merit = jax.vmap(partial(_resemblance, pool))(fields.reward[slots] - fields.reward, gains)
    price = jnp.log1p(_TYPICAL_W * fields.boost) / _TYPICAL_W**0.5
    cost = (price[slots] - price) @ jnp.sqrt(pool.w)
    chance = uniform * np.sqrt(np.arange(len(orders), dtype=np.float32) + 1000)[:, None] * 100
    leaving = 0.5 * (np.arange(len(orders)) > 0)[:, None]  # the present order may stay
    choice = best_row(merit - 1e-3 * (cost + chance - jnp.floor(chance) + leaving))

    def move(array: Array, table: np.ndarray) -> Array:
        places = pick(jnp.asarray(table * len(choice), np.int32), choice).T + jnp.arange(
            len(choice)
        )
        return pick(array.ravel(), places)

    slots, *positions = model.movements(orders)
    levels = tuple(map(move, pool.levels, positions))
    return Pool(move(pool.order, orders), move(pool.links, slots), move(pool.w, slots), levels)


@jax.jit
def anneal(model: Model, problem: Problem, pool: Pool, seats: Array, sweeps: Array) -> Seating:
    """Run one chain from ``seats``, in single precision, and return the best alignment met."""
    groups, _, candidates = pool.w.shape
    uniform = problem.uniform
    gumbel = -jnp.log(-jnp.log(uniform))
    # A prescribed size is met only in passing, so then every sweep's alignment is looked at.
    turns = jnp.where(problem.wanted > 0, 1, _SWEEPS_PER_FIELD)
    stages = -(-sweeps // turns)

    def window(numbers: Array, step: Array, stream: int, length: int) -> Array:
        # Noise is read at random places in one buffer: fresh draws would double a sweep's cost.
        place = uniform[(3 * step + stream) % len(uniform)] * (len(numbers) - length)
        return lax.dynamic_slice_in_dim(numbers, place.astype(int), length)

    def stage(
        step: Array, state: tuple[Pool, Array, Array, Seating]
    ) -> tuple[Pool, Array, Array, Seating]:
        pool, seats, pressure, best = state
        hot, cold = problem.temperatures
        temperature = hot + (cold - hot) * step / stages

        group, rows = jnp.divmod(jnp.maximum(seats, 0), candidates)
        inside = (seats >= 0) & (group == jnp.arange(groups)[:, None])
        assess = jax.vmap(partial(_assess, model, problem.null, rows))
        scores, fields = assess(pool, problem.parameters, inside)
        lacking = jnp.where(problem.wanted > 0, problem.wanted - inside.sum(), 0)
        now = Seating(seats, pool.order[group, :, rows], scores.sum() - 1e3 * jnp.abs(lacking))
        best = jax.tree.map(partial(jnp.where, now.score > best.score), now, best)

        rearrange = jax.vmap(partial(_rearrange, model, window(uniform, step, 0, candidates)))
        first, last = step * turns, jnp.minimum(step + 1, stages) * turns
        due = (first % _SWEEPS_PER_REARRANGEMENT == 0) & (first < last)
        pool = lax.cond(due, rearrange, lambda pool, _: pool, pool, fields)

        pressure += 0.15 * jnp.sign(lacking)
        gain = jnp.maximum(jax.vmap(_gain)(pool, fields) + problem.null + pressure, NEVER)

        def move(turn: Array, seats: Array) -> Array:
            enter = temperature * (window(gumbel, turn, 1, gain.size).reshape(gain.shape) - 1)
            stay = temperature * (0.5 - window(gumbel, turn, 2, len(seats)))
            return reseat(problem.pairs, seats, gain, enter, stay)

        return pool, lax.fori_loop(first, last, move, seats), pressure, best

    orders = jnp.zeros((len(seats), model.slots.size), pool.order.dtype)
    start = Seating(seats, orders, jnp.float32(-jnp.inf))
    return lax.fori_loop(0, stages + 1, stage, (pool, seats, jnp.float32(0), start))[-1]
