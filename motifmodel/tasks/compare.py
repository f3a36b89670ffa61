"""Motifs across several networks: where each is enriched, how it differs, and a tree."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from motifmodel.errors import InputError
from motifmodel.inference.differences import differences
from motifmodel.inference.distances import distances
from motifmodel.inference.occurrence import occurrences
from motifmodel.inference.turnover import step, turnover
from motifmodel.keywords import spelt_out
from motifmodel.network.union import Union
from motifmodel.readers import ReadOptions
from motifmodel.readers.several import one_each, read_several
from motifmodel.records import Comparison, Motif
from motifmodel.result import Result
from motifmodel.tasks.analysis import Options
from motifmodel.tasks.discover import Search, checked_samples, checked_settings
from motifmodel.tasks.joint import JointAnalysis
from motifmodel.tasks.run import RunOptions
from motifmodel.tasks.verdicts import compare_verdict

_RELATED = 0.1  # of the smaller network's links: if more are shared, the result says what follows
_SHARING = (
    "Some of these networks share many links, so they are not independent evidence. A motif that "
    "is significant only because the same subgraphs recur is marked as explained by repeats."
)
_FOLD = 20  # in nodes: a motif that is plain in the largest then has under one match in the least
_UNEQUAL = (
    "These networks differ greatly in size. A small one can show little, so its lack of a motif, "
    "and its distances, say little. Scores in the larger ones are lowered to its level."
)


@spelt_out(Options, RunOptions)
def compare(
    *networks: Any,
    size: int | str | Iterable[int] = "3-4",
    labels: str | Sequence[str] | None = None,
    groups: str | Sequence[str] | Mapping[str, str] | None = None,
    alpha: float = 0.05,
    fdr: float | None = None,
    null_networks: int = 100,
    effort: int = 1,
    seed: int = 0,
    **options: Unpack[Options],
) -> Result:
    """Find motifs in several networks jointly, and compare the networks by them.

    Each motif gets ``networks``, ``differences`` and ``turnover``. The distances and the tree are
    in ``result.comparison``. Every option applies to all networks: to read them in different ways,
    pass what `read_network` returns.

    Args:
        networks: Two or more of what `discover` takes, or one list of them, or one mapping from
            label to network. They need not share node names. Give stages in their order.
        size: The nodes in a motif, from 3 to 12: a number, text such as ``"3-6"``, or several
            numbers.
        labels: A name for each network. By default that of its file.
        groups: The group of each network, as a list or by label. Motifs are then compared between
            the groups, and otherwise between all networks.
        alpha: The level for motifs, for their enrichment in each network, and for differences.
        fdr: Instances and bundles are listed up to this q-value. By default each motif is cut
            where its matches stop standing out from chance.
        null_networks: How often all networks are randomised and searched in the same way.
        effort: Multiplies the seeds of the search.
        seed: The same seed gives the same result, for any number of workers.
    """
    settings, samples = checked_settings(size, alpha, fdr, null_networks, effort)
    shared: Any = dict(options)
    reading = {name: shared.pop(name) for name in ReadOptions.__annotations__ if name in shared}
    union = Union.of(read_several(networks, labels, reading))
    named = _groups(groups, list(union.networks))
    run = JointAnalysis(union, seed, shared, "null", **settings)
    records, search = run.records(), Search.of(run, checked_samples(run, samples))
    order = list(dict.fromkeys(named or union.networks))
    group = np.array([order.index(name) for name in named or union.networks])
    pairs = [step(union, *pair) for pair in itertools.combinations(range(len(records)), 2)]
    steps = tuple(each for each in pairs if each.second == each.first + 1)

    with search.jobs() as jobs:
        found, alpha = search.discover(jobs), settings["alpha"]
        motifs = [
            replace(
                _by_own_names(union, motif),
                networks=occurrences(each, alpha),
                differences=tested,
                turnover=tuple(turnover(each, x) for x in steps if x.followed),
            )
            for each, motif, tested in zip(
                found.motifs,
                search.checked(found),
                differences(found.motifs, group, alpha, jobs),
                strict=True,
            )
        ]
        apart = distances(search.studies[0], found.motifs, search.samples, jobs)
    comparison = Comparison(
        labels=tuple(union.networks), groups=tuple(named), networks=records, steps=steps, **apart
    )
    related = any(
        x.followed
        and x.shared_links > _RELATED * min(records[x.first].links, records[x.second].links)
        for x in pairs
    )
    unequal = bool(union.sizes.max() > _FOLD * union.sizes.min())
    verdict = compare_verdict(motifs, comparison, alpha, found.p_value)
    notes = [_SHARING] * related + [_UNEQUAL] * unequal + search.notes(found)
    result = run.result("compare", search.studies, verdict, motifs, notes)
    return replace(result, network=run.overall(records), comparison=comparison)


def _groups(given: Any, labels: list[str]) -> list[str]:
    if given is None:
        return []
    if isinstance(given, Mapping):
        given = list(map({str(label): name for label, name in given.items()}.get, labels))
    if len(set(names := one_each("--groups", given, len(labels)))) < 2:
        raise InputError("All networks are in one group: name two or more, or drop --groups.")
    return names


def _by_own_names(union: Union, motif: Motif) -> Motif:
    """Each instance and bundle names its network, and its nodes as they are called there."""

    def own(names: Iterable[str | None]) -> Any:
        return tuple(name and union.locate(name)[1] for name in names)

    def homes(names: Iterable[str | None]) -> set[str]:
        return {union.locate(name)[0] for name in names if name}

    instances = (replace(x, nodes=own(x), network=homes(x).pop()) for x in motif.instances)
    # Only the matches of a consensus with no usual link can merge across networks.
    bundles = (
        replace(
            x, roles=tuple(map(own, x.roles)), missing=tuple(map(own, x.missing)), network=at.pop()
        )
        for x in motif.bundles
        if len(at := homes(name for role in x.roles for name in role)) == 1
    )
    return replace(motif, instances=tuple(instances), bundles=tuple(bundles))
