"""From the motifs of one size to their chains, their evidence and their records."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from motifmodel.inference.study import Study
from motifmodel.membership.chains import Chain, Schedule, run_chain
from motifmodel.membership.draws import Draws
from motifmodel.membership.families import Family, Template, background_of, families_of
from motifmodel.membership.target import Target
from motifmodel.records import Motif
from motifmodel.runtime.jobs import Jobs
from motifmodel.runtime.streams import stream

CHAINS, SCHEDULE = 4, Schedule(warmup=8, draws=20, fading=4)
_WORTH, _SAMPLES = 500, (3, 12)  # of a normaliser's sample for each copy; how many, by effort
_UNSAMPLED = (
    "Its membership was not sampled: the network has too many matches of it to list, none "
    "that is a candidate, or hardly more nodes than it has. Subgraphs that are nearest to it "
    "still count as no copy of another motif."
)


def sampled(study: Study, motifs: Sequence[Motif], effort: int, jobs: Jobs) -> list[Motif]:
    """The ``motifs``, with the membership of those that have the study's size."""
    motifs = list(motifs)
    ours = [index for index, motif in enumerate(motifs) if len(motif.consensus) == study.size]
    if not ours:
        return motifs
    background, families = background_of(study), {}
    templates = [Template.of(motifs[i], study.model) for i in ours]
    for index, family in zip(ours, families_of(study, background, templates, jobs), strict=True):
        if family:
            families[index] = family
        else:
            motifs[index] = replace(motifs[index], notes=(*motifs[index].notes, _UNSAMPLED))
    if not families:
        return motifs
    w = background.link_probabilities
    run = partial(_run, study, w, [len(motifs[i].instances) for i in families], jobs)
    draws = run("Trying", families.values(), Schedule(SCHEDULE.warmup // 2, 1, 0), 1)
    most = min(effort * _SAMPLES[0], _SAMPLES[1])
    for index, each in zip(families, draws, strict=True):
        worth, rng = _WORTH * each.count.mean(), stream(study.seed, "aimed copies", index)
        families[index] = each.family.aimed(background, *each.typical, worth, most, rng)
    draws = run("Sampling", families.values(), Schedule(*(effort * x for x in SCHEDULE)), CHAINS)
    evidence = _evidence(study, draws)
    for index, each in zip(families, draws, strict=True):
        motifs[index] = each.added_to(
            motifs[index], study.network.names, tuple(families), *evidence
        )
    return motifs


def _run(
    study: Study,
    w: Any,
    copies: list[int],
    jobs: Jobs,
    label: str,
    families: Collection[Family],
    schedule: Schedule,
    count: int,
) -> list[Draws]:
    target = Target.of(list(families), study.model, study.network, w)
    job = partial(_chain, target, copies, schedule, study.seed, label)
    chains = jobs.map(f"{label} membership, n={study.size}", job, count)
    firsts = np.cumsum([0, *(len(family.links) for family in families)])
    return [Draws(target, chains, k, family, firsts[k]) for k, family in enumerate(families)]


def _chain(
    target: Target, copies: Any, schedule: Schedule, seed: int, name: str, index: int
) -> Chain:
    return run_chain(target, copies, schedule, stream(seed, name, index))


def _evidence(study: Study, draws: Sequence[Draws]) -> tuple[float, float]:
    """The templates came from a search, so they pay for being chosen, in any order."""
    each = np.array([chain.log_evidence for chain in draws[0].chains])
    choice = sum(x.family.template.log_prior(x.target.slots, study.model.bases) for x in draws)
    # Each copy takes on the errors of its normaliser.
    shared = sum(x.count.mean() ** 2 * (1 / x.worth + x.family.scale_error**2) for x in draws)
    error = math.sqrt(each.var(ddof=1) / len(each) + shared)
    return float(each.mean() + choice + math.lgamma(len(draws) + 1)), error
