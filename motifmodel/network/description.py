"""How a network was read, in words."""

from __future__ import annotations

from motifmodel.network.graph import Network


def describe_line(network: Network) -> str:
    """One line on how the input was understood."""
    return f"{network.reading.origin}: {network.node_count} nodes, {network.link_count} links"
