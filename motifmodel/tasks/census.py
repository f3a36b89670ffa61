"""Exact counts of every connected pattern, beside those of randomised networks."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any, Unpack

from motifmodel.arguments import whole
from motifmodel.errors import InputError
from motifmodel.inference.census import FEWEST_COPIES, check_effort, take_census
from motifmodel.inference.ranks import ALPHA
from motifmodel.keywords import spelt_out
from motifmodel.network.counting import SIZES
from motifmodel.network.description import network_record
from motifmodel.nulls.copies import draw
from motifmodel.records import PatternClass, Status
from motifmodel.reporting.census_wording import census_counts
from motifmodel.reporting.text import counted, listed
from motifmodel.result import Result
from motifmodel.tasks.run import Run, RunOptions, versions

_MOST_COPIES = 10_000  # every count of every copy is held in memory
_MOST_NAMED = 3


@spelt_out(RunOptions)
def census(
    network: Any,
    size: int = 3,
    *,
    null_networks: int = 100,
    seed: int = 0,
    **options: Unpack[RunOptions],
) -> Result:
    """Count every connected induced pattern, and test which are more or less frequent than chance.

    Self-links, signs and weights are no part of a pattern. The answer is in ``result.classes``.

    Args:
        network: A path, ``"demo"``, ``"ecoli"``, a networkx graph, an edge table or a matrix.
        size: The nodes in a pattern, from 3 to 5.
        null_networks: The randomised networks behind the p-values. 0 gives the counts alone.
        seed: The same seed gives the same result, for any number of workers.
    """
    size = whole("The size (-n)", size, SIZES[0], SIZES[-1])
    copies = whole("--null-networks", null_networks, 0, _MOST_COPIES)
    run = Run(network, seed, options, size=size)
    read, copies = run.network, run.samples(copies, [size], guided=False)
    for table, null in (("blocks", "blocks"), ("positions", "space")):
        if run.tables[table] is not None and run.null.name != null:
            raise InputError(
                f"A census has one null and no controls: with --{table}, add --null {null}."
            )

    # An executor may have any number of cores, so only the work on one network is limited.
    check_effort(read, size, 0 if run.option("executor") else copies)
    with run.jobs("census") as jobs:
        classes = take_census(
            read, size, partial(draw, run.null, read, run.seed, "enrichment"), copies, jobs
        )

    status: Status = "converged"
    if not any(found.count for found in classes):
        status = "no candidates"
    elif copies and not any(found.enriched for found in classes):
        status = "no motif"
    aside = "Self-links are no part of a pattern: subgraphs that differ only in them count as one."
    return Result(
        command="census",
        status=status,
        verdict=_verdict(classes, size, copies, run.chance()),
        network=network_record(read),
        settings=run.settings,
        keeps=run.null.keeps(read) if copies else "",
        versions=versions(),
        notes=(aside,) if read.self_link_count else (),
        classes=classes,
    )


def _verdict(classes: Sequence[PatternClass], size: int, copies: int, chance: str) -> str:
    found = f"The network has {census_counts(classes)}"
    if not any(each.count for each in classes):
        found = f"The network has no connected subgraph of {size} nodes"
    if not copies:
        return f"{found}; nothing was compared with chance."
    if copies < FEWEST_COPIES:
        return (
            f"{found}, but {counted(copies, 'randomised network')} cannot show a departure from "
            f"chance at {ALPHA:.0%}: raise --null-networks to {FEWEST_COPIES} or more. {chance}"
        )
    more = _finding([each for each in classes if each.enriched], "more frequent")
    fewer = _finding([each for each in classes if each.depleted], "rarer")
    if not more and not fewer:
        return f"{found}; no pattern is more frequent or rarer than chance. {chance}"
    return " ".join(
        filter(None, [more or "No pattern is more frequent than chance.", fewer, chance])
    )


def _finding(classes: Sequence[PatternClass], how: str) -> str:
    """Patterns with a name are the first to be mentioned."""
    examples = [
        f"{f'the {each.name}' if each.name else f'pattern {each.mfinder_id}'} "
        f"({each.count:,} against {each.expected:,.1f} expected)"
        for each in sorted(classes, key=lambda each: not each.name)[:_MOST_NAMED]
    ]
    if not examples:
        return ""
    subject = counted(len(classes), "pattern is", "patterns are")
    joint = ", among them" if len(classes) > _MOST_NAMED else ":"
    return f"{subject} {how} than chance{joint} {listed(examples)}."
