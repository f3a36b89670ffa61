"""Short searches around a fit: at other parameters, and at a prescribed number of instances."""

from __future__ import annotations

import math
from collections.abc import Container, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from motifmodel.inference.best_alignment import Search
from motifmodel.inference.fitting import rescore
from motifmodel.inference.study import Study
from motifmodel.model.subgraphs import Group, Parameters, Subgraphs
from motifmodel.network.packing import overlapping, pack
from motifmodel.runtime.jobs import Jobs
from motifmodel.runtime.streams import stream
from motifmodel.search.chains import Chain
from motifmodel.search.matching import Table, bounded
from motifmodel.search.settings import Schedule

ROUNDS = 2
"""Rounds of annealing at each point, for each unit of effort."""

_CROWD = Schedule(sweeps=150, hot=2.0, cold=0.5)  # for a packing denser than the greedy one


@dataclass(frozen=True, eq=False)
class Landscape:
    """A fitted group and the candidates open to it. Its terms keep their fitted penalties."""

    study: Study
    table: Table
    fit: Group
    fixed: Container[str]
    """The parameters that were given."""
    effort: int = 1

    @staticmethod
    def of(
        study: Study, groups: Sequence[Group], index: int, fixed: Container[str], effort: int = 1
    ) -> Landscape:
        """The other groups stay as they are, and keep their node pairs."""
        table = study.real.around([groups[index]]) if study.real.grown else study.real.part(0)
        if others := [group.members.nodes for group in groups if group is not groups[index]]:
            free = ~overlapping(table.subgraphs.nodes, np.concatenate(others))
            table = Table(
                study.model, table.subgraphs[free] if free.any() else groups[index].members
            )
        fit = rescore(study.model, groups[index])
        return Landscape(study, table, fit, fixed, effort)

    def round_seconds(self) -> float:
        """A round's cost as planned in steps, so that what is skipped does not vary by machine."""
        slots, links, kinds = (
            self.table.model.slots,
            self.table.subgraphs.links,
            len(self.table.kinds),
        )
        members = len(self.fit.members)
        matching = (
            4e-9 * min(math.factorial(slots.size), 2000) * (kinds + 4 * members + 4 * slots.count)
        )
        annealing = 1.6e-5 * slots.count * max(members, 50) * (1 + len(self.table.model.terms))
        return matching + annealing + 1e-8 * links.size

    def scored(self, members: Subgraphs, parameters: Parameters) -> Group:
        return rescore(self.table.model, Group(members, parameters))

    def along_mu(self, sigmas: Sequence[float], mus: Sequence[float], jobs: Jobs) -> list[Group]:
        """The best group found at each σ and μ, row by row. Each starts from its neighbour."""
        start = int(np.abs(np.subtract(mus, self.fit.parameters["mu"])).argmin())
        paths = [
            [(s, mu) for mu in way] for s in sigmas for way in (mus[:start][::-1], mus[start:])
        ]
        label = "Checks: σ and μ" if len(sigmas) > 1 else "Checks: μ"
        walks = jobs.map(label, partial(self._walk, label, paths), len(paths))
        rows = [down[::-1] + up for down, up in zip(walks[::2], walks[1::2], strict=True)]
        cells = {(i, j): group for i, row in enumerate(rows) for j, group in enumerate(row)}
        # One point's luck is shared with its neighbours, first those behind and then those ahead.
        for step in (1, -1):
            for i, j in list(cells)[::step]:
                near = [cells[at] for at in ((i - step, j), (i, j - step)) if at in cells]
                cells[i, j] = self._best(cells[i, j], near)
        return list(cells.values())

    def _best(self, group: Group, rivals: Sequence[Group]) -> Group:
        scored = [self.scored(rival.members, group.parameters) for rival in rivals]
        return max([group, *scored], key=lambda each: each.score)

    def _walk(self, name: str, paths: list[list[tuple[float, float]]], index: int) -> list[Group]:
        rng, last, found = stream(self.study.seed, name, index), self.fit, []
        for sigma, mu in paths[index]:
            at = self.fit.parameters | {"sigma": sigma, "mu": mu}
            group, search = (
                self._best(self.scored(last.members, at), [self.fit]),
                Search(self.table, at),
            )
            if self.effort > 1:
                group = self._best(group, search.explore(rng, self.effort)[0].groups)
            rounds = [search.settings.improve] * ROUNDS * self.effort
            (last,) = search.run(rng, Chain((group,)), *rounds).groups
            found.append(last if last.score > 0 else self.scored(last.members[:0], at))
        return found

    def along_size(self, sizes: Sequence[int], jobs: Jobs) -> list[Group]:
        """The best group found with each number of members, as far as so many can be packed."""
        p = len(self.fit.members)
        paths = [[n for n in sizes if n < p][::-1], [n for n in sizes if n >= p]]
        down, up = jobs.map("Checks: instances", partial(self._resize, paths), 2)
        return down[::-1] + up

    def _resize(self, paths: list[list[int]], index: int) -> list[Group]:
        rng, last, found = stream(self.study.seed, "checks along p", index), self.fit, []
        sizes, halvings = paths[index][::-1], 2
        while sizes:
            size = sizes.pop()
            if group := self._sized(last, size, rng):
                found.append(last := group)
            else:
                # So many do not fit into the network. The limit lies between this and the last.
                middle = (len(last.members) + size) // 2
                sizes = [middle] if halvings and middle > len(last.members) else []
                halvings -= 1
        return found

    def _sized(self, near: Group, size: int, rng: np.random.Generator) -> Group | None:
        group = self.scored(self._nearest(near, size), near.parameters)
        search = Search(self.table, group.parameters)
        for _ in range(ROUNDS * self.effort):
            if len(group.members) == size:
                moved = search.run(rng, Chain((group,), size), search.settings.improve)
            else:
                moved = search.run(rng, Chain((group._replace(score=-np.inf),), size), _CROWD)
            group = moved.groups[0] if moved.size == size else group
        return group if len(group.members) == size else None

    def _nearest(self, group: Group, size: int) -> Subgraphs:
        """The best members, then the best candidates that fit beside them, up to ``size``."""
        model, members = self.table.model, group.members
        field = model.field(bounded(group))
        if size <= len(members):
            return members[np.argsort(-Table(model, members).match(field).gain)[:size]]
        matches = self.table.match(field)
        rows, nodes = matches.ranked(-np.inf), self.table.subgraphs.nodes
        rows = rows[~overlapping(nodes, members.nodes)[rows]]
        rows = rows[pack(nodes, rows)[rows]][: size - len(members)]
        return Subgraphs.join([members, matches.aligned(rows)])
