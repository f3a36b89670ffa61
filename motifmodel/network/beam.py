"""Growing one match of a template from one link, a role at a time, with a beam of partial matches.

The next role is the one with most *strong* links, those that the template favours, to the roles
that are placed. Its node is sought among the neighbours that such a link asks for, in the shortest
list first. A template that favours no link grows the densest subgraphs of any shape.

A subgraph scores the rewards of its links and nodes, less log(1 + x·y·boost) and plus
log(1 + x·y·base) for each pair of roles.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from motifmodel.arguments import LARGEST_MOTIF as _N
from motifmodel.network.adjacency import (
    BACK,
    EITHER,
    IN,
    KIND_BITS,
    NODE,
    OUT,
    Adjacency,
    inner,
    tie,
)
from motifmodel.network.bits import ones
from motifmodel.network.pairs import EMPTY, find, pair_key

_WIDEST = 16
_LISTS = 3  # a node that is in none of the three shortest lacks three strong links

TEMPLATE = np.dtype(
    [
        ("size", "i8"),
        ("directed", "i8"),
        ("targets", "i8", _N),  # for each role, as bits, where its strong links go
        ("sources", "i8", _N),  # and where they come from. An undirected link is in both.
        ("boost", "f8", (_N, _N)),
        ("base", "f8"),
        ("most", "f8", (_N, _N)),  # the best reward of a link; on the diagonal, of a role's node
        ("least", "f8", (2, _N)),  # the least x and y that can fill each role
        ("floor", "f8"),  # the least score that is of use
        ("dangling", "f8"),  # likewise, for a match in which not every node has two neighbours
        ("loose", "i8"),  # how many of its nodes may then lie outside its cycles
        ("rival_reward", "f8"),  # a match must score more than with this on every link,
        ("rival_boost", "f8"),  # and this on every pair
        ("guesses", "i8"),  # the beam's width at a role that only a later one can check,
        ("checked", "i8"),  # and at any other
        ("stand_ins", "i8"),  # how many of the last roles may go to a node with no strong link
        ("scanned", "i8"),  # the most entries that are read of a list
    ]
)
_PARTIAL = np.dtype(
    [
        ("score", "f8"),
        ("missing", "i8"),  # strong links
        ("mark", "i8"),  # the same for the same set of nodes
        ("dangling", "i8"),  # as bits, the nodes with under two neighbours inside
        ("nodes", "i4", _N),  # in the order of placing
        ("touched", "i2", _N),  # as bits, each one's neighbours inside
    ]
)
# The role that is being placed, and the partial match that it extends.
_STEP = np.dtype(
    [
        *((name, "i8") for name in ("template", "depth", "width", "allowed", "first", "count")),
        ("roles", "i8", _N),  # in the order of placing
        ("lists", "i8", (2 * _N, 3)),  # to be scanned: begin, length and owner
    ]
)


class Templates(NamedTuple):
    each: NDArray[Any]
    reward: NDArray[np.float64]  # (templates, n, n, kinds of link)
    own: NDArray[np.float64]  # (templates, n, kinds of node)


class Beam(NamedTuple):
    """Room to work in. Partial matches of d nodes stand best first from ``d * _WIDEST`` on."""

    step: NDArray[Any]
    partial: NDArray[Any]
    members: NDArray[Any]  # the records of the nodes of the one being extended
    held: NDArray[np.int64]  # a table of the pairs that other matches hold
    used: NDArray[np.bool_]  # the nodes that are in any such pair

    @staticmethod
    def of(held: NDArray[np.int64], node_count: int) -> Beam:
        partial, used = np.zeros((_N + 1) * _WIDEST, _PARTIAL), np.zeros(node_count, np.bool_)
        return Beam(np.zeros(1, _STEP), partial, np.zeros(_N, NODE), held, used)


@inner
def grow_from(graph: Adjacency, plan: Templates, beam: Beam, anchor: NDArray[np.int32]) -> int:
    """Grow from (template, role, role, node, node). Returns how many matches can be `read`."""
    step, template = beam.step[0], plan.each[anchor[0]]
    step.template, step.count, placed, seen = anchor[0], 1, np.int64(0), 0
    for d in range(template.size):
        parents, before = step.count, d * _WIDEST
        role = (
            np.int64(anchor[1 + d])
            if d < 2
            else _next(graph.nodes, template, step, beam.partial[before], d)
        )
        links = ones(template.sources[role] & placed)
        links += ones(template.targets[role] & placed) * template.directed
        step.roles[d], placed, seen = role, placed | 1 << role, seen + links
        guess = links < 2 and d < template.size - 1
        step.width = template.guesses if guess else template.checked
        # Noise seldom takes more than a third of a copy's links, and chance lacks about half.
        step.depth, step.first, step.count, step.allowed = d, before + _WIDEST, 0, 1 + seen // 3
        for parent in range(before, before + parents):
            stand_in = d >= max(template.size - template.stand_ins, 2) and links > 0
            for any_link in range(1 + stand_in):
                if _extend(
                    graph, plan, beam, beam.partial[parent], anchor[3 + min(d, 1)], any_link
                ):
                    break
        if min(template.floor, template.dangling) > -np.inf and d < template.size - 1:
            kept = step.first
            for at in range(step.first, step.first + step.count):
                beam.partial[kept] = beam.partial[at]
                kept += _may_pass(graph.nodes, template, step, beam.partial[kept], placed)
            step.count = kept - step.first
        if not step.count:
            break
    return step.count


@inner
def read(beam: Beam, rank: int, nodes: NDArray[np.int32]) -> float:
    """Write the nodes of a match that was grown, by role, and return its score."""
    step = beam.step[0]
    match = beam.partial[step.first + rank]
    for d in range(len(nodes)):
        nodes[step.roles[d]] = match.nodes[d]
    return match.score


@inner
def _next(nodes: NDArray[Any], template: Any, step: Any, best: Any, d: int) -> int:
    """By strong links to those placed, then by a role that can check it, then by a short list."""
    placed, near, choice, top = 0, 0, 0, -1
    for k in range(d):
        placed |= 1 << step.roles[k]
        near |= template.targets[step.roles[k]] | template.sources[step.roles[k]]
    for role in range(template.size):
        if placed >> role & 1:
            continue
        linked, shortest = template.targets[role] | template.sources[role], 1 << 31
        for k in range(d):
            if template.sources[role] >> step.roles[k] & 1:
                shortest = min(shortest, nodes[best.nodes[k]].length[OUT])
            if template.targets[role] >> step.roles[k] & 1:
                shortest = min(shortest, nodes[best.nodes[k]].length[IN])
        rank = (2 * ones(linked & placed) + (linked & near & ~placed != 0) + 1 << 32) - shortest
        if rank > top:
            choice, top = role, rank
    return choice


@inner
def _choose_lists(
    members: NDArray[Any], template: Any, step: Any, parent: Any, any_link: int
) -> tuple[int, int]:
    """Enter the lists to scan, shortest first. Returns their number, and the members with a strong
    link to the role as bits: none, if the lists are those of any neighbour."""
    d, role, partners, count = step.depth, step.roles[step.depth], 0, 0
    for k in range(0 if any_link else d):
        partners |= ((template.targets[role] | template.sources[role]) >> step.roles[k] & 1) << k
    if d == template.size - 1 and template.dangling == np.inf and parent.dangling & ~partners:
        partners = 0  # a dangling node needs another neighbour in any case
    for k in range(d):
        for way in range(3):
            if way == EITHER:
                wanted = not partners and (parent.dangling >> k & 1 or not parent.dangling) > 0
            else:
                strong = template.sources[role] if way == OUT else template.targets[role]
                wanted = (
                    partners > 0 and strong >> step.roles[k] & 1 > 0 and way <= template.directed
                )
            if wanted:
                at, count = count, count + 1
                while at and step.lists[at - 1, 1] > members[k].length[way]:
                    for column in range(3):
                        step.lists[at, column] = step.lists[at - 1, column]
                    at -= 1
                step.lists[at, 0], step.lists[at, 1] = members[k].begin[way], members[k].length[way]
                step.lists[at, 2] = k
    return (1 if parent.dangling and not partners else count), partners


@inner(forceinline=True)
def _extend(
    graph: Adjacency, plan: Templates, beam: Beam, parent: Any, given: int, any_link: int
) -> bool:
    """Offer the nodes that may take the next role: for an anchor's two, the ``given`` one.

    Those have a strong link, or with ``any_link`` two others. Returns whether the search is done.
    """
    step = beam.step[0]
    template, d, lists, partners = plan.each[step.template], step.depth, 1, 0
    for k in range(d):
        beam.members[k] = graph.nodes[parent.nodes[k]]
    if d >= 2:
        lists, partners = _choose_lists(beam.members, template, step, parent, any_link)
    closing, budget = d == template.size - 1 and template.dangling == np.inf, template.scanned
    for index in range(
        min(lists, _LISTS, step.allowed - parent.missing + 1) if partners else lists
    ):
        begin, length, owner = step.lists[index, 0], step.lists[index, 1], step.lists[index, 2]
        # Most nodes are tied to no other member. The first few of those are the best.
        others = (partners if partners else (1 << d) - 1) & ~(1 << owner)
        if closing and parent.dangling & ~(1 << owner):
            others = parent.dangling & ~(1 << owner)
        hits, singles, length = 0, 0 if closing or any_link else step.width, min(length, budget)
        budget -= 0 if partners else length
        for at in range(begin, begin + length) if d >= 2 else range(0, 1):  # noqa: PIE808
            v, tied = np.int64(graph.lists[at] if d >= 2 else given), d < 2 or others == 0
            for k in range(0 if tied else d):
                if others >> k & 1 and tie(graph.cells, beam.members[k], v):
                    tied = True
                    break
            if not tied and singles <= 0:
                continue
            lacking = _offer(graph, plan, beam, parent, v)
            singles -= lacking >= 0 and not tied
            hits += 0 <= lacking <= index and (tied or (partners > 0 and index + 1 == lists))
            if hits >= step.width:
                break
        if hits and partners:
            return True
    return not partners


@inner(forceinline=True)
def _offer(graph: Adjacency, plan: Templates, beam: Beam, parent: Any, v: int) -> int:
    """Keep v in the next role if it is among the best. Returns the strong links that it lacks
    there, or -1 if it cannot take that role."""
    step, node = beam.step[0], graph.nodes[v]
    t, d, template = step.template, step.depth, plan.each[step.template]
    role, last = step.roles[d], d == template.size - 1
    score = parent.score + plan.own[t, role, node.kind] + plan.reward[t, role, role, node.loop]
    odds, touched, out, into = node.x * node.y, np.int64(0), 0, 0
    above, below = 1 + odds * template.boost[role, role], 1 + odds * template.base
    for k in range(d):
        u, member, other = np.int64(parent.nodes[k]), beam.members[k], step.roles[k]
        if u == v:
            return -1
        if beam.used[v] and beam.used[u] and beam.held[find(beam.held, pair_key(u, v))] != EMPTY:
            return -1
        both, odds = tie(graph.cells, member, v), member.x * node.y
        touched, into = touched | (both != 0) << k, into | (both >> KIND_BITS != 0) << other
        score += plan.reward[t, other, role, both >> KIND_BITS]
        above *= 1 + odds * template.boost[other, role]
        below *= 1 + odds * template.base
        out |= (both & BACK != 0) << other
        if template.directed:
            odds = node.x * member.y
            score += plan.reward[t, role, other, both & BACK]
            above *= 1 + odds * template.boost[role, other]
            below *= 1 + odds * template.base
    lacking, dangling = 0, (touched & (touched - 1) == 0) << d
    for k in range(d):
        bit = step.roles[k]
        lacking += (template.sources[role] & ~into) >> bit & 1
        lacking += (template.targets[role] & ~out) >> bit & template.directed
        dangling |= parent.dangling & (not (touched >> k & 1 and parent.touched[k])) << k
    if parent.missing + lacking > step.allowed or (
        last and dangling and template.dangling == np.inf
    ):
        return -1
    end = step.first + step.count
    score -= math.log(above / below)
    if step.count == step.width and score <= beam.partial[end - 1].score:
        return lacking

    child = beam.partial[step.first + _WIDEST - 1]
    beam.partial[step.first + _WIDEST - 1] = parent
    child.score, child.dangling, child.nodes[d], child.touched[d] = score, dangling, v, touched
    child.missing += lacking
    child.mark += (v + 1) * (v + 0x2545F491) * (v ^ 0x4F6CDD1D)
    for k in range(d):
        child.touched[k] |= (touched >> k & 1) << d
    if not last or _is_match(graph.nodes, graph.cells, template, child):
        _insert(beam.partial, template, step)
    return lacking


@inner
def _insert(partial: NDArray[Any], template: Any, step: Any) -> None:
    """Move the partial match at the end of the step's row to its rank."""
    child = partial[step.first + _WIDEST - 1]
    shapeless = template.targets[step.roles[0]] == 0  # the orders of a set are then all alike
    for at in range(step.first, step.first + step.count * shapeless):
        if partial[at].mark == child.mark:
            return
    step.count = min(step.count + 1, step.width)
    at = step.first + step.count - 1
    while at > step.first and partial[at - 1].score < child.score:
        partial[at] = partial[at - 1]
        at -= 1
    partial[at] = child


