"""The joint maximum over alignments and parameters, by alternating search and fit.

`step` is the kernel. One chain of steps ends in a local optimum, so many are started and the best
are run on.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motifmodel.inference.fitting import refit, refit_roughly
from motifmodel.model.subgraphs import Group, Parameters
from motifmodel.runtime.jobs import Jobs
from motifmodel.search.chains import Chain, advance, cross, fill
from motifmodel.search.matching import Table
from motifmodel.search.proposer import needs_growth, promising_links
from motifmodel.search.settings import Schedule, Settings
from motifmodel.search.space import Space


class Optimum(NamedTuple):
    """The best groups found, best first, and the score that each independent start reached."""

    groups: tuple[Group, ...]
    chain_scores: tuple[float, ...] = ()


@dataclass(frozen=True)
class Search:
    """A search among the candidates of ``table``, with some parameters ``fixed``."""

    table: Table
    fixed: Parameters = field(default_factory=dict)
    settings: Settings = field(default_factory=Settings)
    growing: Space | None = None
    """If given, the table only holds the seeds, and each round grows its candidates here."""
    links: NDArray[np.int32] | None = None
    """Those that they grow from, if not all."""

    @staticmethod
    def of(space: Space, fixed: Parameters, settings: Settings) -> tuple[Search, Search]:
        """A quick search for the starts, and one that meets every candidate."""
        stored = Search(space.starts, fixed, settings)
        if not space.grown:
            return stored, stored
        whole = replace(stored, growing=space)
        return (
            replace(whole, links=promising_links(space)) if needs_growth(space) else stored
        ), whole

    def offer(self, rng: np.random.Generator, groups: Sequence[Group]) -> Table:
        """The candidates of a round. Growth must avoid some members, and others each time."""
        if self.growing is None:
            return self.table
        members = np.concatenate([group.members.nodes for group in groups])
        taken = members[rng.random(len(members)) < rng.uniform(*self.settings.standing)]
        return self.growing.around(groups, links=self.links, taken=taken)

    def fill(self, seeds: Sequence[Group]) -> Chain:
        return fill(
            self.table if self.growing is None else self.growing.around(seeds, links=self.links),
            seeds,
        )

    def step(self, key: int, chain: Chain, schedule: Schedule | None = None) -> tuple[Chain, float]:
        """One round of annealing and refitting, and its gain. A chain never gets worse."""
        schedule, rng = schedule or self.settings.improve, np.random.default_rng(key)
        moved = advance(
            rng, chain, self.offer(rng, chain.groups), schedule, self.settings.eviction_charge
        )
        if not moved.size:  # an empty alignment has no parameters to improve, and would stay empty
            moved = chain
        if np.isfinite(chain.score) and moved.has_members_of(chain):
            return chain, 0.0
        moved = self._refitted(moved)
        return (moved, moved.score - chain.score) if moved.score >= chain.score else (chain, 0.0)

    def _refitted(self, chain: Chain) -> Chain:
        groups = tuple(refit_roughly(self.table.model, x, self.fixed) for x in chain.groups)
        return chain._replace(groups=groups)

    def blend(self, chains: Sequence[Chain]) -> Chain:
        """The first chain, with whatever the others have solved better."""
        best, *others = chains
        for other in others:
            if crossed := cross(self.table.model, best, other):
                best = max(best, self._refitted(crossed), key=lambda chain: chain.score)
        return best

    def run(self, rng: np.random.Generator, chain: Chain, *schedules: Schedule) -> Chain:
        for schedule in schedules:
            chain, _ = self.step(int(rng.integers(1 << 62)), chain, schedule)
        return chain

    def seed(self, rng: np.random.Generator, index: int) -> Group:
        """By turns a typical candidate and the most improbable of 30.

        Every fourth hardly rewards links: in a dense network the best family is no denser.
        """
        model, loose = self.table.model, index % 4 == 1
        drawn = self.table.subgraphs[rng.integers(len(self.table), size=rng.choice([1, 30]))]
        sigma = model.sigma0 + (rng.uniform(-0.3, 0.3) if loose else rng.uniform(0.4, 2.4))
        penalties = rng.uniform(0.7 if loose else 1, 2 if loose else 3, len(model.penalties))
        return Group(drawn[[drawn.surprise.argmax()]], model.start(sigma, penalties) | self.fixed)

    def explore(self, rng: np.random.Generator, starts: int, groups: int = 1) -> list[Chain]:
        """Independent chains, best first. Each round runs on only the better part of the last."""
        table, settings = self.table, self.settings
        filled = (self.fill([self.seed(rng, i) for _ in range(groups)]) for i in range(starts))
        chains = list(itertools.islice(filled, math.ceil(starts / 4)))
        few = np.median([chain.size for chain in chains]) <= settings.many_instances
        if few and len(table) <= settings.dear_table:
            chains += filled
        running, schedule = len(chains), settings.explore
        for _ in range(settings.rounds):
            chains[:running] = [self.run(rng, chain, schedule) for chain in chains[:running]]
            chains.sort(key=lambda chain: -chain.score)
            running, schedule = math.ceil(running * settings.surviving), settings.improve
        # A group seldom leaves its family, so try replacing each one by a new seed.
        for attempt in range(len(chains) if groups > 1 else 0):
            kept = [
                group if len(group.members) and i != attempt // 2 % groups else self.seed(rng, 0)
                for i, group in enumerate(chains[0].groups)
            ]
            trial = self.run(rng, self.fill(kept), settings.improve)
            chains[0] = max(chains[0], trial, key=lambda chain: chain.score)
        return chains

    def spread(self, rng: np.random.Generator, chain: Chain) -> Chain:
        """Carry a chain over to all candidates: cross it with their greedy packing, and anneal."""
        if not chain.size:
            return chain
        packed = self._refitted(self.fill(chain.groups))
        best = self.blend(sorted([chain, packed], key=lambda each: -each.score))
        return self.run(rng, best, self.settings.improve)

    def persevere(self, rng: np.random.Generator, chain: Chain) -> Chain:
        """Run on until the gains cease: until several rounds together bring under half a point."""
        idle, gained = 0, 0.0
        for key in rng.integers(1 << 62, size=7 * self.settings.patience):
            chain, gain = self.step(int(key), chain)
            idle, gained = (0, 0.0) if gained + gain > 0.5 else (idle + 1, gained + gain)
            if idle == self.settings.patience:
                break
        return chain


def best_score(
    source: Space | Table, parameters: Parameters, rng: np.random.Generator, starts: int
) -> float:
    """A short search at fixed parameters. The empty alignment scores 0."""
    settings = Settings(rounds=2, surviving=0.5)
    if isinstance(source, Table):
        quick = whole = Search(source, parameters, settings)
    else:
        quick, whole = Search.of(source, parameters, settings)
    return max(whole.run(rng, quick.explore(rng, starts)[0], settings.polish).score, 0.0)


def _restart(
    space: Space, fixed: Parameters, settings: Settings, groups: int, entropy: int, index: int
) -> list[Chain]:
    (search, whole), rng = (
        Search.of(space, fixed, settings),
        np.random.default_rng([entropy, index]),
    )
    best, *rest = search.explore(rng, settings.starts * min(groups, 3), groups)
    best = search.blend([best, *rest[: settings.partners]])
    if space.grown:  # a family that leads in the pool need not lead in the whole network
        best, *rest = sorted(
            map(partial(whole.spread, rng), [best, *rest[: settings.spread - 1]]),
            key=lambda chain: -chain.score,
        )
    return [best if best.size > settings.many_instances else whole.persevere(rng, best), *rest]


def optimise(
    space: Space,
    rng: np.random.Generator,
    settings: Settings,
    jobs: Jobs,
    *,
    fixed: Parameters,
    groups: int = 1,
    effort: int = 1,
) -> Optimum:
    """The best disjoint groups of a space that has candidates. Time grows with ``effort``."""
    rows = len(space.starts)  # built here, before threads would each build it
    restarts = math.ceil(
        settings.restarts / (2 if space.grown or rows > settings.large_table else 1)
    )
    if groups == 1 and not space.grown and rows <= settings.small_table:
        settings = settings.narrowed()
    restart = partial(_restart, space, fixed, settings, groups, int(rng.integers(1 << 62)))
    found = jobs.map("Searching", restart, restarts * effort)
    scores = sorted((chain.score for chains in found for chain in chains), reverse=True)
    winners = sorted((chains[0] for chains in found), key=lambda chain: -chain.score)
    search = Search.of(space, fixed, settings)[1]
    best = search.blend(winners)
    rounds = effort * settings.refining[(best.size > settings.many_instances) + space.grown]
    for step in jobs.count("Refining", rounds):
        schedule = settings.polish if step >= rounds - 1 - rounds // 4 else settings.improve
        best = search.run(rng, best, schedule)
    exact = [refit(space.model, group, fixed) for group in best.groups]
    kept = [group for group in exact if len(group.members) and group.score > -1e-6]
    return Optimum(tuple(sorted(kept, key=lambda group: -group.score)), tuple(scores))
