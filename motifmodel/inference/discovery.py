"""`discover` from end to end: the search of each size, its p-values, controls and parts."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from motifmodel.inference.catalogue import Rule, catalogue
from motifmodel.inference.controls import Controls, controlled, controls_at
from motifmodel.inference.enriched_templates import (
    Contest,
    Finding,
    enriched_motifs,
    most_enriched,
    regrown,
)
from motifmodel.inference.excess import excess_of
from motifmodel.inference.families import is_shapeless
from motifmodel.inference.guides import Guides
from motifmodel.inference.listing import listed_motif
from motifmodel.inference.occurrence import Evidence, passes_in, passes_once
from motifmodel.inference.parts import NETWORKS, Containment, Presence
from motifmodel.inference.ranks import Ranking, p_value
from motifmodel.inference.sighting import sight
from motifmodel.inference.study import Study
from motifmodel.inference.surveys import Counts, Survey, is_unmoved
from motifmodel.network.union import Union
from motifmodel.nulls import Null
from motifmodel.records import Motif
from motifmodel.runtime.jobs import Jobs
from motifmodel.runtime.streams import stream
from motifmodel.search.matching import Matched
from motifmodel.search.proposer import Proposer
from motifmodel.search.shapes import can_count_shapes
from motifmodel.search.sightings import Observer
from motifmodel.search.space import Recipe, Space

_SURVEYED_GROWN = 20  # a q-value of 0.01 then still shows among the first five instances
_DENSE = (
    "These subgraphs have more links than chance gives, but no common shape: links at random "
    "places describe them better than any consensus does."
)


class Discovery(NamedTuple):
    motifs: list[Evidence]
    """Those with no mark first, and otherwise the best first."""
    p_value: float
    """Of the best finding, significant or not."""
    unlisted: dict[int, int]
    """By size, the enriched shapes beyond those listed."""
    uncounted: list[int]
    """The sizes at which exact shapes were not searched."""


@dataclass(frozen=True)
class _Search(Recipe):
    """What every network gets at one size. Its statistics are √(2·excess), which is like a z."""

    study: Study
    effort: int
    shapes: bool
    """Whether exact shapes are counted."""

    @cached_property
    def guides(self) -> Guides:
        return Guides.of(self.study, shapes=self.shapes)

    def contest(self, space: Space) -> Contest:
        return Contest(Proposer.of([space]), self.guides.proposer)

    def first(self, space: Space, name: str, index: int = 0) -> tuple[Finding | None, list[float]]:
        found = most_enriched(
            self.contest(space), stream(self.study.seed, name, index), self.effort
        )
        excess = found.cut.excess if found else 0, self.guides.shape_excess(space)[1].max(initial=0)
        return found, np.sqrt(2 * np.array(excess)).tolist()

    def __call__(self, index: int) -> list[float]:
        return self.first(self.study.randomised("enrichment", index), "null search", index)[1]

    def rules(self, first: Finding | None, least: Any, jobs: Jobs) -> tuple[list[Rule], int]:
        """The `catalogue` of the real network, for the ``least`` excess of a family and a shape."""
        study, findings = self.study, []
        if first and first.cut.excess > least[0]:
            rng = stream(study.seed, "further motifs")
            for _ in jobs.count(f"Telling motifs apart, n={study.size}", 1):
                findings = enriched_motifs(
                    self.contest(study.real), first, least[0], rng, self.effort
                )
            findings = regrown(study, findings, jobs) if study.real.grown else findings
        return catalogue(study, self.guides, findings, least[1], jobs)


def _every(study: Study, observe: Observer, index: int) -> list[Matched]:
    return [seen.every for seen in observe(study.randomised("held out", index))]


@dataclass
class _Size:
    """The significant motifs of one size."""

    survey: Survey
    rules: list[Rule]
    thresholds: Any
    counted: list[Counts]
    """Under the null that they were found against."""
    motifs: list[Motif]
    met: dict[int, list[Counts]] = field(default_factory=lambda: defaultdict(list))
    """Each motif's counts under the controls that it has been judged by."""

    def presences(self, jobs: Jobs) -> list[Presence]:
        study = self.survey.study
        job = partial(_every, study, self.survey.observe)
        null = jobs.map(f"Comparing sizes, n={study.size}", job, NETWORKS)
        each = zip(self.rules, (x.every for x in self.survey.real), *null, strict=True)
        return [
            Presence(seen, study.model.slots.matrix(rule.shape), self.needed(rule))
            for rule, *seen in each
        ]

    def needed(self, rule: Rule) -> Any:
        """A count by which the motif was not significant cannot make it so later."""
        return np.where(rule.excess, self.thresholds, np.inf)

    def judge(self, index: int, counted: list[Counts]) -> tuple[bool, str]:
        rule, before, after = self.rules[index], self.counted[index], counted[index]
        self.met[index].append(after)
        real, null = np.arange(1, after.disjoint.shape[1]), after.disjoint[:, :-1]
        every = self.survey.real[index].matches
        excess = excess_of(real, null.mean(axis=0)) * (real > null.max(axis=0))
        in_all = (
            every > after.every.max() and excess_of(every, after.every.mean()) > self.thresholds[1]
        )
        if in_all or (rule.excess[1] and is_unmoved(every, before.every, after.every)):
            return True, ""
        if rule.is_family and excess.max() > self.thresholds[0]:
            cut = excess.argmax()
            chance = null[:, cut].mean()
            return (
                True,
                f"It stands by its best {cut + 1:,} disjoint matches, against {chance:.1f}.",
            )
        needed = rule.is_family, self.thresholds
        if alone := passes_in(self.survey.study.network, self.survey.real[index], after, *needed):
            return True, f"It stands in {alone} by itself."
        cut = excess_of(real, before.disjoint[:, :-1].mean(axis=0)).argmax()
        return bool(
            rule.is_family and is_unmoved(cut + 1, before.disjoint[:, cut], null[:, cut])
        ), ""

    def is_only_repeated(self, index: int) -> bool:
        seen, counts = self.survey.real[index], self.counted[index]
        needed = self.rules[index].is_family, self.thresholds
        return not passes_once(self.survey.study.network, seen, counts, *needed)

    def is_only_dense(self, index: int, count: int) -> bool:
        study, found = self.survey.study, self.survey.real[index].disjoint.take(slice(count))
        members = study.real.subgraphs(found.nodes)
        return is_shapeless(study.model, members, stream(study.seed, "shapeless", index))


