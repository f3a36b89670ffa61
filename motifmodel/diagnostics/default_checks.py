"""The checks that a report shows."""

from __future__ import annotations

from collections.abc import Container, Iterator
from dataclasses import replace

import numpy as np

from motifmodel.diagnostics import calibration, curves, predictive, scores
from motifmodel.diagnostics.alignment import Alignment
from motifmodel.diagnostics.landscape import ROUNDS, Landscape
from motifmodel.inference.study import Study
from motifmodel.model.subgraphs import Group
from motifmodel.records import Check, Motif
from motifmodel.runtime.jobs import Jobs
from motifmodel.runtime.streams import stream

_SECONDS = 10.0  # for the three scans, as planned in steps
_GRIDS = ((30, 7, 14), (15, 5, 8), (7, 3, 5))  # points along p, on each axis of (σ, μ), along μ
_MOST_CANDIDATES = 20_000


def check_fit(
    study: Study, motifs: list[Motif], groups: list[Group], fixed: Container[str], jobs: Jobs
) -> list[Motif]:
    """The motifs of a fit with their checks. ``groups[i]`` is the alignment of ``motifs[i]``.

    The checks of the search and of the candidates go with the first motif.
    """
    checked = []
    for index in jobs.count("Checks", len(motifs)):
        motif = motifs[index]
        checks = (scores.contributions(motif), *_of_alignment(study, motif))
        checked.append(replace(motif, checks=checks))
    if checked:
        landscape = Landscape.of(study, groups, 0, fixed)
        shared = (link_frequency(study), scores.chains(motifs[0]), *_scans(landscape, jobs))
        checked[0] = replace(checked[0], checks=checked[0].checks + shared)
    return checked


def check_alignment(study: Study, motif: Motif) -> Motif:
    """A discovered motif with the checks that need no further search."""
    return replace(motif, checks=tuple(_of_alignment(study, motif)))


def link_frequency(study: Study) -> Check:
    space = study.real
    if not len(nodes := space.typical):
        return replace(calibration.FREQUENCY, finding="No sample of such candidates can be drawn.")
    rows = stream(study.seed, "link frequency").permutation(len(nodes))[:_MOST_CANDIDATES]
    return calibration.frequency(
        space.subgraphs(nodes[np.sort(rows)]), space.model.slots, study.total
    )


def _of_alignment(study: Study, motif: Motif) -> Iterator[Check]:
    if not (motif.instances and study.model.is_product):  # these checks draw from Q_σμ
        return
    alignment = Alignment.of(motif, study.model.slots, study.seed)
    for check in (
        calibration.one_point,
        calibration.two_point,
        predictive.together,
        predictive.distinct,
        predictive.spread,
        scores.saddle_gap,
    ):
        yield check(alignment)


def _scans(landscape: Landscape, jobs: Jobs) -> list[Check]:
    """On the finest grids that the time allows."""
    each = ROUNDS * landscape.round_seconds()
    for sizes, side, mus in _GRIDS:
        if (sizes + side**2 + mus) * each <= _SECONDS:
            return [
                curves.size_scan(landscape, sizes, jobs),
                curves.surface(landscape, side, jobs),
                curves.mu_scan(landscape, mus, jobs),
            ]
    reason = "It would take too long at this size; motifmodel.diagnostics.{} runs it on request."
    return [
        replace(check, finding=reason.format(check.name))
        for check in (curves.SIZE, curves.SURFACE, curves.MU)
    ]
