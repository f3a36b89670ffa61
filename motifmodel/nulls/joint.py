"""The null of several networks, each of which is randomised by its own."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from motifmodel.network.graph import Network
from motifmodel.network.probabilities import LinkProbabilities
from motifmodel.network.union import Union, united
from motifmodel.nulls.base import Null
from motifmodel.nulls.blocks import Blocks
from motifmodel.nulls.degrees import Degrees
from motifmodel.nulls.given import conform
from motifmodel.nulls.smaller import Smaller


class Joint(Null):
    """For a `Union`. ``nulls`` has one for each of its networks."""

    def __init__(self, nulls: Iterable[Null], name: str = "") -> None:
        self.nulls = tuple(nulls)
        vars(self)["name"] = name or self.nulls[0].name

    def each(self, union: Any) -> list[tuple[Null, Network]]:
        """Each null with its real network."""
        return list(zip(self.nulls, union.networks.values(), strict=True))

    def keeps(self, network: Any) -> str:
        counts = [null.count if isinstance(null, Blocks) else 1 for null in self.nulls]
        if blocks := next((x for x in self.nulls if isinstance(x, Blocks)), None):
            span = " to ".join(f"{count:,}" for count in sorted({min(counts), max(counts)}))
            kind = "inferred" if blocks.inferred else "given"
            more = f"the number of links within and between its {kind} blocks ({span} in a network)"
            kept = [blocks.degrees.keeps(x, more) for x in network.networks.values()]
        else:
            kept = [null.keeps(real) for null, real in self.each(network)]
        if len(set(kept)) == 1:
            return f"each network's own {kept[0].removeprefix('the ')}"
        return "; ".join(f"{text} (in {labels})" for text, labels in _grouped(network, kept))

    def sample(self, network: Any, rng: np.random.Generator) -> Network:
        return network.joined([conform(null.sample(x, rng), x) for null, x in self.each(network)])

    def link_probabilities(self, network: Any, model: str = "auto") -> LinkProbabilities:
        each = zip(self.nulls, network.split(), strict=True)
        return united(network, [null.link_probabilities(x, model) for null, x in each])

    def closeness(self, network: Any, copies: Sequence[Any]) -> str:
        if isinstance(self.nulls[0], Smaller):  # its counts add up
            return self.nulls[0].closeness(network, copies)
        each = zip(self.each(network), *(copy.split() for copy in copies), strict=True)
        remarks = [null.closeness(real, own) for (null, real), *own in each]
        return " ".join(f"In {labels}: {x}" for x, labels in _grouped(network, remarks) if x)

    def stricter(self, controls: Sequence[Sequence[Null]]) -> list[Null]:
        """From each network's ``controls``. One that lacks some kind keeps its main null there."""
        kinds = [{(not getattr(x, "inferred", 0), x.name): x for x in own} for own in controls]
        return [
            Joint((x.get(kind, main) for x, main in zip(kinds, self.nulls, strict=True)), kind[1])
            for kind in sorted(set().union(*kinds))
        ]

    def __repr__(self) -> str:
        return f"Joint({self.name})"


def _grouped(union: Union, texts: Sequence[str]) -> list[tuple[str, str]]:
    labels = defaultdict(list)
    for label, text in zip(union.networks, texts, strict=True):
        labels[text].append(label)
    return [(text, ", ".join(some)) for text, some in labels.items()]


def is_degrees(null: Null) -> bool:
    return all(isinstance(x, Degrees) for x in (null.nulls if isinstance(null, Joint) else [null]))


def smaller_beside(null: Null, network: Any, held: NDArray[np.bool_]) -> Null:
    if not isinstance(null, Joint):
        return Smaller.beside(null, held=held)
    each = zip(null.nulls, network.link_ranges, strict=True)
    return Joint(Smaller.beside(own, held=held[links]) for own, links in each)


def like_the_paper(null: Null, network: Network) -> Null:
    """The paper's null for the default one, unless there are sides, which it ignores."""
    if isinstance(null, Joint):
        return Joint(like_the_paper(*pair) for pair in null.each(network))
    plain = isinstance(null, Degrees) and null.sides(network) is None
    return Degrees(structure=False) if plain else null
