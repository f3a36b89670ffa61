"""Larger patterns behind the small ones."""

from __future__ import annotations

from typing import Any, Unpack

from motifmodel.arguments import pattern_size, whole
from motifmodel.keywords import spelt_out
from motifmodel.network.description import network_record
from motifmodel.network.sampling import estimate_candidates
from motifmodel.readers import ReadOptions, read_network
from motifmodel.records import Status
from motifmodel.reporting.text import counted
from motifmodel.result import Result
from motifmodel.search.growth import LARGEST, grow_patterns
from motifmodel.tasks.run import versions


@spelt_out(ReadOptions, described=False)
def grow(
    network: Any,
    size: int = 5,
    *,
    to: int | None = None,
    patterns: int = 20,
    seed: int = 0,
    **options: Unpack[ReadOptions],
) -> Result:
    """Rank sets of ``to`` nodes by the number of candidates of ``size`` nodes inside them.

    ``to`` is ``size + 2`` unless given. The best ``patterns`` sets in ``network`` are in
    ``result.patterns``, and the same ``seed`` gives the same ones.
    """
    size = pattern_size(size)
    to = size + 2 if to is None else whole("--to", to, size + 1, LARGEST)
    patterns, seed = whole("--patterns", patterns, 1, 100_000), whole("--seed", seed, 0)
    read = read_network(network, **options)
    candidates = round(estimate_candidates(read, size))
    growth = grow_patterns(read, size, to, top=patterns, seed=seed)
    status: Status = "no motif" if candidates else "no candidates"
    verdict = f"No pattern of {to} nodes grows from this network's subgraphs of {size} nodes."
    if growth.patterns:
        status = "converged"
        inside = counted(growth.patterns[0].subgraphs, "candidate")
        verdict = f"The best pattern of {to} nodes holds {inside} of {size} nodes."
    cut = (
        "To bound time and memory some sets were not grown, so a better pattern may exist. "
        "The number of candidates in the whole network may be an estimate."
    )
    return Result(
        command="grow",
        status=status,
        verdict=verdict,
        network=network_record(read),
        settings={"size": size, "to": to, "patterns": patterns, "seed": seed},
        versions=versions(),
        candidates=candidates,
        notes=(cut,) if growth.cut else (),
        patterns=tuple(growth.patterns),
    )
