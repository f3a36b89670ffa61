"""One chain from start to end: its warm-up, its draws, and its estimate of the evidence."""

from __future__ import annotations

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from numpy.typing import NDArray
from scipy.special import logsumexp

from motifmodel.ensembles.padding import padded, size_class
from motifmodel.membership.kernel import State, Tuning, sweep
from motifmodel.membership.target import RATE, Copies, Target

_BLOCK = 50  # sweeps in one call, after which Ctrl-C gets through
_FULL = 0.6  # of the seats: beyond it their number is doubled
_EVENLY = 0.05  # of the proposals, so that every place is tried
_LAG = 10  # sweeps: a chain that remembers much beyond it gets more of them for each draw
_MOST_THINNED, _THINNED_SEATS = 4, 1024  # sweeps for a draw, and their seats in all
_FADED = 5.0  # at the last offset, all copies together have the odds e to minus this


class Schedule(NamedTuple):
    """In blocks of sweeps."""

    warmup: int
    draws: int
    fading: int
    """Each way, for the evidence."""


class Chain(NamedTuple):
    theta: NDArray[np.float64]  # (draws, families, parameters)
    places: NDArray[np.int32]  # (draws, seats), with -1 for an empty one
    log_evidence: float
    """Given the templates."""


@jax.jit
def _block(target: Target, tuning: Tuning, key: Array, state: State, offsets: Array) -> Any:
    def step(state: State, drawn: Any) -> tuple[State, Any]:
        state, count = sweep(target, tuning, drawn[0], state, drawn[1])
        return state, (state.theta, state.copies.place, count)

    return lax.scan(step, state, (jax.random.split(key, len(offsets)), offsets))


@jax.jit
def _best_odds(target: Target, theta: Array) -> Array:
    """The most log odds that each place can have, summed over the links that a copy may bring."""
    copies = Copies(place := jnp.arange(len(target.family)), target.found.c)
    free = jax.nn.softplus(-target.fields(theta, place))  # the ways to leave a link to chance
    levels = jnp.log(jnp.maximum(target.holdings(theta, copies)[1], 1)).sum(axis=1)
    odds = target.log_odds(theta, copies) + (free * copies.own).sum(axis=1) + levels
    return jnp.where(copies.own.any(axis=1), odds, -jnp.inf)


class Sampler:
    """Call it in double precision."""

    def __init__(self, target: Target, copies: Any, rng: np.random.Generator) -> None:
        """It starts with no copy, and parameters scattered about so many ``copies`` a family."""
        self.target, self.rng, (mean, width) = jax.device_put(target), rng, target.prior
        theta = mean + width * rng.uniform(-0.4, 0.4, mean.shape)
        theta[:, RATE] += np.log(np.maximum(copies, 1)) - mean[:, RATE]
        seats = size_class(int(2 * np.sum(copies)), 128)
        # More copies than this would only repeat each other, as they can in a tiny network.
        self.most_seats = 2 * np.count_nonzero(target.log_w)
        self.state = State(
            theta, Copies(np.full(seats, -1), np.zeros((seats, target.slots.count), bool))
        )
        self.tuning = self._tuned(theta, np.empty(0, int), np.zeros((*theta.shape, theta.shape[1])))

    def _tuned(self, theta: Any, visited: Any, spread: Any) -> Tuning:
        """Places are proposed by their odds, by how often they were copies, and a little evenly."""
        odds = np.asarray(_best_odds(self.target, theta))
        visits = np.bincount(visited[visited >= 0], minlength=len(odds))
        parts = np.exp(odds.clip(max=0) - min(odds.max(), 0)), visits, np.isfinite(odds)
        shares = np.array([1, 1, _EVENLY]) @ np.array([x / max(x.sum(), 1) for x in parts])
        shares /= shares.sum()
        return jax.device_put(Tuning(shares, shares.cumsum(), spread))

    def run(self, offsets: NDArray[np.float64]) -> list[NDArray[Any]]:
        """For each sweep the parameters, the places, and the mean number of copies."""
        blocks = []
        for part in offsets.reshape(-1, _BLOCK):
            key = jax.random.key(self.rng.integers(1 << 31))
            self.state, drawn = jax.device_get(
                _block(self.target, self.tuning, key, self.state, part)
            )
            blocks.append(drawn)
        return [np.concatenate(column) for column in zip(*blocks, strict=True)]

    def warm_up(self, blocks: int) -> int:
        """Returns the sweeps that a draw should take.

        The first block holds the parameters. Each one tunes by the later half of all so far.
        """
        thetas, visits, size = list[Any](), [], self.state.theta.shape[1]
        while len(thetas) < blocks:
            theta, places, _ = self.run(np.zeros(_BLOCK))
            thetas.append(theta)
            visits.append(places.ravel())
            if (places >= 0).mean(axis=1).max() > _FULL and places.shape[1] < self.most_seats:
                place, own = self.state.copies
                copies = Copies(padded(place, 2 * len(place), -1), padded(own, 2 * len(place)))
                self.state = self.state._replace(copies=copies)
                blocks = max(blocks, len(thetas) + 2)
            recent, visited = (np.concatenate(x[len(x) // 2 :]) for x in (thetas, visits))
            floor = (0.2 / len(thetas)) ** 2 * np.eye(size)
            spread = np.linalg.cholesky([np.cov(x.T) + floor for x in recent.swapaxes(0, 1)])
            self.tuning = self._tuned(recent.mean(axis=0), visited, spread)
        moved = np.square(recent[_LAG:] - recent[:-_LAG]).mean(axis=0) / 2
        moved /= recent.var(axis=0) + 1e-12
        most = min(_MOST_THINNED, max(_THINNED_SEATS // len(self.state.copies.place), 1))
        return round(np.clip(moved.min(), most**-0.5, 1) ** -2)

    def log_evidence(self, thetas: NDArray[np.float64], blocks: int) -> float:
        """Chib's identity at the mean of the draws, whose density is taken to be normal there.

        The sum over copies is the integral of their mean number over a rising price for each. It is
        taken down to no copies and back, so that the lag of the chain cancels.
        """
        theta = thetas.mean(axis=0)
        self.state = self.state._replace(theta=theta)
        self.tuning = self.tuning._replace(spread=0 * self.tuning.spread)
        self.run(np.zeros(_BLOCK))
        reach = max(logsumexp(_best_odds(self.target, theta)), 0) + _FADED
        offsets = reach * (np.arange(blocks * _BLOCK) + 0.5) / (blocks * _BLOCK)
        total = reach * self.run(np.append(offsets, offsets[::-1]))[2].mean()
        covariance = np.cov(thetas.reshape(len(thetas), -1).T)
        volume = np.linalg.slogdet(2 * np.pi * covariance)[1] / 2
        return float(
            total - np.exp(theta[:, RATE]).sum() + self.target.log_prior(theta).sum() + volume
        )


def run_chain(target: Target, copies: Any, schedule: Schedule, rng: np.random.Generator) -> Chain:
    with jax.enable_x64(True):
        sampler = Sampler(target, copies, rng)
        every = sampler.warm_up(schedule.warmup)
        drawn = sampler.run(np.zeros(every * schedule.draws * _BLOCK))
        theta, places = drawn[0][::every], drawn[1][::every]
        evidence = sampler.log_evidence(theta, schedule.fading) if schedule.fading else np.nan
    return Chain(theta, places.astype(np.int32), evidence)
