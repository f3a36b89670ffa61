"""One sweep of the sampler: births, deaths and swaps of copies, and then the parameters.

Copies sit in a fixed number of *seats*. What a move proposes does not depend on the state, so a
sweep draws and scores all its proposals at once, and only the overlaps are left to its loop.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from motifmodel.membership.target import PENALTIES, Copies, Target

_MOVES = 4  # for each seat
_STEPS = 10  # of the parameters
_SHRINK = 2.0  # steps are up to e² shorter than the posterior is wide, as the copies are held
_MOST_OWNED = 0.95  # of proposals, for a link outside the template: another copy may bring it


class State(NamedTuple):
    theta: Any
    copies: Copies


class Tuning(NamedTuple):
    shares: Any  # (places,): how often each is proposed
    ladder: Any  # their running sum
    spread: Any  # (families, parameters, parameters): a root of the posterior's covariance


def sweep(
    target: Target, tuning: Tuning, key: Array, state: State, offset: Any
) -> tuple[State, Array]:
    """Each copy pays a further ``offset``. Also returns the mean number of copies on the way."""
    first, second = jax.random.split(key)
    copies, count = move_copies(target, tuning, first, state, offset)
    return State(move_parameters(target, tuning, second, state.theta, copies), copies), count


def _owning(target: Target, theta: Array, place: Array) -> Array:
    """The probability that a proposed copy brings each link."""
    chance = jax.nn.sigmoid(target.fields(theta, place))
    limit = jnp.where(target.template[target.family[place]], 0.999, _MOST_OWNED)
    return jnp.minimum(chance, limit) * target.found.c[place]


def log_proposal(target: Target, tuning: Tuning, theta: Array, copies: Copies) -> Array:
    owning = _owning(target, theta, copies.place)
    links = jnp.log(jnp.where(copies.own, owning, 1 - owning).prod(axis=1))
    return jnp.log(tuning.shares[copies.place]) + links


def move_copies(
    target: Target, tuning: Tuning, key: Array, state: State, offset: Any
) -> tuple[Copies, Array]:
    """A birth or death picks a seat. A swap picks a link of the new copy, and its only holder."""
    theta, seats = state.theta, len(state.copies.place)
    moves, keys = _MOVES * seats, jax.random.split(key)
    pick, kind, where, luck = jax.random.uniform(keys[0], (4, moves))
    place = jnp.searchsorted(tuning.ladder, pick * tuning.ladder[-1])
    owning = _owning(target, theta, place)
    own = jax.random.uniform(keys[1], owning.shape, jnp.float32) < owning
    # Row 0 is no copy, then come those in the seats, and then the proposals.
    rows = Copies(jnp.array([-1]), own[:1] & False), state.copies, Copies(place, own)
    pool = jax.tree.map(lambda *parts: jnp.concatenate(parts), *rows)
    worth = target.log_odds(theta, pool) - offset - log_proposal(target, tuning, theta, pool)
    worth = jnp.where(pool.place < 0, 0, jnp.where(target.is_observed(pool), worth, -jnp.inf))
    items, ratios = target.holdings(theta, pool)
    log_links = jnp.log(jnp.maximum(pool.own.sum(axis=1), 1))
    nth = (own.cumsum(axis=1) > (where * own.sum(axis=1))[:, None]).argmax(axis=1)
    link = jnp.maximum(target.links[place, nth], 0)

    def marks(row: Any, seat: Any) -> Array:
        """What a copy adds to the tally of each item: a holder, its seat, and its ratio."""
        return jnp.stack(jnp.broadcast_arrays(1.0, seat * 1.0, ratios[row]), axis=-1)

    def change(held: Array, before: Array, after: Array) -> Array:
        values = (target.log_sharing(held, x[:, 0], x[:, 2]) for x in (after, before))
        return jnp.subtract(*values).sum()

    def seated(tally: Array, sitting: Array, seat: Any, old: Any, new: Any) -> Any:
        both = jnp.concatenate([items[old], items[new]])
        added = jnp.concatenate([-marks(old, seat), marks(new, seat)])
        return tally.at[both].add(added * (old != new)), sitting.at[seat].add(new - old)

    def move(carry: Any, drawn: Any) -> tuple[Any, Array]:
        # A move is carried out at the start of the next: written after it is read, the tally
        # would be copied at every step.
        (pending, count), (row, swap, seat, link, threshold) = carry, drawn
        tally, sitting = seated(*pending)
        holders, holder, _ = tally[link]
        able = ~swap | (holders == 1)
        seat = jnp.where(swap & able, holder.astype(int), seat)
        old = sitting[seat]
        new = jnp.where(~swap & (old > 0), 0, row)
        leaving, coming = marks(old, seat), marks(new, seat)
        here = tally[items[old]]
        common = (items[new][:, None] == items[old])[..., None]
        there = tally[items[new]] - jnp.where(common, leaving, 0).sum(axis=1)
        gain = worth[new] - worth[old]
        gain += change(items[old], here, here - leaving) + change(items[new], there, there + coming)
        born = (new > 0).astype(int) - (old > 0)
        free = jnp.log(seats - count + (old > 0))
        gain += jnp.where(swap, log_links[new] - log_links[old], -born * free)
        accept = able & (gain > threshold)
        count += born * accept
        return ((tally, sitting, seat, old, jnp.where(accept, new, old)), count), count

    seat = jnp.arange(seats)
    sitting = jnp.where(state.copies.place >= 0, seat + 1, 0)
    tally = jnp.zeros((len(target.log_w), 3)).at[items[sitting]].add(jax.vmap(marks)(sitting, seat))
    chosen = (where * seats).astype(int)
    drawn = 1 + seats + jnp.arange(moves), kind < 0.5, chosen, link, jnp.log(luck)
    (pending, _), counts = lax.scan(move, ((tally, sitting, 0, 0, 0), jnp.sum(sitting > 0)), drawn)
    sitting = seated(*pending)[1]
    return Copies(pool.place[sitting], pool.own[sitting]), counts.mean()


def move_parameters(
    target: Target, tuning: Tuning, key: Array, theta: Array, copies: Copies
) -> Array:
    """Metropolis steps. Given the copies, families are independent but for their penalties."""
    keys, (families, size) = jax.random.split(key, 3), theta.shape
    length, luck, which = jax.random.uniform(keys[0], (3, _STEPS, families))
    steps = jnp.einsum(
        "fij,sfj->sfi", tuning.spread, jax.random.normal(keys[1], (_STEPS, *theta.shape))
    )
    steps *= jnp.exp(0.3 - _SHRINK * length)[..., None]
    penalty = jnp.arange(size) >= PENALTIES

    def walk(density: Any, theta: Array, steps: Array, thresholds: Array) -> Array:
        def step(carry: Any, drawn: Any) -> tuple[Any, None]:
            (theta, height), (change, threshold) = carry, drawn
            trial = density(theta + change)
            accept = trial - height > threshold
            return (theta + accept[:, None] * change, jnp.where(accept, trial, height)), None

        return lax.scan(step, (theta, density(theta)), (steps, thresholds))[0][0]

    theta = walk(lambda x: target.log_density(x, copies), theta, steps * ~penalty, jnp.log(luck))
    if not target.terms:
        return theta
    alone = (which == which.max(axis=1, keepdims=True))[..., None]
    thresholds = jnp.log(jax.random.uniform(keys[2], (_STEPS, 1)))
    widths = jnp.linalg.norm(tuning.spread, axis=2)
    steps = widths * jnp.sign(steps) * jnp.exp(1 - _SHRINK * length)[..., None] * penalty * alone
    return walk(
        lambda x: (target.log_items(x, copies) + target.log_prior(x).sum())[None],
        theta,
        steps,
        thresholds,
    )