def discover_motifs(
    studies: Sequence[Study],
    controls: Controls,
    *,
    alpha: float,
    fdr: float | None,
    samples: int,
    effort: int,
    jobs: Jobs,
) -> Discovery:
    """``studies`` are by rising size."""
    searches = [_Search(study, effort, can_count_shapes(study.real)) for study in studies]
    firsts, columns = [], []
    for search, study in zip(searches, studies, strict=True):
        for _ in jobs.count(f"Searching, n={study.size}", 1):
            first, real = search.first(study.real, "search")
        label = f"Searching randomised networks, n={study.size}"
        firsts.append(first)
        columns.append([real, *jobs.map(label, search, samples, keep=True)])
    ranking = Ranking(np.hstack(columns), alpha)
    sizes, unlisted = [], {}
    samples = surveyed(samples, any(study.real.grown for study in studies))
    if isinstance(studies[0].network, Union):  # these also give each network its p-value
        samples = max(samples, math.ceil(1 / alpha - 1))
    for place, (search, study, first) in enumerate(zip(searches, studies, firsts, strict=True)):
        least = np.maximum(ranking.thresholds[2 * place : 2 * place + 2], 0) ** 2 / 2
        if (np.square(columns[place][0]) / 2 <= least).all():
            continue
        rules, unlisted[study.size] = search.rules(first, least, jobs)
        while True:
            observe = partial(sight, rules, fdr is not None)
            survey = Survey.of(study, observe, [rule.shape for rule in rules])
            if all(kept := [len(seen.disjoint.ids) for seen in survey.real]):
                break
            rules = list(compress(rules, kept))  # a marginal family lost its last matches
        if not rules:
            continue
        motifs = []
        for index, counts in enumerate(counted := survey.count(samples, jobs, "Error rates")):
            observed = ranking.scaled(np.sqrt(2 * np.array(rules[index].excess)), 2 * place)
            motifs.append(listed_motif(survey, index, rules[index], counts, ranking, observed, fdr))
        sizes.append(_Size(survey, rules, least, counted, motifs))
    found = _marked(sizes, controls(), samples, jobs) if sizes else []
    uncounted = [search.study.size for search in searches if not search.shapes]
    return Discovery(found, p_value(ranking.observed, ranking.null), unlisted, uncounted)


