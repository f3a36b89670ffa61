"""Reading the networks of a comparison, each under a label of its own."""

from __future__ import annotations

import os
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from numbers import Number
from pathlib import Path
from typing import Any

import numpy as np

from motifmodel.errors import InputError, InputWarning
from motifmodel.network.graph import Network
from motifmodel.readers import read_network
from motifmodel.readers.options import check_options, examples, quoted


def read_several(given: Sequence[Any], labels: Any, options: Any) -> dict[str, Network]:
    """``given`` holds the networks, or one list of them, or one mapping from label to network."""
    if len(given) == 1 and isinstance(given[0], Mapping):
        labels, given = list(given[0]) if labels is None else labels, list(given[0].values())
    elif len(given) == 1 and isinstance(given[0], list | tuple | Iterator):
        given = list(given[0])
    if any(isinstance(each, Number | range) for each in given):
        raise InputError("A number is no network: give the size by its name, as in size=4.")
    if len(given) < 2 or all(map(_is_row, given)):
        raise InputError("A comparison needs two networks or more. For one, use `discover`.")
    if sum(isinstance(each, str) and each == "-" for each in given) > 1:
        raise InputError("Standard input can be read only once: give the other networks as files.")
    check_options(options)
    names = _labels(given) if labels is None else one_each("--labels", labels, len(given))
    if twice := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"The label {quoted(twice[0])} is used twice: give distinct --labels.")
    networks = {}
    for label, each in zip(names, given, strict=True):
        with about(label), warnings.catch_warnings(record=True) as doubts:
            warnings.simplefilter("always", InputWarning)
            networks[label] = read_network(each, **options)
            if not networks[label].link_count:
                raise InputError("it has no links between different nodes: leave it out")
        for doubt in doubts:
            warnings.warn(f"Network {quoted(label)}: {doubt.message}", doubt.category, stacklevel=4)
    check_alike(networks, "directed", "is directed", "read all with --undirected or --directed")
    check_alike(networks, "allows_self_links", "may have self-links", "add --self-links drop")
    return networks


@contextmanager
def about(label: str) -> Iterator[None]:
    """An error says which network it concerns."""
    try:
        yield
    except InputError as error:
        raise InputError(f"Network {quoted(label)}: {error}") from error


def check_alike(networks: Mapping[str, Network], field: str, trait: str, remedy: str) -> None:
    """Refuse networks of which only some have this field."""
    values = {label: getattr(network, field) for label, network in networks.items()}
    lacking = [label for label, x in values.items() if not np.ndim(x) and not x]
    if lacking and (having := [label for label in networks if label not in lacking]):
        raise InputError(
            f"Network {quoted(having[0])} {trait}, unlike {examples(lacking)}: {remedy}."
        )


def one_each(flag: str, given: Any, count: int) -> list[str]:
    """A name for each network, from a list or from text with commas."""
    items = given.split(",") if isinstance(given, str) else given
    if not isinstance(items, Iterable) or isinstance(items, Mapping | set | frozenset):
        raise InputError(f"{flag} cannot be {given!r}: give a list in the order of the networks.")
    names = ["" if item is None else str(item).strip() for item in items]
    if len(names) != count or not all(names):
        raise InputError(
            f"{flag} cannot be {given!r}: give a name for each of the {count} networks, in their "
            "order and with commas between."
        )
    return names


def _is_row(item: Any) -> bool:
    """Of one network's edge list or matrix."""
    return isinstance(item, list | tuple) and all(isinstance(x, str | Number) for x in item)


def _labels(given: Sequence[Any]) -> list[str]:
    """A file's stem; if that is not its own, its name, then its path, and at last a number."""
    choices = []
    for number, each in enumerate(given, 1):
        origin = each.reading.origin if isinstance(each, Network) else ""
        if isinstance(each, str | os.PathLike) or Path(origin).suffix or origin == "demo":
            path = Path(origin or each)
            own = [path.stem, path.name, f"{path.parent.name}/{path.stem}", str(path)]
            choices.append([*own, f"{path.stem} ({number})"])
        else:
            choices.append([f"network {number}"] * 5)
    counts = [Counter(column) for column in zip(*choices, strict=True)]
    return [
        next((x for x, count in zip(own, counts, strict=True) if x and count[x] == 1), own[-1])
        for own in choices
    ]
