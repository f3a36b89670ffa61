"""Proposing subgraphs by growing them in the graph, where there are too many to list.

Growth only proposes, by link probabilities from the degrees. A `Table` then scores its proposals
exactly, as it does the candidates of a list.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from motifmodel.model.likelihood import Field, Model
from motifmodel.network.adjacency import BACK, Adjacency, adjacency
from motifmodel.network.anchoring import Grown, best_matches, packed_matches
from motifmodel.network.beam import TEMPLATE, Templates
from motifmodel.network.graph import Network
from motifmodel.network.patterns import distinct_sets
from motifmodel.network.probabilities import LinkProbabilities
from motifmodel.network.symmetry import pair_colours

_CONTRAST = 0.5  # a field that varies less than this favours no link
_STEEPEST = 30.0  # a node's factors, one for each of its links, then stay in range
_SLACK = 0.5  # on a floor, for what the degrees miss of w


class Wanted(NamedTuple):
    """A template to find matches of. Merits are log-likelihood ratios to P_0."""

    field: Field
    cost: float = 0.0
    """The merit at its cut. Matches that pass their cuts are packed before any others."""
    floor: float = -np.inf
    """A subgraph of less merit cannot pass a cut, and may be skipped."""
    dangling: float = np.inf
    """The least merit of a match in which not every node has two neighbours. With −∞ any connected
    subgraph may match; otherwise no more than one node in four may lie outside its cycles."""


class Effort(NamedTuple):
    """What tunes growth. `experiments/grown.py excess` compares its outcome with a list's."""

    anchors: int
    """Slots of a template that are put on each link, since noise may take a copy's link."""
    guesses: int
    """The beam's width, at most 15, at a role that only a later role can check."""
    checked: int
    """Its width at any other role."""
    stand_ins: int
    """How many of the last roles may go to a node with none of their strong links."""
    scanned: int
    """The entries that are read of one list of neighbours, which bounds the work at a hub."""
    regrowths: int
    """Of one anchor, around the matches that block it."""


# By the number of two-step paths, which sets the work. Where they are many, each match can be
# reached from many links, and each step down costs a few percent of the matches for half the time.
_THOROUGH = Effort(anchors=3, guesses=12, checked=4, stand_ins=3, scanned=192, regrowths=8)
_BRISK = Effort(anchors=2, guesses=6, checked=2, stand_ins=1, scanned=96, regrowths=3)
_HASTY = Effort(anchors=2, guesses=4, checked=1, stand_ins=0, scanned=64, regrowths=2)
_EFFORTS = {3e5: _THOROUGH, 3e6: _BRISK, np.inf: _HASTY}
_POOLING = {"guesses": 5, "checked": 3, "scanned": 96}
_HUB = 200  # links: growth reads no more of a node's neighbours, so they add no more work
_POOLED = 3  # subgraphs from each link


