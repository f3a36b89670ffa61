"""The search for enrichment: templates whose matches most exceed those in randomised networks."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from motifmodel.inference.excess import TIE, Cut, Shares, best_cut, share_out
from motifmodel.inference.families import alike, split
from motifmodel.inference.fitting import refit_gently
from motifmodel.inference.guides import LINK, Proposals
from motifmodel.inference.study import Study
from motifmodel.model.likelihood import Model
from motifmodel.model.subgraphs import Group, Subgraphs
from motifmodel.runtime.jobs import Jobs
from motifmodel.search.grown import Wanted
from motifmodel.search.matching import Table, settle
from motifmodel.search.proposer import Proposer
from motifmodel.search.shapes import is_near, shape_of

_SEEDS = 18  # six of each sort
_SURVIVORS = (1, 1, 1 / 2, 1 / 3, 1 / 6, 1 / 6)  # the share of the seeds that runs in each round
_FEWEST_TO_FIT = 3  # fewer matches give no consensus
_MAX_MOTIFS, _MAX_SEARCHES = 10, 14  # some searches only restate an earlier motif
_LIKE_THE_SEED = 0.6  # of its merit: two noisy copies of one motif share more
_UNREACHED = 1e9  # the floor in the guides where the real network has no match
_RETHREADINGS, _RETHREADED = 3, 6  # times, and seeds: growing from every link found no more
_SLIGHT = 0.02  # of a family's excess: noise leaves about so much beyond its cut
_REFITS = 2  # to grown matches: each costs as much as the error rates of four networks


class Finding(NamedTuple):
    """A template, given by the alignment that it was fitted to, and its best cut."""

    group: Group
    cut: Cut


def _seeds(table: Table, count: int, rng: np.random.Generator) -> list[Group]:
    """By turns a typical candidate, and the most improbable of 30 and of 900."""
    model, seeds = table.model, []
    for index in range(count):
        drawn = table.subgraphs[rng.integers(len(table), size=min(30 ** (index % 3), len(table)))]
        seeds.append(_seed(model, drawn[[drawn.levelled(drawn.surprise).argmax()]]))
    return seeds


def _seed(model: Model, subgraph: Subgraphs) -> Group:
    """At this σ the subgraph's own links are likely, and others are not."""
    sigma = max(model.sigma0, subgraph.surprise[0] / subgraph.links.sum())
    return Group(subgraph, model.start(sigma, 2.0))


def _wanted(model: Model, group: Group, cost: float = 0.0) -> Wanted:
    """A template's next cut lies near the matches that it was fitted to."""
    least = float((field := model.field(group)).merit(group.members).min())
    return Wanted(field, cost, least - LINK if len(group.members) > 1 else _LIKE_THE_SEED * least)


def _assess(
    real: Shares, null: Shares, networks: int, groups: Sequence[Group]
) -> tuple[list[Finding], list[Group]]:
    """Each of some competing templates with its cut, and its matches above that cut."""
    findings, matched = [], []
    for index, group in enumerate(groups):
        cut = best_cut(real.gains(index), null.gains(index), networks)
        findings.append(Finding(group, cut))
        matched.append(Group(real.members(index, max(cut.count, _FEWEST_TO_FIT)), group.parameters))
    return findings, matched


class Contest(NamedTuple):
    """A network that is searched, and the guides that it is compared with."""

    real: Proposer
    null: Proposer

    @property
    def model(self) -> Model:
        return self.real.table.model

    def proposals(self, wanted: Sequence[Wanted]) -> Proposals:
        return Proposals(self.real.propose(wanted), self.null.propose(wanted), self.null.networks)

    def assess(self, *groups: Group) -> tuple[list[Finding], list[Group]]:
        wanted = [_wanted(self.model, group) for group in groups]
        real = share_out(self.real.propose(wanted), wanted)
        # A match in the guides counts only if it is as good as some real one.
        lowest = (real.gains(i).min(initial=_UNREACHED) - TIE for i in range(len(groups)))
        wanted = [x._replace(floor=float(floor)) for x, floor in zip(wanted, lowest, strict=True)]
        null = share_out(self.null.propose(wanted), wanted)
        return _assess(real, null, self.null.networks, groups)

    def without(self, findings: Sequence[Finding]) -> Contest:
        """Each finding claims its matches above the cut, in every network."""
        wanted = [Wanted(self.model.field(group), cut.cost, cut.cost) for group, cut in findings]
        left = []
        for proposer in self:
            rows = share_out(table := proposer.propose(wanted), wanted).rows
            left.append(proposer.without(table.subgraphs.nodes[np.concatenate(rows)]))
        return Contest(*left)


def most_enriched(contest: Contest, rng: np.random.Generator, effort: int = 1) -> Finding | None:
    """From several seeds, alternate between cutting the matches and refitting the template."""
    if not len(contest.real.table):
        return None
    findings = _climb(contest, _seeds(contest.real.table, _SEEDS * effort, rng))
    return max(findings, key=lambda finding: finding.cut.excess)


