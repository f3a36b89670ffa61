"""The matches of a known pattern, or of a motif fitted on another network."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any, Unpack

import numpy as np

from motifmodel.arguments import whole
from motifmodel.ensembles import Ensemble
from motifmodel.errors import InputError
from motifmodel.inference.description import as_matrix, describe, instances
from motifmodel.inference.enrichment import tested_template
from motifmodel.inference.study import Study
from motifmodel.inference.template_fit import TemplateFit, fit_template
from motifmodel.keywords import spelt_out
from motifmodel.model.subgraphs import Subgraphs
from motifmodel.network.names import name_of
from motifmodel.network.patterns import is_candidate
from motifmodel.records import Motif
from motifmodel.reporting.text import counted
from motifmodel.result import Result
from motifmodel.search.template_hits import MOST_COPIES, Hits, matches
from motifmodel.tasks.analysis import Analysis, Options
from motifmodel.tasks.forecast import scanning
from motifmodel.tasks.run import RunOptions
from motifmodel.tasks.template_reading import Sought, read_template
from motifmodel.tasks.template_start import preset
from motifmodel.tasks.verdicts import scan_verdict

MOST_LISTED = 100_000


@spelt_out(Options, RunOptions)
def scan(
    network: Any,
    template: Any,
    *,
    motif: int = 0,
    sigma: float | None = None,
    mu: float | None = None,
    disjoint: bool = False,
    quick: bool = False,
    null_networks: int = 100,
    seed: int = 0,
    **options: Unpack[Options],
) -> Result:
    """Rank a network's subgraphs by their likelihood under a template, summed over alignments.

    Args:
        network: A path, ``"demo"``, ``"ecoli"``, a networkx graph, an edge table or a matrix.
        template: A name such as ``"ffl"``, a small network in any of those forms, a result or
            its path, or one of its motifs.
        motif: The index of the motif, if the template is a result.
        sigma: Fixes the reward for a link, which is otherwise fitted.
        mu: Fixes the penalty for a mismatch. A very large one gives exact matches only.
        disjoint: Lists only matches that do not overlap.
        quick: Leaves out the enrichment test.
        null_networks: The randomised networks of that test.
        seed: The same seed gives the same result, for any number of workers.
    """
    samples = 0 if quick else whole("--null-networks", null_networks, 0)
    settings = {"disjoint": bool(disjoint), "quick": bool(quick)}
    run = Analysis(network, seed, options, "paper", **settings)
    fixed = run.fixed(sigma, mu)
    sought = read_template(template, whole("motif", motif, 0), run.network.directed)
    run.settings |= {"size": len(sought.matrix), "template": sought.name}
    samples = run.samples(samples, [len(sought.matrix)], guided=False)
    loose = sought.saved is None and not is_candidate(sought.matrix)
    study = run.study(len(sought.matrix), randomised=samples > 0, listed=MOST_COPIES, loose=loose)
    if study.model.ensemble != Ensemble() or not study.model.is_product:
        raise InputError("scan scores by Q_t: an ensemble or a Coupling is for fit and discover.")
    if not study.real.grown and not len(study.real):
        return run.result("scan", [study], "")

    start, fixed = preset(study, sought, fixed)
    start = start._replace(dangling=-np.inf) if loose else start
    if not (copies := start.copies(study.real)).finished:
        start = start._replace(copies_match=False)
        sought = replace(sought, notes=(*sought.notes, _too_many(int(copies.weight.sum()))))
    visited = len(copies.nodes) * copies.finished
    run.forecast(partial(scanning, visited), {study.size: 0 if study.real.grown else MOST_COPIES})
    identity = [array.tolist() for array in (start.links, *start.shares)]
    with run.jobs_for(
        study, identity, start.parameters, start.demanded, start.copies_match
    ) as jobs:
        for _ in jobs.count("Scanning", 1):
            fit = fit_template(study, start, fixed, jobs)
            hits = matches(study.real, fit.template)
        exact = int(hits.exact.sum())
        hits = hits.disjoint() if disjoint else hits
        notes = [*sought.notes, *_notes(study, sought, fit, fixed, len(hits.ids))]
        found = _motif(study, fit, hits.take(slice(MOST_LISTED)), notes)
        if samples:
            found = tested_template(study, found, start, fit.template, run.controls, samples, jobs)
    if found.enrichment:  # a copy must also have the template's signs, labels and self-links
        found = replace(found, enrichment=replace(found.enrichment, exact_matches=exact))
    verdict = scan_verdict(len(hits.ids), int(hits.exact.sum()), found)
    return run.result("scan", [study], verdict, [found])


def _too_many(copies: int) -> str:
    met = f"at least {copies:,} exact copies" if copies > MOST_COPIES else "too many partial copies"
    return (
        f"The template has {met}, which cannot all be visited: the matches are only the best of "
        "each link. Up to 5 nodes, `motifmodel census` counts the copies."
    )


def _notes(study: Study, sought: Sought, fit: TemplateFit, fixed: Any, found: int) -> Iterator[str]:
    if fit.basis:
        basis = counted(fit.basis, "disjoint match", "disjoint matches")
        yield f"The parameters were fitted to the best {basis}."
    elif len(fixed) < len(fit.estimates):
        yield "There was no match to fit the parameters to: those shown are starting values."
    if any(estimate.value is None for estimate in fit.estimates.values()):
        yield (
            "Those matches never depart from the template in some way, such as lacking a link, so "
            "the likelihood rises without end. Scores are at values held near the starting ones."
        )
    if found > MOST_LISTED:
        yield f"Only the best {MOST_LISTED:,} matches are listed. --disjoint gives fewer."
    if study.network.self_link_count and not sought.matrix.diagonal().any():
        yield "Self-links lower a score as extra links do, but a copy that has them is still exact."
    if "signs" in sought.levels and not any(term.name == "signs" for term in study.model.terms):
        yield "The template's signs were not used. --signed uses them."


def _motif(study: Study, fit: TemplateFit, hits: Hits, notes: list[str]) -> Motif:
    model, members = study.model, study.real.subgraphs(hits.nodes)
    missing, extra = fit.template.differences(model, members)
    found = instances(
        study.network,
        model,
        members,
        hits.score,
        probability=hits.probability.tolist(),
        missing=_named_links(study, members, missing),
        extra=_named_links(study, members, extra),
    )
    fields = describe(
        study.network, model, members, fit.estimates, hits.terms.sum(0), fit.converged
    )
    fields["status"] = fields["status"] if found else "no motif"
    fields["notes"] = tuple(notes)
    del fields["name"]
    return Motif(
        evaluated_at=(fit.template.parameters["sigma"], fit.template.parameters["mu"]),
        score=float(hits.score.sum()),
        score_saddle_point=None,
        instances=found,
        template=as_matrix(model.slots.matrix(fit.template.links)),
        name=name_of(model.slots.matrix(fit.template.links) >= 0.5, model.slots.directed),
        **fields,
    )


def _named_links(study: Study, members: Subgraphs, chosen: Any) -> list[Any]:
    slots, names = study.model.slots, (*study.network.names, None)
    links: list[list[Any]] = [[] for _ in range(len(members))]
    for row, slot in zip(*np.nonzero(chosen), strict=True):
        ends = members.nodes[row, [slots.rows[slot], slots.columns[slot]]]
        links[row].append((names[ends[0]], names[ends[1]]))
    return list(map(tuple, links))