class Grower:
    """One network under one model, ready for any template."""

    def __init__(self, network: Network, probabilities: LinkProbabilities, model: Model) -> None:
        self._model = model
        # 1 + w·(e^field − 1) is linear in x·y for the product, and a ratio of such terms otherwise.
        plain = type(probabilities) is LinkProbabilities
        self._product = float(plain and probabilities.model == "product")
        self._levels, kinds = {}, {}
        for on, count in (("links", len(network.source)), ("nodes", network.node_count)):
            terms = [term.read(network)[1] for term in model.terms if term.on == on]
            levels, kinds[on] = _kinds(terms, count)
            self._levels[on] = levels
        self.graph: Adjacency = adjacency(network, kinds["links"] + 1)
        nodes = self.graph.nodes
        nodes["x"], nodes["y"], nodes["kind"] = probabilities.x, probabilities.y, kinds["nodes"]
        self._effort = next(x for most, x in _EFFORTS.items() if two_step_paths(network) < most)
        self.links = np.c_[network.source, network.target][network.source != network.target]

    def matches(
        self,
        wanted: Sequence[Wanted],
        *,
        links: NDArray[np.int32] | None = None,
        taken: NDArray[np.int32] | None = None,
        by_gain: bool = False,
        without_role: int | None = None,
    ) -> NDArray[np.int32]:
        """Distinct sets of nodes, by role, that are likelier in some field than under P_σ₀.

        They grow from all links, or hastily from the given ``links``, and overlap no ``taken`` row.
        Each link offers its best match, by merit or ``by_gain`` over P_σ₀, and one for the packing.
        """
        size = self._model.slots.size
        effort = self._effort if links is None else _HASTY
        roles = np.flatnonzero(np.arange(size) != without_role)
        plan, slots = self._plan(wanted, roles, by_gain, effort)
        links = self.links if links is None else links
        taken = np.empty((0, size), np.int32) if taken is None else taken
        costs = np.array([each.cost for each in wanted], float) - _SLACK
        anchors, tries = _anchors(slots, links), effort.regrowths
        found = _distinct(packed_matches(self.graph, plan, anchors, taken, costs, tries))
        nodes = np.full((len(found), size), -1, np.int32)
        nodes[:, roles] = found
        return nodes

    def pool(self, size: int) -> NDArray[np.int32]:
        """Each link's most surprising candidates, whatever their shape. The best come first."""
        source, target = self.graph.nodes[self.links.T]
        # In this field a link gains about its surprise, up to that of a typical link.
        typical = max(-np.log(source["x"] * target["y"]).sum() / max(len(source), 1), 1.0)
        flat = Wanted(self._model.levelless(np.full(self._model.slots.count, typical)))
        plan, slots = self._plan([flat], np.arange(size), False, self._effort._replace(**_POOLING))
        plan.each["rival_reward"], none = -np.inf, np.empty((0, size), np.int32)
        anchors = _anchors(slots, self.links)
        return _distinct(best_matches(self.graph, plan, anchors, none, _POOLED)[0])

    def _plan(
        self, wanted: Sequence[Wanted], roles: NDArray[np.intp], by_gain: bool, effort: Effort
    ) -> tuple[Templates, list[tuple[int, int, int]]]:
        """The templates, cut down to these ``roles``, and the slots to put on each link."""
        model, slots, among = self._model, self._model.slots, (slice(None), roles[:, None], roles)
        reference, n, nodes = model.sigma0 * by_gain, len(roles), self.graph.nodes
        fields = np.clip([each.field.links for each in wanted], -_STEEPEST, _STEEPEST)
        apart = slots.rows != slots.columns
        low, high = fields[:, apart].min(axis=1)[:, None], fields[:, apart].max(axis=1)[:, None]
        strong = slots.matrix(apart & (2 * fields > low + high) & (high - low > _CONTRAST))[among]
        gains = np.array([self._gains(each.field, "links") for each in wanted])
        gains[:, 1:] += fields[:, None] - reference
        reward = np.ascontiguousarray(np.moveaxis(slots.matrix(gains), 1, -1)[among])
        own = np.array([self._gains(each.field, "nodes")[1:].T[roles] for each in wanted])
        most, diagonal = reward.max(axis=3), (slice(None), np.arange(n), np.arange(n))
        most[diagonal] = nodes["loop"].any() * most[diagonal] + own.max(axis=2)

        each = np.zeros(len(wanted), TEMPLATE)
        each["size"], each["directed"], each["most"][:, :n, :n] = n, slots.directed, most
        bits = 1 << np.arange(n)
        each["targets"][:, :n], each["sources"][:, :n] = strong @ bits, bits @ strong
        each["boost"][:, :n, :n] = np.exp(slots.matrix(fields, reference)[among]) - self._product
        each["base"], each["rival_boost"] = np.exp([reference, model.sigma0]) - self._product
        each["rival_reward"] = -np.inf if by_gain else model.sigma0
        for row, scale in enumerate((nodes["x"], nodes["y"])):
            least = np.min(scale, initial=1.0, where=scale > 0)
            each["least"][:, row, :n] = least * strong.sum(axis=2 - row)
        for name in ("floor", "dangling"):
            each[name] = [getattr(x, name) - _SLACK for x in wanted]
        each["loose"] = np.where(each["dangling"] == -np.inf, n, n // 4)
        for name in ("guesses", "checked", "stand_ins", "scanned"):
            each[name] = getattr(effort, name)
        anchors = [
            (index, *slot)
            for index in range(len(wanted))
            for slot in _anchor_slots(strong[index], most[index], slots.directed, effort.anchors)
        ]
        return Templates(each, reward, np.ascontiguousarray(own)), anchors

    def _gains(self, field: Field, on: str) -> NDArray[np.float64]:
        """The terms' gain at each position (columns): with nothing there, then for each kind."""
        slots, levels = self._model.slots, self._levels[on]
        total = np.zeros((1 + len(levels), slots.count if on == "links" else slots.size))
        each = (x for x in zip(self._model.terms, field.levels, strict=True) if x[0].on == on)
        for column, (term, gain) in enumerate(each):
            total += np.pad(gain.T, ((0, 1), (0, 0)))[np.append(term.absent, levels[:, column])]
        return total


def two_step_paths(network: Network) -> float:
    """About their number, with hubs cut down. Randomised copies have the same."""
    out, into = network.degrees()
    return float(np.square(np.minimum(out + into if network.directed else out, _HUB)).sum())


def _kinds(levels: Sequence[Any], count: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The distinct combinations of the terms' levels, and which of them each link or node has."""
    if not levels:
        return np.empty((1, 0), int), np.zeros(count, np.int64)
    distinct, kinds = np.unique(np.transpose(levels).astype(int), axis=0, return_inverse=True)
    return distinct[:BACK], np.minimum(kinds.ravel(), BACK - 1)


def _anchor_slots(strong: Any, reward: Any, directed: bool, count: int) -> list[tuple[int, int]]:
    """Strong slots that no symmetry exchanges, well linked and far apart.

    An undirected link is also tried the other way round.
    """
    colours, linked = pair_colours(strong), (strong | strong.T).sum(axis=1)
    worth = np.where(strong, reward + np.minimum.outer(linked, linked).clip(max=3), -np.inf)
    found = []
    for _ in range(count):
        if worth.max() == -np.inf:
            break
        i, j = divmod(int(worth.argmax()), len(strong))
        found += [(i, j), (j, i)][: 1 if directed or colours[i, j] == colours[j, i] else 2]
        worth[(colours == colours[i, j]) | (colours[i, j] == colours.T) & (not directed)] = -np.inf
        worth[[i, j]] -= 1
        worth[:, [i, j]] -= 1
    return found or [(0, 1)]


def _anchors(slots: Sequence[tuple[int, int, int]], links: NDArray[np.int32]) -> NDArray[np.int32]:
    anchors = np.empty((len(slots), len(links), 5), np.int32)
    anchors[..., :3], anchors[..., 3:] = np.array(slots)[:, None], links
    return anchors.reshape(-1, 5)


def _distinct(found: Grown) -> NDArray[np.int32]:
    """Best first, and each set of nodes in its best order only."""
    return distinct_sets(found.nodes[np.argsort(-found.score, kind="stable")])
