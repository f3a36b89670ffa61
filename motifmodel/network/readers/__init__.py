"""Reading networks from files and from Python objects."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

from motifmodel.errors import InputError
from motifmodel.network.graph import Network, Reading
from motifmodel.network.readers.links import build_network
from motifmodel.network.readers.options import ReadOptions

__all__ = ["ReadOptions", "read_network"]


def read_network(network: Any, **options: Unpack[ReadOptions]) -> Network:
    """Read a file, a data set by name, or a networkx graph."""
    if unknown := options.keys() - ReadOptions.__annotations__.keys():
        raise TypeError(f"unknown option {min(unknown)!r}")
    from motifmodel.network import datasets

    if isinstance(network, str) and network in ("demo", "ecoli") and not Path(network).is_file():
        network = datasets.demo_network() if network == "demo" else datasets.ecoli_path()
    if isinstance(network, str | Path):
        network = _read_file(Path(network))
    elif not isinstance(network, Network):
        index = {node: i for i, node in enumerate(network)}
        network = build_network(
            [str(node) for node in index],
            [index[a] for a, _ in network.edges()],
            [index[b] for _, b in network.edges()],
            directed=network.is_directed(),
        )
    drop = options.get("self_links") == "drop"
    directed = options.get("directed")
    keep = (network.source != network.target) | (not drop)
    ends = (network.source[keep], network.target[keep])[:: -1 if options.get("reverse") else 1]
    built = build_network(
        network.names,
        *ends,
        directed=network.directed if directed is None else directed,
        signs=None if network.signs is None else network.signs[keep],
        weights=None if network.weights is None else network.weights[keep],
    )
    return replace(
        built,
        labels=network.labels,
        allows_self_links=network.allows_self_links and not drop,
        reading=network.reading,
    )


def _read_file(path: Path) -> Network:
    if not path.is_file():
        raise InputError(f"no file {path}")
    rows = [line.split() for line in path.read_text().splitlines() if line and line[0] != "#"]
    if path.name.endswith("Vec.txt"):
        listed = path.with_name(path.name.replace("Vec", "Names")).read_text().splitlines()
        network = build_network(
            [line.split(None, 1)[1].strip() for line in listed],
            [int(row[1]) - 1 for row in rows],
            [int(row[0]) - 1 for row in rows],
            signs=[int(row[2]) for row in rows],
        )
    else:
        names = sorted({name for row in rows for name in row[:2]}, key=lambda n: (len(n), n))
        index = {name: i for i, name in enumerate(names)}
        network = build_network(names, [index[r[0]] for r in rows], [index[r[1]] for r in rows])
    return replace(network, reading=Reading(origin=path.name, format="edge list", rows=len(rows)))