@inner
def _is_match(nodes: NDArray[Any], cells: NDArray[np.int64], template: Any, match: Any) -> bool:
    n = template.size
    if match.score < (template.dangling if match.dangling else template.floor):
        return False
    core, before = (1 << n) - 1, 0
    while match.dangling and core != before:
        before = core
        for k in range(n):
            core &= ~((ones(match.touched[k] & core) < 2) << k)
    if n - ones(core) > template.loose:
        return False
    links, ratio = 0, 1.0
    for i in range(n if template.rival_reward > -np.inf else 0):
        node = nodes[match.nodes[i]]
        links += node.loop != 0
        for j in range(0 if template.directed else i, n):
            v = np.int64(match.nodes[j])
            links += match.touched[i] >> j & 1 and tie(cells, node, v) >> KIND_BITS != 0
            odds = node.x * nodes[v].y
            ratio *= (1 + odds * template.rival_boost) / (1 + odds * template.base)
    return not links or match.score > links * template.rival_reward - math.log(ratio)


@inner
def _may_pass(nodes: NDArray[Any], template: Any, step: Any, partial: Any, placed: int) -> bool:
    """Whether it would reach a floor with all strong links to come, on nodes with no other links.

    No link gains more than its surprise, so this ends most growth around a hub. One link more is
    allowed for, where the template rewards others too.
    """
    d, score, extra = step.depth + 1, partial.score, 0.0
    for role in range(template.size):
        if placed >> role & 1:
            continue
        score, ratio = score + template.most[role, role], 1.0
        for k in range(d + role):
            other = step.roles[k] if k < d else k - d
            if k >= d and placed >> other & 1:
                continue
            x = nodes[partial.nodes[k]].x if k < d else template.least[0, other]
            y = nodes[partial.nodes[k]].y if k < d else template.least[1, other]
            for back in range(1 + template.directed):
                i, j = (role, other) if back else (other, role)
                if template.targets[i] >> j & 1:
                    odds = template.least[0, role] * y if back else x * template.least[1, role]
                    ratio *= (1 + odds * template.boost[i, j]) / (1 + odds * template.base)
                    score += template.most[i, j]
                else:
                    extra = max(extra, template.most[i, j])
        score -= math.log(ratio)
    return score + extra >= min(template.floor, template.dangling)
