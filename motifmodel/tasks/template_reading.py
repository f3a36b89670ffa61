"""Reading what a scan looks for: a name, a small network, or a saved motif."""

from __future__ import annotations

import os
import warnings
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from motifmodel.arguments import LARGEST_MOTIF
from motifmodel.errors import InputError, InputWarning
from motifmodel.inference.description import role_order
from motifmodel.network.graph import SIGNS, Network
from motifmodel.network.patterns import is_connected
from motifmodel.readers import ReadOptions, read_network
from motifmodel.records import Motif, Record
from motifmodel.reporting.text import counted, role_name
from motifmodel.result import load

NAMED = {
    "ffl": "AB AC BC",
    "bifan": "AC AD BC BD",
    "biparallel": "AB AC BD CD",
    "diamond": "AB AC BD CD",
    "cycle3": "AB BC CA",
    "cycle4": "AB BC CD DA",
    "cycle5": "AB BC CD DE EA",
    "triangle": "AB BA AC CA BC CB",
    "clique4": "AB BA AC CA AD DA BC CB BD DB CD DC",
}
_FLAGS = "reading flags apply to the network only: write the template as source and target columns"

Levels = dict[str, NDArray[np.float64]]
"""For each level's name, its share at each role (n,) or link (n, n)."""


@dataclass(frozen=True)
class Sought:
    """A template as it was given, with its roles in the order of the result."""

    name: str
    matrix: NDArray[np.float64]
    levels: dict[str, Levels] = field(default_factory=dict)
    """By the name of the term."""
    saved: Motif | None = None
    notes: tuple[str, ...] = ()


def read_template(template: Any, motif: int, directed: bool) -> Sought:
    """``directed`` is the network's direction: an undirected one ignores the template's."""
    is_path = isinstance(template, str | os.PathLike)
    path = os.path.expanduser(template) if is_path else ""
    if is_path and not os.path.isfile(path) and str(template).lower() in NAMED:
        sought = _named(str(template).lower())
    elif is_path and not os.path.exists(path):
        raise InputError(
            f"There is no template {str(template)[:200]!r}: give a network file, a result.json, "
            f"or one of {', '.join(NAMED)}."
        )
    elif is_path and (os.path.isdir(path) or path.lower().endswith(".json")):
        return _saved(load(path), motif, directed)
    elif isinstance(template, Record):
        return _saved(template, motif, directed)
    elif isinstance(template, Motif):
        sought = _from_motif("a motif", template)
    else:
        sought = _from_network(template, directed)
    if motif:
        raise InputError("--motif chooses among the motifs of a saved result: leave it out.")
    return _facing(sought, directed)


def _named(name: str) -> Sought:
    links = np.array([[ord(role) - ord("A") for role in link] for link in NAMED[name].split()])
    matrix = np.zeros((links.max() + 1,) * 2)
    matrix[links[:, 0], links[:, 1]] = 1
    return Sought(name, matrix)


def _need_direction(template: bool, network: bool) -> None:
    if network and not template:
        raise InputError(
            "The template is undirected and the network is directed: "
            "add --undirected, or give a directed template."
        )


def _saved(record: Record, index: int, directed: bool) -> Sought:
    if index >= len(record.motifs):
        raise InputError(
            f"The saved result has {counted(len(record.motifs), 'motif')}: "
            "choose one that it has, or another template."
        )
    _need_direction(record.network.directed, directed)
    name = f"motif {index + 1} of {record.network.name or 'a result'}"
    return _facing(_from_motif(name, record.motifs[index]), directed)


def _from_motif(name: str, motif: Motif) -> Sought:
    matrix = np.array(motif.template or motif.consensus, float)
    levels = {}
    for term in motif.terms:
        shape = matrix.shape if term.on == "links" else (len(matrix),)
        columns = (column.reshape(shape) for column in np.array(term.consensus).T)
        levels[term.name] = dict(zip(term.levels, columns, strict=False))
    return Sought(name, matrix, levels, motif)


def _read(template: Any, directed: bool) -> Network:
    """Settle what a file of a few lines leaves open, by what a template must be."""
    options: ReadOptions = {"directed": None if directed else False}
    read = read_network(template, **options)
    if directed and not read.directed and hasattr(template, "shape"):
        return read_network(template, directed=True)
    if not isinstance(template, str | os.PathLike):
        return read
    with suppress(InputError):
        if {read.reading.columns.get(end) for end in ("source", "target")} & set(read.names):
            return read_network(template, **options | {"header": False})
        if set(read.names) <= {"0", "1"}:
            return read_network(template, directed=directed, format="matrix")
    return read


def _from_network(template: Any, directed: bool) -> Sought:
    try:
        if isinstance(template, list | tuple):
            template = np.array(template, float)
    except (TypeError, ValueError) as error:
        raise InputError("A template given as a list must be a square matrix.") from error
    try:
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            read = _read(template, directed)
    except InputError as error:
        raise InputError(f"The template cannot be read: {error} ({_FLAGS})") from error
    _need_direction(read.directed, directed)
    size = read.node_count
    if not 3 <= size <= LARGEST_MOTIF:
        raise InputError(
            f"The template has {counted(size, 'node')}: give one with 3 to {LARGEST_MOTIF}."
        )
    matrix = _spread(read, np.ones(len(read.source)))
    if not is_connected(matrix):
        raise InputError("The template is not connected: scan for each of its parts in turn.")
    remarks = [f"In the template: {doubt} ({_FLAGS})" for doubt in read.reading.warnings]
    if read.weights is not None and (abs(read.weights) != 1).any():
        shares = (
            "matrix" in read.reading.format and ((read.weights > 0) & (read.weights <= 1)).all()
        )
        matrix = _spread(read, read.weights) if shares else matrix
        use = "taken as the probabilities of its links" if shares else "not used"
        remarks.append(f"The template's weights were {use}.")
    order = role_order(matrix, read.directed)
    both = np.ix_(order, order)
    levels: dict[str, Levels] = {}
    if read.signs is not None and read.signs.any():
        typed = set(read.signs[read.signs > 0])  # a link of unknown type may have any
        levels["signs"] = {SIGNS[k]: _spread(read, read.signs == k)[both] for k in sorted(typed)}
    if labels := read.labels:
        levels["labels"] = {x: (np.array(labels) == x)[order] * 1.0 for x in labels if x}
    roles = ", ".join(
        f"{role_name(role)} is {read.names[node]!r}" for role, node in enumerate(order)
    )
    notes = (f"Roles in the template: {roles}.", *remarks)
    return Sought(read.reading.origin or "a network", matrix[both], levels, notes=notes)


def _spread(network: Network, values: NDArray[Any]) -> NDArray[np.float64]:
    matrix = np.zeros((network.node_count,) * 2)
    matrix[network.source, network.target] = values
    return matrix if network.directed else np.maximum(matrix, matrix.T)


def _facing(sought: Sought, directed: bool) -> Sought:
    if directed or np.array_equal(sought.matrix, sought.matrix.T):
        return sought

    def both_ways(array: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.maximum(array, array.T)

    levels = {t: {k: both_ways(x) for k, x in each.items()} for t, each in sought.levels.items()}
    note = "The network is undirected, so the template's directions are ignored."
    return Sought(
        sought.name, both_ways(sought.matrix), levels, sought.saved, (*sought.notes, note)
    )
