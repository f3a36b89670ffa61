"""The significant motifs of one size, each once, with the rules that recognise their matches.

A *family* is a fitted template whose disjoint matches are enriched. An exact shape may be enriched
too, in all its copies. If it is a family's own shape, it joins that family. So does a shape with no
usual name that is a rarer variant of a family, or is enriched only where it overlaps the families'
instances. Any other is a motif of its own.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motifmodel.inference.description import role_order
from motifmodel.inference.enriched_templates import Finding
from motifmodel.inference.excess import best_cut, excess_of, share_out
from motifmodel.inference.guides import LINK, Guides, Proposals, dangling_floors
from motifmodel.inference.study import Study
from motifmodel.model.likelihood import Field, Model
from motifmodel.model.subgraphs import Parameters
from motifmodel.network.copies import Copies
from motifmodel.network.names import name_of
from motifmodel.network.packing import overlapping, pack
from motifmodel.network.patterns import is_candidate
from motifmodel.network.symmetry import pattern_codes
from motifmodel.runtime.jobs import Jobs
from motifmodel.search.bundles import MOST_BUNDLED
from motifmodel.search.grown import Wanted
from motifmodel.search.shapes import Shapes, is_near, shape_of
from motifmodel.search.space import Space

# A dense network has hundreds of enriched shapes. Those beyond these are counted in a note. Where
# there are too many candidates to list, each has so many copies that it takes long to follow.
_MOST_UNNAMED, _MOST_UNNAMED_GROWN = 20, 5
_COPY_STEPS = 6e7  # about half a second for each network
_SAMPLE = 2000  # of a shape's copies: enough to tell whether half of them match a family


class Rule(NamedTuple):
    """One motif. Merits are log-likelihood ratios to P_0."""

    field: Field
    shape: NDArray[np.bool_]
    parameters: Parameters
    excess: tuple[float, float]
    """Of its disjoint matches, and of its shape's copies; 0 for one that is not significant."""
    cost: float = np.inf
    """The merit at the cut of greatest excess. Matches that reach it are packed first."""
    least: float = np.inf
    """The least merit of a match that is no copy."""
    wide: float = np.inf
    """The merit down to which disjoint matches stand out from chance."""
    dangling: float = np.inf
    """The least merit of a match with a dangling node."""
    whole: bool = True
    """Whether all exact copies of its shape are matches. They can be too many to visit."""

    @property
    def is_family(self) -> bool:
        return self.excess[0] > 0


