"""Motifs that are more frequent than chance, with their instances and error rates."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Unpack

import numpy as np

from motifmodel.diagnostics.checks import check_alignment
from motifmodel.errors import InputError
from motifmodel.inference.discovery import Finding, enriched_motifs, most_enriched
from motifmodel.inference.error_rates import Listing, list_instances
from motifmodel.inference.guidance import Guides
from motifmodel.inference.likelihood import conclude
from motifmodel.inference.motifs import fitted_motif, in_role_order
from motifmodel.inference.ranks import critical_value, enrichment, p_value
from motifmodel.inference.study import Study
from motifmodel.network.packing import overlapping
from motifmodel.records import Motif
from motifmodel.result import Result
from motifmodel.tasks.arguments import number, optional, pattern_size, whole
from motifmodel.tasks.run import Options, Run
from motifmodel.tasks.verdicts import discover_verdict


def discover(
    network: Any,
    size: int | str | Iterable[int] = 5,
    *,
    alpha: float = 0.05,
    fdr: float | None = None,
    null_networks: int = 100,
    effort: int = 1,
    seed: int = 0,
    **options: Unpack[Options],
) -> Result:
    """Find the motifs that are more frequent than chance, best first.

    Args:
        network: A path, ``"demo"``, ``"ecoli"``, a networkx graph, an edge table or a matrix.
        size: The nodes in a motif: a number, text such as ``"3-6"``, or several numbers.
        alpha: Motifs are listed up to this p-value, which allows for the search.
        fdr: Instances are listed up to this q-value. By default each motif is cut where its
            matches stop standing out from chance.
        null_networks: The randomised networks that are searched in the same way. As many others
            give the q-values.
        effort: Multiplies the seeds of the search.
        seed: The same seed gives the same result, for any number of workers.
        options: How to read the network, which terms to add, and where to run.
    """
    sizes = _sizes(size)
    alpha, fdr = number("--alpha", alpha, 1e-6, 1), optional("--fdr", fdr, 0, 1)
    samples, effort = whole("--null-networks", null_networks, 1), whole("--effort", effort, 1, 1000)
    if 1 / (samples + 1) > alpha:
        raise InputError(
            f"With {samples} null networks no p-value can reach {alpha:g}: raise --null-networks "
            f"to {math.ceil(1 / alpha - 1 - 1e-9)} or more, or raise --alpha."
        )
    settings = {"size": sizes[0] if len(sizes) == 1 else sizes, "alpha": alpha, "fdr": fdr}
    run = Run(network, seed, options, **settings, null_networks=samples, effort=effort)
    studies = [run.study(n, nulls=True, guided=True) for n in sizes]
    if not any(len(study.real) for study in studies):
        return run.result("discover", studies, "")

    found: list[tuple[Study, Listing]] = []
    with run.jobs(max(studies, key=lambda study: len(study.real))) as jobs:
        searches = [_Search(study, effort) for study in studies]
        firsts, excesses = [], []
        for n, search in zip(sizes, searches, strict=True):
            firsts.append(search.real())
            label = f"Searching randomised networks, n={n}"
            excesses.append(jobs.map(label, search, samples, keep=True))
            search.release()
        null = np.max(excesses, axis=0).tolist()
        least = critical_value(null, alpha)
        for n, search, first in zip(sizes, searches, firsts, strict=True):
            if first and first.cut.excess > least:
                study = search.study
                for _ in jobs.count(f"Telling motifs apart, n={n}", 1):
                    rng = study.rng("further motifs")
                    findings = enriched_motifs(
                        study.real.whole, search.guides, first, least, rng, effort
                    )
                listings = list_instances(study, search.guides, findings, fdr, samples, jobs)
                found += [(study, listing) for listing in listings]
                search.release()
    motifs = [_motif(*each, null, alpha, fdr) for each in _distinct(found)]
    best = max((first.cut.excess for first in firsts if first), default=0.0)
    kept = (
        "degrees, self-links and mutual pairs" if run.network.directed else "degrees and self-links"
    )
    notes = [] if motifs else [f"Chance means randomised networks that keep {kept}."]
    verdict = discover_verdict(motifs, alpha, p_value(best, null))
    return run.result("discover", studies, verdict, motifs, notes)


def _sizes(size: Any) -> list[int]:
    if isinstance(size, str):
        if not (ends := re.fullmatch(r"\s*(\d{1,9})\s*(?:[-–]\s*(\d{1,9})\s*)?", size)):
            raise InputError(f"The size (-n) cannot be {size!r}: give one such as 4, or 3-6.")
        low, high = sorted(pattern_size(int(end or ends[1])) for end in ends.groups())
        size = range(low, high + 1)
    sizes = sorted({pattern_size(n) for n in (size if np.iterable(size) else [size])})
    if not sizes:
        raise InputError("No size was given: give one such as 4, or 3-6.")
    return sizes


class _Search:
    """The search of one size, as a job. Other processes rebuild the guides from the seed."""

    def __init__(self, study: Study, effort: int) -> None:
        self.study, self.effort = study, effort

    def __getstate__(self) -> dict[str, Any]:
        return {"study": self.study, "effort": self.effort}

    @cached_property
    def guides(self) -> Guides:
        return Guides.of(self.study)

    def release(self) -> None:
        """Free the tables, so that the next size has the whole memory budget."""
        vars(self).pop("guides", None)
        vars(self.study)["real"] = replace(self.study.real)

    def real(self) -> Finding | None:
        study = self.study
        return most_enriched(study.real.whole, self.guides, study.rng("search"), self.effort)

    def __call__(self, index: int) -> float:
        table = self.study.null("enrichment", index).whole
        found = most_enriched(table, self.guides, self.study.rng("null search", index), self.effort)
        return found.cut.excess if found else 0.0


def _distinct(found: Sequence[tuple[Study, Listing]]) -> list[tuple[Study, Listing]]:
    """Best first, without the motifs that are parts or extensions of one of another size."""

    def covered(listing: Listing, by: Sequence[Listing]) -> bool:
        nodes = listing.group.members.nodes
        hits = [overlapping(nodes, other.group.members.nodes) for other in by]
        return bool(by) and np.any(hits, axis=0).mean() > 0.5

    def size(listing: Listing) -> int:
        return listing.group.members.nodes.shape[1]

    kept: list[tuple[Study, Listing]] = []
    for study, listing in sorted(found, key=lambda each: (-size(each[1]), -each[1].excess)):
        larger = [other for _, other in kept if size(other) > size(listing)]
        if covered(listing, [other for other in larger if other.excess > listing.excess / 2]):
            continue
        extensions = [
            other for other in larger if other.excess < listing.excess and covered(other, [listing])
        ]
        kept = [each for each in kept if not any(each[1] is other for other in extensions)]
        kept.append((study, listing))
    return sorted(kept, key=lambda each: -each[1].excess)


def _motif(
    study: Study, listing: Listing, null: list[float], alpha: float, fdr: float | None
) -> Motif:
    group = in_role_order(study.real, listing.group)
    fitted = conclude(study.model, group, np.ones(len(group.parameters), bool))
    motif = fitted_motif(study.network, study.model, fitted)
    motif = check_alignment(study, motif, fitted.group)
    instances = tuple(
        replace(instance, score=float(gain), q_value=float(q))
        for instance, gain, q in zip(motif.instances, listing.gains, listing.q_values, strict=True)
    )
    note = f"At most about {listing.q_values[-1]:.0%} of the listed instances are chance matches."
    if not listing.passed:
        note = (
            f"No instance has a q-value within {fdr:g}; the least is {listing.q_values[0]:.2g}. "
            f"The consensus is that of the best {len(instances):,} matches."
        )
    test = enrichment(
        "excess of matches",
        listing.excess,
        null,
        alpha=alpha,
        z=listing.z,
        matches=len(instances),
        expected=listing.expected,
    )
    instances = instances if listing.passed else ()
    return replace(motif, instances=instances, enrichment=test, notes=(note, *motif.notes))
