"""The instances for other programs: CSV for spreadsheets, and GraphML for Cytoscape."""

from __future__ import annotations

import csv
import io
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import networkx as nx

from motifmodel.records import Instance, Motif, Record
from motifmodel.reporting import wording
from motifmodel.reporting.text import link_name, role_name, visible
from motifmodel.reporting.variants import level_name, links_of

_FORMULA_STARTS = tuple("=+-@＝＋－＠")


def instances_csv(record: Record) -> bytes:
    """One row for each instance, or for each grown pattern."""
    rows = list(_rows(record))
    size = max((len(motif.consensus) for motif in record.motifs), default=0)
    size = max([size, *(len(grown.nodes) for grown in record.patterns)])
    first = ["pattern", "subgraphs"] if record.command == "grow" else ["motif", "instance", "score"]
    columns = [*first, *(f"role_{role_name(role)}" for role in range(size)), "links"]
    columns = list(dict.fromkeys([*columns, *(column for row in rows for column in row)]))
    stream = io.StringIO()
    writer = csv.writer(stream, quoting=csv.QUOTE_NONNUMERIC)
    stream.write(",".join(_heading(column) for column in columns) + "\r\n")
    writer.writerows([_cell(row.get(column)) for column in columns] for row in rows)
    text = stream.getvalue()
    # Without the byte-order mark, Excel reads anything beyond ASCII in a local code page.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _heading(column: str) -> str:
    return column if column.isidentifier() else '"' + _cell(column).replace('"', '""') + '"'


def _cell(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    text = visible(value)
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text


def _members(record: Record) -> Iterator[tuple[dict[str, int], Motif | None, Instance]]:
    """Each instance with its numbers. A grown pattern counts as an instance of no motif."""
    for number, motif in enumerate(record.motifs, 1):
        for rank, instance in enumerate(motif.instances, 1):
            yield {"motif": number, "instance": rank}, motif, instance
    for rank, grown in enumerate(record.patterns, 1):
        instance = Instance(nodes=grown.nodes, score=grown.subgraphs, pattern=grown.pattern)
        yield {"pattern": rank}, None, instance


def _term_key(name: str) -> str:
    """Built-in terms go by their names. Others get a prefix, to stay clear of our columns."""
    return name if name in ("signs", "strengths", "labels") else f"term_{visible(name)}"


def _rows(record: Record) -> Iterator[dict[str, Any]]:
    directed = record.network.directed
    for numbers, motif, instance in _members(record):
        row: dict[str, Any] = {**numbers, "score" if motif else "subgraphs": instance.score}
        row |= {f"role_{role_name(role)}": node for role, node in enumerate(instance)}
        links = links_of(instance.pattern, directed)
        row["links"] = " ".join(link_name(i, j, directed) for i, j in links)
        for column in ("q_value", "probability", "missing", "extra"):
            if (value := getattr(instance, column)) is not None:
                is_links = isinstance(value, tuple)
                row[column] = wording.named_links(value, directed) if is_links else value
        for term in motif.terms if motif else ():
            if term.name != "empty":
                row[_term_key(term.name)] = wording.instance_levels(term, instance, directed)
        yield row


def instances_graphml(record: Record) -> bytes:
    """Each node once, and each link once for every instance that has it."""
    directed = record.network.directed
    graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
    ids: dict[str, str] = {}
    memberships: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    link_count = 0
    for numbers, motif, instance in _members(record):
        terms = [term for term in motif.terms if term.name != "empty"] if motif else []
        for role, node in enumerate(instance):
            if node is None:
                continue
            if node not in ids:
                ids[node] = visible(node)
                while ids[node] in graph:  # a name may look like another one's escape
                    ids[node] += "'"
                graph.add_node(ids[node], name=visible(node))
            for key, value in {**numbers, "role": role_name(role)}.items():
                memberships[ids[node]][key].append(str(value))
            for term in terms:
                if term.on == "nodes" and (level := level_name(term, instance, role)) is not None:
                    graph.nodes[ids[node]][_term_key(term.name)] = visible(level)
        for i, j in links_of(instance.pattern, directed):
            source, target = instance[i], instance[j]
            if source is None or target is None:
                continue
            data: dict[str, Any] = {**numbers, "role": link_name(i, j, directed)}
            if motif:
                data["consensus"] = float(motif.consensus[i][j])
            for term in (term for term in terms if term.on == "links"):
                if (level := level_name(term, instance, i * len(instance) + j)) is not None:
                    data[_term_key(term.name)] = visible(level)
            graph.add_edge(ids[source], ids[target], key=f"link{link_count}", **data)
            link_count += 1
    for node, lists in memberships.items():
        graph.nodes[node].update({key: "|".join(values) for key, values in lists.items()})
        graph.nodes[node]["instances"] = len(lists["role"])
    stream = io.BytesIO()
    nx.write_graphml_xml(graph, stream, prettyprint=False)
    return stream.getvalue()