def surveyed(samples: int, grown: bool) -> int:
    """The networks behind the q-values. A large one has so many matches that a few will do."""
    return min(samples, _SURVEYED_GROWN) if grown else samples


def _marked(
    sizes: list[_Size], controls: Sequence[Null] | None, samples: int, jobs: Jobs
) -> list[Evidence]:
    """Give each motif its controls and its ``part_of``, and put them in order."""
    studies = [size.survey.study for size in sizes for _ in size.motifs]
    everyone, containments = range(len(studies)), {}
    if len(sizes) > 1:
        presences = [presence for size in sizes for presence in size.presences(jobs)]
        for small in everyone:
            larger = {i: presences[i] for i in everyone if studies[i].size > studies[small].size}
            containments[small] = Containment(presences[small], larger)

    motifs: list[Motif] = []
    for size in sizes:
        # Triangles are kept by their count. A larger motif that stands alone is held in place.
        alone = [i for i in range(len(motifs)) if containments[i].owner(everyone) is None]
        held = [motifs[i] for i in alone if studies[i].size > 3 and not motifs[i].explained_by]
        nulls = controls_at(size.survey.study, controls, held)
        listed = [motif.enrichment.matches if motif.enrichment else 0 for motif in size.motifs]
        met = size.survey.controls(nulls, samples, jobs, size.judge, listed)
        for index, motif in enumerate(map(controlled, size.motifs, met)):
            dense = size.is_only_dense(index, listed[index])
            short = 2 * sum(None in each.nodes for each in motif.instances) > len(motif.instances)
            more = ["smaller"] * short + ["density"] * dense if controls is not None else []
            more += ["repeats"] * size.is_only_repeated(index)
            marks = tuple(dict.fromkeys([*motif.explained_by, *more]))
            motifs.append(replace(motif, explained_by=marks, notes=(_DENSE,) * dense + motif.notes))

    owners: dict[int, int | None] = dict.fromkeys(everyone)
    for small in sorted(containments, reverse=True):
        whole = [
            i for i in everyone if owners[i] is None and "smaller" not in motifs[i].explained_by
        ]
        # What a stricter null explains cannot account for a motif that stands under that null.
        whole = [i for i in whole if set(motifs[i].explained_by) <= set(motifs[small].explained_by)]
        owners[small] = containments[small].owner(whole)

    def place(index: int) -> tuple[bool, bool, float]:
        test: Any = motifs[index].enrichment
        return bool(motifs[index].explained_by), owners[index] is not None, -test.observed

    order = sorted(everyone, key=place)
    position: dict[int | None, int | None] = {None: None} | {
        old: new for new, old in enumerate(order)
    }
    behind = [
        (size.survey.real[index], counts, size.met[index])
        for size in sizes
        for index, counts in enumerate(size.counted)
    ]
    return [
        Evidence(studies[i], replace(motifs[i], part_of=position[owners[i]]), *behind[i])
        for i in order
    ]
