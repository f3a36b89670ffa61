"""Instances, bundles and a consensus as graphs: GraphML for Cytoscape, and networkx."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from html import escape
from typing import Any

import networkx as nx

from motifmodel.records import Instance, Motif, Record
from motifmodel.reporting import bundles
from motifmodel.reporting.tables import JOINT, marks, members, term_key
from motifmodel.reporting.text import link_name, role_name, visible
from motifmodel.reporting.variants import level_name, links_of

_TYPES = {int: "int", float: "double", str: "string"}
_Nodes = dict[str, dict[str, Any]]
_Link = tuple[str, str, dict[str, Any]]


def instances_graphml(record: Record) -> bytes:
    """Each node once, and each link once for every instance that has it."""
    return _graphml(_nodes(record), _links(record), record.network.directed)


def instance_graph(record: Record, number: int | None) -> nx.MultiGraph:
    """What the GraphML file holds of the motif with this number, or of all."""
    graph = nx.MultiDiGraph() if record.network.directed else nx.MultiGraph()
    graph.add_nodes_from(_nodes(record, number).items())
    graph.add_edges_from(_links(record, number))
    return graph


def consensus_graph(motif: Motif, directed: bool) -> nx.Graph:
    graph = (nx.DiGraph if directed else nx.Graph)(name=motif.name or "")
    graph.add_nodes_from(map(role_name, range(len(motif.consensus))))
    for i, j in links_of(motif.consensus, directed):
        graph.add_edge(role_name(i), role_name(j), consensus=motif.consensus[i][j])
    return graph


def bundles_graphml(record: Record) -> bytes:
    """Each bundle as a node with an edge to each member: a bundle does not record real links."""
    nodes: _Nodes = {
        _key(*node): _named(*node) | {"kind": "node", "bundles": JOINT.join(labels)}
        for node, labels in _bundles_by_node(record).items()
    }
    edges = []
    for number, motif in enumerate(record.motifs, 1):
        links = bundles.usual_links(motif)
        for rank, bundle in enumerate(motif.bundles, 1):
            key = name = f"bundle {number}.{rank}"
            while key in nodes:
                key += "_"
            shared = {"motif": number, "bundle": rank, "q_value": float(bundle.q_value)}
            nodes[key] = {"name": name, "kind": "bundle", **shared, "matches": bundle.matches}
            nodes[key] |= _marks(motif)
            for tier in bundles.tiers(links, bundle):
                values = shared | {"role": tier.label}
                edges += [(key, _key(bundle.network, node), values) for node in tier.nodes]
    return _graphml(nodes, edges, directed=False)


def _graphml(nodes: _Nodes, links: Iterable[_Link], directed: bool) -> bytes:
    """Written as text: a scan can list a million links, too many to hold as an XML tree."""
    keys: dict[tuple[str, str, type], str] = {}

    def element(tag: str, attributes: str, values: Mapping[str, Any]) -> str:
        data = (
            f'<data key="{keys.setdefault((tag, name, type(value)), f"d{len(keys)}")}">'
            f"{escape(visible(value), quote=False) if isinstance(value, str) else value}</data>"
            for name, value in values.items()
        )
        return f"<{tag} {attributes}>{''.join(data)}</{tag}>"

    ids: dict[str, str] = {}
    taken: set[str] = set()
    body = []
    for node, values in nodes.items():
        ids[node] = escape(visible(node))
        while ids[node] in taken:  # a name may look like another one's escape
            ids[node] += "_"
        taken.add(ids[node])
        body.append(element("node", f'id="{ids[node]}"', values))
    for source, target, values in links:
        body.append(element("edge", f'source="{ids[source]}" target="{ids[target]}"', values))
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
        *(
            f'<key id="{key}" for="{tag}" attr.name="{escape(name)}" attr.type="{_TYPES[kind]}"/>'
            for (tag, name, kind), key in keys.items()
        ),
        f'<graph id="motifs" edgedefault="{"" if directed else "un"}directed">',
        *body,
        "</graph>\n</graphml>\n",
    ]
    return "\n".join(lines).encode()


def _key(network: str | None, name: str) -> str:
    """Nodes of one name in two networks stay two nodes."""
    return name if network is None else f"{network!r}: {name}"


def _named(network: str | None, name: str) -> dict[str, Any]:
    return {"name": name} if network is None else {"name": name, "network": network}


def _marks(motif: Motif) -> dict[str, Any]:
    """Cytoscape keeps ``name`` for its own labels."""
    return {{"name": "motif_name"}.get(key, key): x for key, x in marks(motif).items() if x}


def _levels(motif: Motif | None, instance: Instance, on: str, position: int) -> dict[str, str]:
    terms = (t for t in (motif.terms if motif else ()) if t.on == on and t.name != "empty")
    levels = {term_key(term.name): level_name(term, instance, position) for term in terms}
    return {key: level for key, level in levels.items() if level is not None}


def _bundles_by_node(
    record: Record, only: int | None = None
) -> dict[tuple[str | None, str], list[str]]:
    found = defaultdict(list)
    for number, motif in enumerate(record.motifs, 1):
        for rank, bundle in enumerate(motif.bundles if only in (None, number) else (), 1):
            for node in dict.fromkeys(node for nodes in bundle.roles for node in nodes):
                found[bundle.network, node].append(f"{number}.{rank}")
    return found


def _nodes(record: Record, only: int | None = None) -> _Nodes:
    nodes: _Nodes = {}
    memberships: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for numbers, motif, instance in members(record, only):
        for role, name in enumerate(instance):
            if name is not None:
                node = _key(instance.network, name)
                nodes.setdefault(node, _named(instance.network, name)).update(
                    _levels(motif, instance, "nodes", role)
                )
                for key, value in {**numbers, "role": role_name(role)}.items():
                    memberships[node][key].append(str(value))
    for node, lists in memberships.items():
        nodes[node] |= {key: JOINT.join(values) for key, values in lists.items()}
        nodes[node]["instances"] = len(lists["role"])
    for place, labels in _bundles_by_node(record, only).items():
        if (node := _key(*place)) in nodes:
            nodes[node]["bundles"] = JOINT.join(labels)
    return nodes


def _links(record: Record, only: int | None = None) -> Iterator[_Link]:
    directed = record.network.directed
    for numbers, motif, instance in members(record, only):
        marked = _marks(motif) if motif else {}
        for i, j in links_of(instance.pattern, directed):
            if (source := instance[i]) is not None and (target := instance[j]) is not None:
                values: dict[str, Any] = {**numbers, "role": link_name(i, j, directed)}
                if motif:
                    values["consensus"] = float(motif.consensus[i][j])
                levels = _levels(motif, instance, "links", i * len(instance) + j)
                ends = _key(instance.network, source), _key(instance.network, target)
                yield *ends, values | levels | marked
