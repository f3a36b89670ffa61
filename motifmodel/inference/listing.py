"""The record of a discovered motif: its instances and bundles, with their error rates."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from motifmodel.inference.catalogue import Rule
from motifmodel.inference.description import as_matrix, by_position, fitted_motif
from motifmodel.inference.excess import TIE
from motifmodel.inference.fitting import conclude
from motifmodel.inference.ranks import Ranking, z_score
from motifmodel.inference.surveys import BUNDLE_Q, Counts, Survey, chance_counts, rising
from motifmodel.model.subgraphs import Group
from motifmodel.records import Motif

_ANY_LEVELS = "These are all copies of one shape, whatever their signs, weights or labels."
_PARTLY = "Of its overlapping matches, exact or not, only the best of each link were counted."
_WORST_Q = 0.5  # no default list may be mostly chance


def q_values(null: NDArray[np.integer], *, fitted: bool) -> NDArray[np.float64]:
    """``null[r, i]`` counts the matches in network r that are as good as real match i.

    For a template that was ``fitted`` to the real matches, the mean count e alone would be
    optimistic: a cut tends to fall just below a chance run of false ones. So e + √e + ½ are then
    taken as false.
    """
    expected = chance_counts(null)
    return rising((expected + fitted * (np.sqrt(expected) + 0.5)) / np.arange(1, len(expected) + 1))


def listed_motif(
    survey: Survey,
    index: int,
    rule: Rule,
    counts: Counts,
    ranking: Ranking,
    observed: float,
    fdr: float | None,
) -> Motif:
    """Cut the disjoint matches at ``fdr``, or where they stop standing out from chance."""
    study, seen, disjoint = survey.study, survey.real[index], survey.real[index].disjoint
    model, q = study.model, q_values(counts.disjoint[:, :-1], fitted=rule.is_family)
    standing = disjoint.merit >= min(rule.wide, rule.dangling) - TIE
    usual = max(int(standing.sum()), 1) if rule.is_family else len(q)
    limit = fdr if fdr is not None else _WORST_Q if rule.is_family else BUNDLE_Q
    within = int(np.count_nonzero(q[: usual if fdr is None else None] <= limit))
    count = within or usual
    members = study.real.subgraphs(disjoint.nodes[:count])
    motif = fitted_motif(study.network, model, conclude(model, Group(members, rule.parameters)))
    scored = zip(motif.instances, rule.field.merit(members), q, strict=False)
    instances = tuple(replace(x, score=float(score), q_value=float(q)) for x, score, q in scored)
    terms = tuple(
        replace(term, gains=by_position(model, term.on, gains[:, : len(term.levels)]))
        for term, gains in zip(motif.terms, rule.field.levels, strict=True)
    )
    note = f"At most about {q[count - 1]:.0%} of the listed instances are chance matches."
    if not within:
        note = (
            f"No instance has a q-value within {limit:g}; the least is {q[0]:.2g}. The consensus "
            f"is that of the best {count:,} matches, and --fdr 1 lists them."
        )
    notes = [note, *[_ANY_LEVELS] * bool(model.terms and not rule.is_family)]
    notes += [_PARTLY] * (study.real.grown and not rule.whole)
    chance = counts.disjoint[:, count - 1]
    z = z_score(count, chance) if rule.is_family else z_score(seen.matches, counts.every)
    statistic = "scaled excess of matches"
    return replace(
        motif,
        instances=instances if within else (),
        bundles=survey.listed_bundles(index, counts, fdr),
        enrichment=survey.enrichment(
            index, counts, ranking, observed, count, z=z, statistic=statistic
        ),
        field=as_matrix(model.slots.matrix(rule.field.links)),
        terms=terms,
        notes=(*notes, *motif.notes),
    )
