"""In which of several networks a motif is enriched."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from motifmodel.inference.census import departures, step_down
from motifmodel.inference.description import as_matrix
from motifmodel.inference.excess import excess_of
from motifmodel.inference.study import Study
from motifmodel.inference.surveys import Counts, is_unmoved
from motifmodel.model.subgraphs import Subgraphs
from motifmodel.network.graph import Network
from motifmodel.network.union import Union
from motifmodel.records import Motif, Occurrence
from motifmodel.search.sightings import Sighting

_RELATED = 1.1  # networks that hold a match, on average: unrelated ones give 1


class Evidence(NamedTuple):
    """A discovered motif with the matches and the counts behind it."""

    study: Study
    motif: Motif
    seen: Sighting
    counts: Counts
    controls: list[Counts]

    @property
    def listed(self) -> int:
        """The disjoint matches behind its consensus."""
        return self.motif.enrichment.matches if self.motif.enrichment else 0

    @property
    def members(self) -> Subgraphs:
        return self.study.real.subgraphs(self.seen.disjoint.nodes[: self.listed])

    def by_network(self, counts: Counts) -> NDArray[np.float64]:
        """Each network's disjoint matches, then each one's matches in all.

        Row 0 is for the real networks, and the others for those behind ``counts``.
        """
        union: Any = self.study.network
        seen, each = self.seen, zip(counts.homes, counts.disjoint[:, self.listed - 1], strict=True)
        null = [np.bincount(homes[:count], None, len(union.networks)) for homes, count in each]
        disjoint = [union.tally(seen.disjoint.nodes[: self.listed]), *null]
        every = [union.tally(seen.every.nodes, seen.every.weight), *counts.every_by_network]
        return np.hstack([disjoint, every]).astype(float)


def _passes(disjoint: Any, every: Any, family: bool, thresholds: Any, times: float = 1) -> bool:
    """Whether counts would have passed the search, if each match was counted so many ``times``.

    Row 0 is real. The columns of ``disjoint`` are cuts.
    """
    best = [
        np.max(excess_of(x[0] / times, x[1:].mean(0) / times) * (x[0] > x[1:].max(0)), initial=0)
        for x in (disjoint, every)
    ]
    return bool((family and best[0] > thresholds[0]) or best[1] > thresholds[1])


def passes_in(union: Network, seen: Sighting, counts: Counts, family: bool, thresholds: Any) -> str:
    """The label of a network in which the motif is significant by itself, if a union has one."""
    if not isinstance(union, Union):
        return ""
    home, needed = union.home(seen.disjoint.nodes), thresholds + np.log(len(union.networks))
    every = np.vstack([union.tally(seen.every.nodes, seen.every.weight), counts.every_by_network])
    for k, label in enumerate(union.networks):
        each = zip(counts.homes, counts.disjoint[:, :-1][:, home == k], strict=True)
        null = [np.append(0, np.cumsum(homes == k))[reached] for homes, reached in each]
        if _passes(np.array([1 + np.arange(len(null[0])), *null]), every[:, k], family, needed):
            return label
    return ""


def passes_once(
    union: Network, seen: Sighting, counts: Counts, family: bool, thresholds: Any
) -> bool:
    """Whether a motif is still significant if a subgraph that several networks share counts once.

    Stages or tissues share links, and so chance clumps, which their randomised copies do not.
    """
    if not isinstance(union, Union):
        return True
    disjoint = np.vstack([1 + np.arange(len(seen.disjoint.ids)), counts.disjoint[:, :-1]])
    best = 1 + excess_of(disjoint[0], disjoint[1:].mean(axis=0)).argmax()
    times = union.recurrence(seen.disjoint.nodes[:best])
    return (
        times < _RELATED
        or _passes(disjoint, np.append(seen.matches, counts.every), family, thresholds, times)
        or bool(passes_in(union, seen, counts, family, thresholds))
    )


def occurrences(found: Evidence, alpha: float) -> tuple[Occurrence, ...]:
    """The p-values allow for all networks and both counts, but take the motif as given."""
    union: Any = found.study.network
    counts, members, slots = found.by_network(found.counts), found.members, found.study.model.slots
    scaled = departures(counts)
    p_values = step_down(scaled)
    needed = np.quantile(scaled[1:].max(axis=1), 1 - alpha)
    standing = {}
    for control, counted in zip(found.motif.controls, found.controls, strict=True):
        after = found.by_network(counted)
        stands = (after[0] > after[1:].max(axis=0)) & (departures(after)[0] > needed)
        stands |= is_unmoved(counts[0], counts[1:], after[1:])
        standing[control] = (stands & (p_values <= alpha)).reshape(2, -1).any(axis=0)
    real, mean, spread, p = (
        x.reshape(2, -1) for x in (counts[0], counts[1:].mean(0), counts[1:].std(0), p_values)
    )
    records = []
    for k, label in enumerate(union.networks):
        own, enriched = members[union.home(members.nodes) == k], bool(p[:, k].min() <= alpha)
        shares = own.consensus[slots.rows != slots.columns]
        causes = [control.name for control, stands in standing.items() if not stands[k]]
        records.append(
            Occurrence(
                network=label,
                enriched=enriched,
                p_value=float(p[:, k].min()),
                explained_by=tuple(dict.fromkeys([*found.motif.explained_by, *causes])) * enriched,
                matches=int(real[0, k]),
                expected=float(mean[0, k]),
                spread=float(spread[0, k]),
                all_matches=int(real[1, k]),
                all_expected=float(mean[1, k]),
                all_spread=float(spread[1, k]),
                consensus=as_matrix(slots.matrix(own.consensus)) if len(own) else None,
                fuzziness=float(2 * shares @ (1 - shares)) if len(own) > 1 else None,
            )
        )
    return tuple(records)
