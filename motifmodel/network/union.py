"""Several networks as one, with no link between them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from motifmodel.network.graph import Network
from motifmodel.network.patterns import link_indices
from motifmodel.network.probabilities import LinkProbabilities
from motifmodel.runtime.caching import lazy


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Union(Network):
    """The nodes of network k are those from ``starts[k]`` on, and are named ``k:name``.

    A randomised copy has other links, but the same ``networks``: the real ones, by label.
    """

    networks: Mapping[str, Network]
    starts: NDArray[np.int32]
    sizes: NDArray[np.int64]
    """The nodes of each network that have a link."""

    @staticmethod
    def of(networks: Mapping[str, Network]) -> Union:
        each = list(networks.values())
        starts = np.cumsum([0, *(x.node_count for x in each)]).astype(np.int32)
        labels = tuple(label for x in each for label in x.labels or (None,) * x.node_count)
        return Union(
            names=tuple(f"{k}:{name}" for k, x in enumerate(each) for name in x.names),
            directed=each[0].directed,
            labels=labels if any(x.labels for x in each) else None,
            allows_self_links=each[0].allows_self_links,
            networks=networks,
            starts=starts,
            sizes=np.array([len(np.union1d(x.source, x.target)) for x in each]),
            **_links(each, starts),
        )

    def joined(self, networks: Sequence[Network]) -> Union:
        """With the links of these networks."""
        return replace(self, **_links(networks, self.starts))

    @property
    def link_ranges(self) -> list[slice]:
        ends = np.searchsorted(self.source, self.starts).tolist()
        return list(map(slice, ends, ends[1:]))

    def split(self) -> list[Network]:
        each = zip(self.networks.values(), self.starts, self.link_ranges, strict=False)
        return [
            replace(
                network,
                source=self.source[links] - start,
                target=self.target[links] - start,
                signs=None if self.signs is None else self.signs[links],
                weights=None if self.weights is None else self.weights[links],
            )
            for network, start, links in each
        ]

    def home(self, nodes: NDArray[Any]) -> NDArray[np.intp]:
        """The network of each row of nodes."""
        return _home(self.starts, nodes)

    def tally(self, nodes: NDArray[Any], weight: Any = None) -> NDArray[np.int_]:
        """The rows in each network."""
        return np.bincount(self.home(nodes), weight, len(self.networks)).astype(int)

    def locate(self, name: str) -> tuple[str, str]:
        """The label of a node's network, and its name there."""
        index, _, own = name.partition(":")
        return list(self.networks)[int(index)], own

    def handicap(self, nodes: NDArray[Any]) -> NDArray[np.float32]:
        """The log of how many times more sets of nodes a row's network has than the smallest.

        A subgraph must be that much less probable there to be as unexpected.
        """
        ratios = np.log(self.sizes / self.sizes.min()).astype(np.float32)
        return nodes.shape[1] * ratios[self.home(nodes)]

    @lazy
    def namesakes(self) -> NDArray[np.int32]:
        """Entry [k, i] is the node of network k that has the name of node i; -1 if none has."""
        names = [name for network in self.networks.values() for name in network.names]
        each = zip(self.networks.values(), self.starts.tolist(), strict=False)
        numbers = ({name: i for i, name in enumerate(x.names, start)} for x, start in each)
        return np.array([[own.get(x, -1) for x in names] + [-1] for own in numbers], np.int32)

    def recurrence(self, nodes: NDArray[np.int32]) -> float:
        """In how many networks a subgraph has all its links, among the same names, on average."""
        links = (link_indices(self, nodes) >= 0) & ~np.eye(nodes.shape[1], dtype=bool)
        there = (link_indices(self, same[nodes]) >= 0 for same in self.namesakes)
        return float(sum((links <= each).all(axis=(1, 2)).mean() for each in there))


def _home(starts: NDArray[np.int32], nodes: NDArray[Any]) -> NDArray[np.intp]:
    """One of the first two roles is filled, and a subgraph lies within one network."""
    return np.searchsorted(starts, nodes[..., :2].max(axis=-1), "right") - 1


def _links(networks: Sequence[Network], starts: NDArray[np.int32]) -> dict[str, Any]:
    """Signs and weights are kept if every network has them."""
    fields: dict[str, Any] = {}
    for end in ("source", "target"):
        moved = [getattr(x, end) + start for x, start in zip(networks, starts, strict=False)]
        fields[end] = np.concatenate(moved).astype(np.int32)
    for name in ("signs", "weights"):
        values = [getattr(network, name) for network in networks]
        fields[name] = None if any(x is None for x in values) else np.concatenate(values)
    return fields


@dataclass(frozen=True, eq=False, kw_only=True)
class UnionProbabilities(LinkProbabilities):
    """Each network's own w, where those differ in form."""

    each: Sequence[LinkProbabilities]
    starts: NDArray[np.int32]

    def between(self, nodes: ArrayLike) -> NDArray[np.float64]:
        rows = np.asarray(nodes)
        w, home = np.zeros((*rows.shape, rows.shape[-1])), _home(self.starts, rows)
        for k in np.unique(home):
            own = np.maximum(rows[home == k] - self.starts[k], -1)
            w[home == k] = self.each[k].between(own)
        return w


def united(union: Union, each: Sequence[LinkProbabilities]) -> LinkProbabilities:
    """The w of a union, from those of its networks. It holds for pairs within a network."""
    model: Any = "maxent" if any(w.model == "maxent" for w in each) else "product"
    x, y = np.concatenate([w.x for w in each]), np.concatenate([w.y for w in each])
    fields = model, x, y, union.directed, union.allows_self_links
    if all(type(w) is LinkProbabilities and w.model == model for w in each):
        return LinkProbabilities(*fields)
    return UnionProbabilities(*fields, each=each, starts=union.starts)