def _climb(contest: Contest, groups: list[Group]) -> list[Finding]:
    """Every template on the way from these seeds, of which fewer run on in each round."""
    model, seeds = contest.model, len(groups)
    findings: list[Finding] = []
    seen: set[bytes] = set()
    for share in (*_SURVIVORS[1:], 0):
        steps = sorted(map(contest.assess, groups), key=lambda step: -step[0][0].cut.excess)
        findings += [found for (found,), _ in steps]
        groups = []
        for _, (matched,) in steps:
            key = np.sort(matched.members.ids).tobytes()
            if key and key not in seen and len(groups) < math.ceil(share * seeds):
                seen.add(key)
                groups.append(refit_gently(model, settle(model, matched)))
    return findings


def _rethreaded(contest: Contest, found: Finding) -> Finding:
    """Start again from a finding's most improbable matches, while that fits them better.

    Most of a large motif with some chance nodes added has as many matches as the motif itself, and
    so as much excess. Their merit tells the two apart.
    """

    def worth(each: Finding) -> float:
        merits = contest.model.field(each.group).merit(each.group.members)
        return each.cut.excess * float(merits.mean())

    best = found
    for _ in range(_RETHREADINGS):
        members = contest.assess(best.group)[1][0].members
        rows = np.argsort(-members.surprise)[:_RETHREADED]
        seeds = [_seed(contest.model, members[[row]]) for row in rows]
        rival = max(_climb(contest, seeds), key=worth, default=best)
        if worth(rival) <= worth(best):
            break
        best = rival
    return best


def enriched_motifs(
    contest: Contest, first: Finding, least: float, rng: np.random.Generator, effort: int
) -> list[Finding]:
    """Motifs with an excess above ``least``, starting from the ``first`` finding of a search.

    Each motif claims its matches, in the real and in the guiding networks, and the next search
    sees only what they leave. One that restates an earlier motif claims, but is not listed.
    """
    model, left = contest.model, contest
    listed: list[Finding] = []
    found: Finding | None = first
    for _ in range(_MAX_SEARCHES):
        if found is None or found.cut.excess <= least:
            break
        found = _rethreaded(left, found) if left.real.growing else found
        families = _families(left, found, least, rng)
        for family in families:
            if not any(_restates(model, family, other) for other in listed):
                listed.append(family)
        if len(listed) >= _MAX_MOTIFS:
            break
        left = left.without(families)
        found = most_enriched(left, rng, effort)
    listed = sorted(listed, key=lambda finding: -finding.cut.excess)[:_MAX_MOTIFS]
    wanted = [_wanted(model, group, cut.cost) for group, cut in listed]
    return reconcile(contest.proposals(wanted), listed, least, first.cut.excess) or [first]


def _restates(model: Model, finding: Finding, other: Finding) -> bool:
    """It has the other's shape, or is the few noisiest of its very many copies."""
    shapes = (shape_of(model.slots, x.group.members.consensus) for x in (finding, other))
    slight = finding.cut.excess < _SLIGHT * other.cut.excess
    return alike(model, finding.group, other.group) or (slight and is_near(model.slots, *shapes))


def reconcile(
    found: Proposals, findings: Sequence[Finding], least: float, most: float
) -> list[Finding]:
    """Best first, by the excess of the matches that each motif keeps when all compete.

    A later template may fit an earlier one's matches better. A motif that is then left with no
    more than ``least`` gives up the rest. None is credited with more than ``most``, the finding
    of the one search that the randomised networks get too.
    """
    kept = list(findings)
    while kept:
        wanted = [_wanted(found.real.model, group, cut.cost) for group, cut in kept]
        assessed = _assess(*found.shared(wanted), found.networks, [x.group for x in kept])[0]
        excess = np.array([finding.cut.excess for finding in assessed])
        if excess.min() > least:
            return [
                kept[i]._replace(cut=kept[i].cut._replace(excess=min(float(excess[i]), most)))
                for i in np.argsort(-excess)
            ]
        del kept[excess.argmin()]
    return []


def regrown(study: Study, findings: Sequence[Finding], jobs: Jobs) -> list[Finding]:
    """The templates, refitted to matches that are grown from every link.

    Each keeps the excess that it had in the search, which is what the randomised networks get.
    """
    model, kept = study.model, list(findings)
    for _ in range(_REFITS):
        wanted = [_wanted(model, group, cut.cost) for group, cut in kept]
        found = Proposals.of(study, wanted, jobs)
        matched = _assess(*found.shared(wanted), found.networks, [x.group for x in kept])[1]
        before, kept = kept, []
        for (_, cut), group in zip(before, matched, strict=True):
            if len(group.members) < _FEWEST_TO_FIT:
                continue
            group = refit_gently(model, settle(model, group))
            cost = float(model.field(group).merit(group.members).min())
            if not any(alike(model, group, other.group) for other in kept):
                kept.append(Finding(group, Cut(len(group.members), cost, cut.excess)))
        kept = kept or before
    return kept


def _families(
    contest: Contest, found: Finding, least: float, rng: np.random.Generator
) -> list[Finding]:
    """A loose template also catches other improbable families. Tell them apart."""
    groups = split(contest.model, contest.assess(found.group)[1][0], rng)
    if len(groups) == 1:
        return [found]
    families = [each for each in contest.assess(*groups)[0] if each.cut.excess > least]
    return sorted(families, key=lambda family: -family.cut.excess) or [found]
