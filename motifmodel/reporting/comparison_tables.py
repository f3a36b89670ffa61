"""The columns and rows of a comparison's tables. Each function gives both."""

from __future__ import annotations

from typing import Any

from motifmodel.records import Record
from motifmodel.reporting.comparison import sides, subject
from motifmodel.reporting.text import link_name, role_name
from motifmodel.reporting.wording import named_links

_Table = tuple[list[str], list[dict[str, Any]]]
_COUNTS = ("all_matches", "all_expected", "all_spread", "matches", "expected", "spread")


def networks(record: Record) -> _Table:
    rows = [
        {"motif": number, "name": motif.name, **vars(each)}
        for number, motif in enumerate(record.motifs, 1)
        for each in motif.networks
    ]
    verdict = ["enriched", "p_value", "explained_by"]
    return ["motif", "name", "network", *verdict, *_COUNTS, "fuzziness"], rows


def differences(record: Record) -> _Table:
    directed, names = record.network.directed, sides(record.comparison) if record.comparison else ()
    rows = [
        vars(each)
        | {"motif": number, "link": subject(each, directed)}
        | {"group": name, "value": value, "matches": count}
        | {"alike": tuple(link_name(*link, directed) for link in each.alike)}
        for number, motif in enumerate(record.motifs, 1)
        for each in motif.differences
        for name, value, count in zip(names, each.values, each.matches, strict=True)
    ]
    return ["motif", "link", "differs", "p_value", "group", "value", "matches", "alike"], rows


def changes(record: Record) -> _Table:
    labels = record.comparison.labels if record.comparison else ()
    size = max((len(motif.consensus) for motif in record.motifs), default=0)
    roles = [f"role_{role_name(role)}" for role in range(size)]
    rows = [
        {"motif": number, "from": labels[step.first], "to": labels[step.second], "fate": each.fate}
        | dict(zip(roles, each.nodes, strict=False))
        | {x: named_links(getattr(each, x), record.network.directed) for x in ("added", "removed")}
        for number, motif in enumerate(record.motifs, 1)
        for step in motif.turnover
        for each in step.changes
    ]
    return ["motif", "from", "to", "fate", *roles, "added", "removed"], rows


def distances(record: Record) -> _Table:
    found = record.comparison
    rows = [
        {"first": found.labels[i], "second": found.labels[j], "distance": row[j]}
        for found in ([found] if found else [])
        for i, row in enumerate(found.distances)
        for j in range(i + 1, len(row))
    ]
    return ["first", "second", "distance"], rows


BY_NAME = {table.__name__: table for table in (networks, differences, changes, distances)}
