"""The insert-and-evict move, made for many candidates at once on a table of node pairs."""

from __future__ import annotations

from functools import reduce

import jax.numpy as jnp
from jax import Array, lax

NEVER = -1e30
"""The gain of a candidate that must not be inserted."""

_SEATS_PER_MOVE = 2  # moves are made together, so many members must stay to hold the field


def pick(array: Array, rows: Array) -> Array:
    """``array[rows]`` for rows known to be in range, which spares a pass over them."""
    return array.at[rows].get(mode="promise_in_bounds", wrap_negative_indices=False)


def best_row(values: Array) -> Array:
    """The row of each column's largest value, but for rounding in the last few bits.

    Those bits carry the row, because XLA's CPU backend is far slower at an argmax than at a max.
    """
    mask = (1 << (len(values) - 1).bit_length()) - 1
    bits = lax.bitcast_convert_type(values, jnp.int32) & ~mask | jnp.arange(len(values))[:, None]
    best = lax.bitcast_convert_type(bits, jnp.float32).max(axis=0)
    return lax.bitcast_convert_type(best, jnp.int32) & mask


def reseat(pairs: Array, seats: Array, gain: Array, enter: Array, stay: Array) -> Array:
    """The seats after one round of moves. No two members share a node pair, before or after.

    ``pairs`` (pairs, candidates) numbers each candidate's node pairs, with ``pairs.size`` for
    none. A seat holds an index into the flattened ``gain`` (groups, candidates), or -1. ``enter``
    is the thermal noise on each insertion, and ``stay`` that on each seat.
    """
    capacity, candidates, none = len(seats), pairs.shape[1], pairs.size
    taken = seats >= 0
    held = jnp.where(taken, pairs[:, seats % candidates], none)
    value = jnp.where(taken, gain.ravel()[seats], 0)
    owner = jnp.full(none + 1, capacity).at[held].set(jnp.arange(capacity)).at[none].set(capacity)
    rivals = pick(owner, pairs)
    prices, owners = pick(jnp.append(value, 0), rivals), list(rivals)
    # An owner of several pairs is evicted once: charge it at the first of them.
    cost = sum(
        reduce(lambda price, other: jnp.where(other == here, 0, price), owners[:pair], prices[pair])
        for pair, here in enumerate(owners)
    )
    profit = (gain + enter - cost).ravel()
    profit = profit.at[jnp.where(taken, seats, profit.size)].set(NEVER, mode="drop")

    # Each block of candidates puts its best forward. Where two claim a pair, the better wins.
    blocks = capacity // _SEATS_PER_MOVE
    block = jnp.arange(blocks)
    entry = best_row(profit.reshape(-1, blocks)) * blocks + block
    bid, claims = profit[entry], pairs[:, entry % candidates]
    top = jnp.zeros(none + 1).at[claims].max(jnp.broadcast_to(bid, claims.shape))
    winner = jnp.full(none + 1, -1).at[claims].max(jnp.where(top[claims] == bid, block, -1))
    wins = (bid > 0) & jnp.all((winner[claims] == block) | (claims == none), axis=0)

    evicted = jnp.where(wins, owner[claims], capacity)
    seats = jnp.where(value + stay > 0, seats, -1).at[evicted].set(-1, mode="drop")
    place = jnp.where(wins, jnp.cumsum(wins) - 1, blocks)
    queue = jnp.full(blocks + 1, -1).at[place].set(entry).at[blocks].set(-1)
    free = seats < 0
    return jnp.where(free, queue[jnp.clip(jnp.cumsum(free) - 1, 0, blocks)], seats)
