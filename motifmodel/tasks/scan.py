"""The matches of a known pattern, or of a motif fitted on another network."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, Unpack

import numpy as np

from motifmodel.inference.motifs import as_matrix, describe, instances
from motifmodel.inference.study import Study
from motifmodel.inference.template_fit import (
    TemplateFit,
    disjoint_hits,
    fit_template,
    template_enrichment,
)
from motifmodel.records import Enrichment, Motif
from motifmodel.reporting.text import counted
from motifmodel.result import Result
from motifmodel.search.scanning import Hits, Template, matches
from motifmodel.search.subgraphs import Subgraphs
from motifmodel.tasks.arguments import whole
from motifmodel.tasks.run import Options, Run
from motifmodel.tasks.templates import Sought, read_template
from motifmodel.tasks.verdicts import scan_verdict

MOST_LISTED = 100_000
_PRESET_SIGMA = 1.0  # above σ₀
_PRESET_MU = 4.0
_PRESET_PENALTY = 2.0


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
        options: How to read the network, which terms to add, and where to run.
    """
    samples = 0 if quick else whole("--null-networks", null_networks, 0)
    settings = {"disjoint": bool(disjoint), "quick": bool(quick), "null_networks": samples}
    run = Run(network, seed, options, **settings)
    fixed = run.fixed(sigma, mu)
    sought = read_template(template, whole("motif", motif, 0), run.network.directed)
    run.settings |= {"size": len(sought.matrix), "template": sought.name}
    study = run.study(len(sought.matrix), nulls=samples > 0)
    if not len(study.real):
        return run.result("scan", [study], "")

    preset = _preset(study, sought, fixed)
    learn = [index for index, shares in enumerate(preset.shares) if not shares.any()]
    with run.jobs(
        study, [x.tolist() for x in (preset.links, *preset.shares, preset.parameters)]
    ) as jobs:
        for _ in jobs.count("Scanning", 1):
            fit = fit_template(study, preset, np.isnan(fixed), learn)
            hits = matches(study.real, fit.template)
        test = template_enrichment(study, preset, fit.template, samples, jobs) if samples else None
    hits = disjoint_hits(study.real, hits) if disjoint else hits
    notes = [*sought.notes, *_notes(study, sought, fit, fixed, len(hits.ids))]
    found = _motif(study, fit, hits.take(slice(MOST_LISTED)), test, notes)
    return run.result("scan", [study], scan_verdict(len(hits.ids), test), [found])


def _preset(study: Study, sought: Sought, fixed: Any) -> Template:
    """The template, with parameters that owe nothing to this network's matches."""
    model, saved = study.model, sought.saved
    parameters = [model.sigma0 + _PRESET_SIGMA, _PRESET_MU]
    if saved and saved.sigma is not None and saved.mu is not None:
        # One more instance of an alignment sees its consensus as a template with penalty 2μ.
        parameters = [saved.sigma, saved.mu * (1 if saved.template else 2)]
    shares = []
    for term, base in zip(model.terms, model.bases, strict=True):
        known = sought.levels.get(term.name, {})
        names = term.read(study.network)[0]
        if term.name == "strengths" and len(known) == len(names):
            known = dict(zip(names, known.values(), strict=True))  # quantiles match by rank
        on_links = term.on == "links"
        table = np.zeros((model.slots.count if on_links else model.slots.size, len(base)))
        for level, name in enumerate(names):
            if name in known:
                table[:, level] = model.slots.vector(known[name]) if on_links else known[name]
        shares.append(table)
        parameters.append(_PRESET_PENALTY)
    values = np.where(np.isnan(fixed), parameters, fixed)
    # A copy among hubs is no surprise to the null, but whoever looks for a shape wants it listed.
    shape_only = bool(np.isnan(fixed[1])) and not saved and not any(x.any() for x in shares)
    return Template(model.slots.vector(sought.matrix), tuple(shares), values, shape_only)


def _notes(study: Study, sought: Sought, fit: TemplateFit, fixed: Any, found: int) -> Iterator[str]:
    if fit.basis:
        basis = counted(fit.basis, "disjoint match", "disjoint matches")
        yield f"The parameters were fitted to the best {basis}."
    elif np.isnan(fixed).any():
        yield "There was no match to fit the parameters to: those shown are starting values."
    if fit.basis and np.isnan(fixed[1]) and fit.template.parameters[1] < 1:
        yield "With mu below 1, the matches resemble the template in little but their link number."
    if found > MOST_LISTED:
        yield f"Only the best {MOST_LISTED:,} matches are listed. --disjoint gives fewer."
    if study.network.self_link_count and not sought.matrix.diagonal().any():
        yield "Self-links count as extra links. --self-links drop ignores them."
    if "signs" in sought.levels and not any(term.name == "signs" for term in study.model.terms):
        yield "The template's signs were not used. --signed uses them."


def _motif(
    study: Study, fit: TemplateFit, hits: Hits, test: Enrichment | None, notes: list[str]
) -> Motif:
    model, members = study.model, hits.aligned(study.real)
    wanted = fit.template.links >= 0.5
    found = instances(
        study.network,
        model,
        members,
        hits.score,
        probability=hits.probability.tolist(),
        missing=_named_links(study, members, wanted & (members.links == 0)),
        extra=_named_links(study, members, ~wanted & (members.links == 1)),
    )
    fields = describe(
        study.network, model, members, fit.estimates, hits.terms.sum(0), fit.converged
    )
    fields["notes"] = (*notes, *fields["notes"])
    fields["status"] = fields["status"] if found else "no motif"
    sigma, mu = fit.template.parameters[:2]
    return Motif(
        evaluated_at=(float(sigma), float(mu)),
        score=float(hits.score.sum()),
        score_saddle_point=float(hits.score.sum()),
        instances=found,
        template=as_matrix(model.slots.matrix(fit.template.links)),
        enrichment=test,
        **fields,
    )


def _named_links(study: Study, members: Subgraphs, chosen: Any) -> list[Any]:
    slots, names = study.model.slots, (*study.network.names, None)
    links: list[list[Any]] = [[] for _ in range(len(members))]
    for row, slot in zip(*np.nonzero(chosen), strict=True):
        ends = members.nodes[row, [slots.rows[slot], slots.columns[slot]]]
        links[row].append((names[ends[0]], names[ends[1]]))
    return list(map(tuple, links))