def catalogue(
    study: Study, guides: Guides, findings: Sequence[Finding], least: float, jobs: Jobs
) -> tuple[list[Rule], int]:
    """The families, then the shapes with an excess above ``least``; and how many were left out."""
    space, model, slots = study.real, study.model, study.model.slots
    shapes, excesses = guides.shape_excess(space)
    rules, instances, commonest = _families(study, findings, jobs)
    wanted = [Wanted(rule.field, rule.cost, rule.least) for rule in rules]
    listed = [np.empty((0, slots.size), np.int32), *instances]
    taken, families = np.concatenate(listed), [rule.shape for rule in rules]

    def is_held(at: int) -> bool:
        """Whether most of a shape's copies match a family."""
        nodes, weight, _ = space.copies(shapes.links[at], MOST_BUNDLED)
        some = slice(None, None, 1 + len(nodes) // _SAMPLE)
        homes = share_out(space.table(nodes[some]), wanted).home
        return bool(np.average(homes >= 0, weights=weight[some]) > 0.5)

    def restates(at: int, copies: Copies) -> bool:
        shape, count, chance = shapes.links[at], shapes.copies[at], expected[at]
        apart = copies.weight @ ~overlapping(copies.nodes, taken)
        sparser = any(shape.sum() < family.sum() for family in families)
        return (
            (sparser and excess_of(apart, chance) <= least)
            or _is_stray(copies.nodes, listed)
            or (count <= most and any(is_near(slots, shape, x) for x in families) and is_held(at))
        )

    waiting = set(np.flatnonzero(excesses > least).tolist())
    for index, rule in enumerate(rules):
        own = shapes.find(pattern_codes(slots.matrix(rule.shape)))
        if own in waiting and not model.terms:
            rules[index] = rule._replace(excess=(rule.excess[0], excesses[own]), whole=True)
        if own in waiting and (not model.terms or is_held(own)):
            waiting.remove(own)
    expected = guides.shapes.copies_of(shapes.codes) if guides.shapes else np.empty(0)
    most = shapes.copies_of(np.array(commonest, np.uint64)).max(initial=0)
    room, unlisted = _MOST_UNNAMED_GROWN if space.grown else _MOST_UNNAMED, 0
    for at in sorted(waiting, key=lambda at: (-excesses[at], at)):
        named = name_of(slots.matrix(shapes.links[at]), slots.directed) is not None
        if not named and not room:
            unlisted += 1
            continue
        copies = space.copies(shapes.links[at], MOST_BUNDLED)
        if named or not restates(at, copies):
            room -= not named
            rules.append(_exact(model, shapes.links[at], float(excesses[at])))
            listed.append(copies.nodes)
    return rules, unlisted


def _families(
    study: Study, findings: Sequence[Finding], jobs: Jobs
) -> tuple[list[Rule], list[NDArray[np.int32]], list[np.uint64]]:
    """Each family's rule, its instances, and the code of the commonest shape of its matches."""
    if not findings:
        return [], [], []
    model, slots, wanted = study.model, study.model.slots, []
    for group, cut in findings:
        order = role_order(slots.matrix(group.members.consensus), slots.directed)
        field = model.field(group._replace(members=group.members.reorder(model, order)))
        wanted.append(Wanted(field, cut.cost, cut.cost - 3 * LINK))
    found = Proposals.of(study, wanted, jobs)
    (real, null), rules, instances, commonest, cuts = found.shared(wanted), [], [], [], []
    for index, ((group, cut), each) in enumerate(zip(findings, wanted, strict=True)):
        wide = best_cut(real.gains(index), null.gains(index), found.networks, wide=True)
        if not wide.count:
            continue
        members, (rows, merits) = real.members(index, wide.count), real.every(index)
        loose = best_cut(np.sort(merits)[::-1], null.every(index)[1], found.networks, wide=True)
        lowest = min(wide.cost, loose.cost if loose.excess > 0 else np.inf)
        held = Shapes.of(slots, found.real.subgraphs.links[rows[merits >= lowest]])
        shape, excess = shape_of(slots, members.consensus), (cut.excess, 0.0)
        rule = Rule(each.field, shape, group.parameters, excess, cut.cost, lowest, wide.cost)
        rules.append(rule._replace(whole=_takes_all_copies(study.real, shape)))
        instances.append(members.nodes)
        commonest.append(held.codes[held.copies.argmax()])
        cuts.append(wide)
    floors = dangling_floors(study, [Wanted(x.field, x.cost, x.wide) for x in rules], cuts, jobs)
    rules = [rule._replace(dangling=floor) for rule, floor in zip(rules, floors, strict=True)]
    return rules, instances, commonest


def _takes_all_copies(space: Space, shape: NDArray[np.bool_]) -> bool:
    """With terms, a copy of a family's shape may have the wrong signs or labels for it."""
    if space.model.terms or not is_candidate(space.model.slots.matrix(shape)):
        return False
    return not space.grown or space.copies(shape, 1, _COPY_STEPS).finished


def _is_stray(copies: NDArray[np.int32], listed: Sequence[NDArray[np.int32]]) -> bool:
    """Whether copies are in one or two places within listed motifs, as from a stray link."""
    if not 0 < pack(copies, np.arange(len(copies))).sum() < 3:
        return False
    near = np.concatenate([rows[overlapping(rows, copies)] for rows in listed])
    return bool(overlapping(copies, near).all())


def _exact(model: Model, shape: NDArray[np.bool_], excess: float) -> Rule:
    slots, parameters = model.slots, model.start(model.sigma0, 4.0)
    shape = shape[slots.permutation(role_order(slots.matrix(shape), slots.directed))]
    # Self-links do not count, but among equal roles they go to the first.
    links = model.sigma0 + np.where(
        slots.rows == slots.columns, -0.01 * slots.rows, 8.0 * shape - 4
    )
    return Rule(model.levelless(links), shape, parameters, (0.0, excess))
