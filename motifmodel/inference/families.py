"""Whether an alignment holds one family or several, and whether two motifs are the same."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from motifmodel.inference.fitting import refit_gently
from motifmodel.inference.mixture import Mixture, Sample, mixed_orders
from motifmodel.model.likelihood import Model
from motifmodel.model.subgraphs import Group, Subgraphs
from motifmodel.network.symmetry import differing, embeddings
from motifmodel.search.matching import settle
from motifmodel.search.shapes import Shapes
from motifmodel.terms import Categories

_SMALLEST_FAMILY = 4  # fewer instances give no consensus
_STARTS = (3, 8)  # for one template, and for two, which have more local optima
# The noisiest copies of one family pass for clumps of no shape by up to about this much evidence.
_MARGIN = 6.0
_DEPTH = 3  # halvings: up to eight families
_SAMPLE = (60, 400)  # instances: enough to see a family of a tenth, and still quick
_SAMPLE_ENTRIES = 1 << 18  # subgraphs × node orders


def split(model: Model, group: Group, rng: np.random.Generator, depth: int = _DEPTH) -> list[Group]:
    """The group's families, each fitted. It is halved while two templates are likelier than one."""
    whole = refit_gently(model, settle(model, group))
    halves = _halve(model, whole, rng) if depth else []
    if not halves or alike(model, *halves):
        return [whole]
    return [family for half in halves for family in split(model, half, rng, depth - 1)]


def _sample(model: Model, members: Subgraphs, rng: np.random.Generator) -> tuple[Subgraphs, Sample]:
    most = np.clip(_SAMPLE_ENTRIES // len(mixed_orders(model).orders), *_SAMPLE)
    return (members := members[rng.permutation(len(members))[:most]]), Sample(model, members)


def _best(
    sample: Sample, rng: np.random.Generator, starts: int, seeds: int, shapeless: bool
) -> Mixture:
    """The best mixture of so many templates, each started from a subgraph, and perhaps no shape."""
    rest = [sample.counts(slice(None))] * shapeless
    begun = (
        [sample.counts([row]) for row in rows]
        for rows in rng.integers(len(sample), size=(starts, seeds))
    )
    return max(
        (sample.mixture(each + rest, shapeless=shapeless) for each in begun), key=lambda m: m[0]
    )


def _one_family(sample: Sample, rng: np.random.Generator) -> tuple[float, float]:
    """The evidence for one template, and for no shape at all."""
    aligned = sample.mixture([sample.counts(slice(None))])
    shaped = max(aligned.evidence, _best(sample, rng, _STARTS[0], 1, False).evidence)
    return shaped, _best(sample, rng, 1, 0, True).evidence


def is_shapeless(model: Model, members: Subgraphs, rng: np.random.Generator) -> bool:
    """Whether the members are only dense: few are alike, and no template fits them better."""
    if Shapes.of(model.slots, members.links).copies.max() > len(members) / 5:
        return False
    shaped, shapeless = _one_family(_sample(model, members, rng)[1], rng)
    return bool(shapeless > shaped)


def _halve(model: Model, whole: Group, rng: np.random.Generator) -> list[Group]:
    if len(whole.members) < 2 * _SMALLEST_FAMILY:
        return []
    members, sample = _sample(model, whole.members, rng)
    shaped, mixed = (
        _best(sample, rng, _STARTS[1], 2, False),
        _best(sample, rng, _STARTS[1], 1, True),
    )
    mixed = mixed._replace(evidence=mixed.evidence - _MARGIN)
    two = max(shaped, mixed, key=lambda mixture: mixture.evidence)
    smallest = np.bincount(two.homes, minlength=2).min()
    if smallest < _SMALLEST_FAMILY or two.evidence <= max(_one_family(sample, rng)):
        return []
    members = members.reorder(model, mixed_orders(model).orders[two.orders])
    return [settle(model, Group(members[two.homes == home], whole.parameters)) for home in (0, 1)]


def alike(model: Model, a: Group, b: Group) -> bool:
    """Whether most instances of each have the same links and categories, in some role order.

    Self-links are left out, and so are categories without a clear majority.
    """
    slots, cost = model.slots, np.zeros((model.slots.size,) * 4, bool)
    for *traits, on in zip(_traits(model, a), _traits(model, b), model.ons, strict=True):
        first, second = (
            slots.matrix(x, -1) if on == "links" else np.diag(x + 1) - 1 for x in traits
        )
        cost |= differing(first, second) & (first >= 0)[:, :, None, None] & (second >= 0)
    return next(embeddings(cost, 0), None) is not None


def _traits(model: Model, group: Group) -> list[NDArray[np.intp]]:
    """The links, then each term's level, at each position; −1 where it is undecided."""
    slots, members = model.slots, group.members
    links = np.where(slots.rows == slots.columns, -1, members.consensus >= 0.5)
    traits = [links]
    for term, counts in zip(model.terms, members.level_counts(model), strict=True):
        decided = (counts.max(axis=1) > 2 * len(members) / 3) & isinstance(term, Categories)
        traits.append(np.where(decided, counts.argmax(axis=1), -1))
    return traits
