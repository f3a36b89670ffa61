"""The paper's maximum-likelihood motif, with its checks and its significance."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any, Unpack

from motifmodel.arguments import motif_size, whole
from motifmodel.diagnostics.default_checks import check_fit
from motifmodel.errors import InputError
from motifmodel.inference.best_alignment import optimise
from motifmodel.inference.description import fitted_motif, in_role_order
from motifmodel.inference.enrichment import tested_fit
from motifmodel.inference.fitting import conclude
from motifmodel.inference.grid import optimise_on_grid
from motifmodel.inference.paper_tests import paper_tests
from motifmodel.keywords import spelt_out
from motifmodel.result import Result
from motifmodel.runtime.streams import stream
from motifmodel.search.settings import Settings
from motifmodel.search.space import PART_ROWS
from motifmodel.tasks.analysis import Analysis, Options
from motifmodel.tasks.forecast import fitting
from motifmodel.tasks.membership import check_membership, with_membership
from motifmodel.tasks.run import RunOptions
from motifmodel.tasks.verdicts import fit_verdict

METHODS = ("anneal", "pairwise")
_MAX_MOTIFS = 12


@spelt_out(Options, RunOptions)
def fit(
    network: Any,
    size: int = 5,
    *,
    sigma: float | None = None,
    mu: float | None = None,
    motifs: int = 1,
    quick: bool = False,
    null_networks: int = 100,
    method: str = "anneal",
    effort: int = 1,
    membership: bool = False,
    seed: int = 0,
    **options: Unpack[Options],
) -> Result:
    """Find the family of similar subgraphs with the highest score, and test it against chance.

    Args:
        network: A path, ``"demo"``, ``"ecoli"``, a networkx graph, an edge table or a matrix.
        size: The nodes in a subgraph, from 3 to 12.
        sigma: Fixes the reward for a link, which is otherwise fitted.
        mu: Fixes the penalty for a mismatch.
        motifs: The number of disjoint groups to anneal together.
        quick: Leaves out the checks and the tests.
        null_networks: The null samples of each test. With 0 the checks are made, but no tests.
        method: ``"pairwise"`` runs the paper's own algorithm.
        effort: Multiplies the restarts of the search.
        membership: Also samples which subgraphs belong to each motif, for inclusion
            probabilities, intervals and the evidence. ``effort`` multiplies its sweeps.
        seed: The same seed gives the same result, for any number of workers.
    """
    size, groups = motif_size(size), whole("--motifs", motifs, 1, _MAX_MOTIFS)
    samples = 0 if quick else whole("--null-networks", null_networks, 0)
    effort = whole("--effort", effort, 1, 1000)
    if method not in METHODS:
        raise InputError(f"--method cannot be {method!r}: choose {' or '.join(METHODS)}.")
    settings = {"size": size, "motifs": groups, "method": method, "effort": effort}
    run = Analysis(network, seed, options, "paper", **settings, quick=bool(quick))
    fixed, samples = run.fixed(sigma, mu), run.samples(samples, [size], guided=True)
    if method == "pairwise" and (groups > 1 or run.terms or run.ensemble):
        raise InputError(
            "--method pairwise fits one motif from links alone: "
            "use the default method for --motifs, further terms or an ensemble."
        )
    check_membership(run, membership)
    run.forecast(fitting, {size: PART_ROWS})
    study = run.study(size, randomised=samples > 0, listed=PART_ROWS)
    if not len(study.real):
        return run.result("fit", [study], "")

    search: Any = partial(optimise, fixed=fixed, groups=groups, effort=effort)
    search = partial(optimise_on_grid, fixed=fixed) if method == "pairwise" else search
    with run.jobs_for(study) as jobs:
        optimum = search(study.real, stream(study.seed, "search"), Settings(), jobs)
        fitted = [
            conclude(study.model, in_role_order(study.real, g), fixed) for g in optimum.groups
        ]
        fitted.sort(key=lambda each: -each.group.score)
        found = [fitted_motif(run.network, study.model, each) for each in fitted]
        found = [replace(motif, chain_scores=optimum.chain_scores) for motif in found]
        aligned = [each.group for each in fitted]
        if not quick:
            found = check_fit(study, found, aligned, fixed, jobs)
        if samples and found:
            found = tested_fit(study, found, aligned, search, run.controls, samples, jobs)
            each = zip(found, paper_tests(study, aligned, samples, jobs), strict=True)
            found = [replace(motif, tests=tests) for motif, tests in each]
        found = with_membership(run, [study], found, jobs)
    found = [
        replace(motif, instances=tuple(sorted(motif.instances, key=lambda each: -each.score)))
        for motif in found
    ]
    notes = []
    if 0 < len(found) < groups:
        notes.append(f"The best alignment fills only {len(found)} of the {groups} groups.")
    return run.result("fit", [study], fit_verdict(found), found, notes)
