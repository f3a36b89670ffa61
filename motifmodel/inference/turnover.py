"""Which matches are kept, gained and lost from one network to the next, where names are shared."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammainc

from motifmodel.inference.occurrence import Evidence
from motifmodel.network.graph import Network
from motifmodel.network.patterns import link_indices, set_ids
from motifmodel.network.union import Union
from motifmodel.records import Change, Step, Turnover
from motifmodel.search.shapes import shape_of

_LEAST_SHARED = 0.1  # of the smaller network's names: with fewer, nearly every match is absent
_FLUKE, _FOLD = 1e-3, 2  # shared links show that names agree if they are so unlikely, and so many
_SERIAL = re.compile(r"\D{0,5}(\d{1,9})")


def _is_numbered(network: Network) -> bool:
    """Whether its names are such as 1, 2, 3 or n001, n002. Database ids leave wider gaps."""
    numbers = [int(found[1]) for found in map(_SERIAL.fullmatch, network.names) if found]
    count = network.node_count
    return len(set(numbers)) > 0.9 * count and max(numbers) - min(numbers) < 3 * count


def step(union: Union, first: int, second: int) -> Step:
    """Whether the names of two networks can be taken to mean the same nodes."""
    pair, ends = (
        [list(union.networks.values())[k] for k in (first, second)],
        np.c_[union.source, union.target],
    )
    names = [set(network.names) for network in pair]
    shared, enough = len(names[0] & names[1]), max(3, _LEAST_SHARED * min(map(len, names)))
    ends, among = ends[union.source != union.target], []
    for here, there in ((first, second), (second, first)):
        moved = union.namesakes[there][ends[union.home(ends) == here]]
        among.append(moved[(moved >= 0).all(axis=1)])
    links = int(np.count_nonzero(link_indices(union, among[0])[:, 0, 1] >= 0))
    pairs = max(shared * (shared - 1), 1) / (1 if union.directed else 2)
    chance = len(among[0]) * len(among[1]) / pairs
    agree = links > _FOLD * chance and gammainc(links, chance) < _FLUKE
    numbered, remark = all(map(_is_numbered, pair)), ""
    if shared < enough:
        remark = "They share too few node names."
        if len(set.intersection(*({x.casefold() for x in own} for own in names))) >= enough:
            remark += " More would agree if they were spelt in the same case."
    elif numbered and not agree:
        remark = (
            "Their nodes are only numbered, and they share no more links than chance gives, so "
            "equal numbers are not taken for the same node."
        )
    elif numbered:
        remark = "Their nodes are numbered: this holds only if a number means one node in both."
    elif not agree:
        remark = "They share no more links than chance gives: check that their names correspond."
    return Step(
        first=first,
        second=second,
        shared_nodes=shared,
        shared_links=links,
        followed=bool(shared >= enough and (agree or not numbered)),
        remark=remark,
    )


def _fates(found: Evidence, nodes: NDArray[np.int32], there: int) -> tuple[Any, Any, Any]:
    """Which rows lack a node in the other network, which are kept, and which links differ there.

    A match is kept if its nodes fit the motif no worse, whatever their degrees have become. It is
    also kept if they are a match there with most of the same links.
    """
    union: Any = found.study.network
    space, slots = found.study.real, found.study.model.slots
    moved, apart = union.namesakes[there][nodes], slots.rows != slots.columns
    ours, theirs = ((space.links(x) > 0) & apart for x in (nodes, moved))
    shape, absent = shape_of(slots, found.members.consensus), (moved < nodes.clip(max=0)).any(1)
    kept = np.isin(set_ids(moved), found.seen.every.ids)
    kept &= 2 * (ours & theirs).sum(axis=1) > ours.sum(axis=1)
    kept |= (theirs != shape).sum(axis=1) <= (ours != shape).sum(axis=1)
    return absent, kept & ~absent, theirs.astype(int) - ours


def turnover(found: Evidence, step: Step) -> Turnover:
    """All matches are counted, and the instances of both networks are listed."""
    union: Any = found.study.network
    slots, every = found.study.model.slots, found.seen.every
    listed = found.seen.disjoint.nodes[: len(found.motif.instances)]
    counts, changes = [], dict[frozenset[str | None], Change]()
    for here, there, fate in (
        (step.first, step.second, "lost"),
        (step.second, step.first, "gained"),
    ):
        own = every.take(union.home(every.nodes) == here)
        absent, kept, _ = _fates(found, own.nodes, there)
        counts.append([int(own.weight @ mask) for mask in (kept, ~kept & ~absent, absent)])
        rows, forward = listed[union.home(listed) == here], 1 if fate == "lost" else -1
        for row, gone, stays, change in zip(rows, *_fates(found, rows, there), strict=True):
            nodes = tuple(None if x < 0 else union.locate(union.names[x])[1] for x in row)
            added, removed = (
                tuple((nodes[slots.rows[x]], nodes[slots.columns[x]]) for x in np.flatnonzero(mask))
                for mask in (change * forward * ~gone > 0, change * forward * ~gone < 0)
            )
            name: Any = f"nodes {fate}" if gone else "kept" if stays else fate
            entry = Change(nodes=nodes, fate=name, added=added, removed=removed)
            changes.setdefault(frozenset(nodes), entry)
    (kept, lost, nodes_lost), (_, gained, nodes_gained) = counts
    return Turnover(
        first=step.first,
        second=step.second,
        kept=kept,
        gained=gained,
        lost=lost,
        nodes_gained=nodes_gained,
        nodes_lost=nodes_lost,
        changes=tuple(changes.values()),
    )
