"""What a result keeps of its network."""

from __future__ import annotations

from motifmodel.network.description import describe_line
from motifmodel.network.graph import Network
from motifmodel.records import NetworkRecord


def network_record(network: Network, link_model: str = "") -> NetworkRecord:
    return NetworkRecord(
        nodes=network.node_count,
        links=network.link_count,
        self_links=network.self_link_count,
        directed=bool(network.directed),
        allows_self_links=bool(network.allows_self_links),
        name=network.reading.origin,
        description=describe_line(network),
        notes=network.reading.notes,
        link_model=link_model,
    )
