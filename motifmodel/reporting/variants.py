"""The distinct patterns among a motif's instances, whatever the order of their roles."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from motifmodel.records import Instance, Motif, Pattern, TermFit
from motifmodel.reporting.text import link_name, role_name

_ADJECTIVES = {"activation": "all-activating", "repression": "all-repressing"}
_SHAPES: dict[tuple[bool, str], Pattern] = {
    (True, "feed-forward loop"): ((0, 1, 1), (0, 0, 1), (0, 0, 0)),
    (True, "feedback loop"): ((0, 1, 0), (0, 0, 1), (1, 0, 0)),
    (True, "bi-fan"): ((0, 0, 1, 1), (0, 0, 1, 1), (0, 0, 0, 0), (0, 0, 0, 0)),
    (True, "bi-parallel"): ((0, 1, 1, 0), (0, 0, 0, 1), (0, 0, 0, 1), (0, 0, 0, 0)),
    (False, "triangle"): ((0, 1, 1), (1, 0, 1), (1, 1, 0)),
    (False, "square"): ((0, 0, 1, 1), (0, 0, 1, 1), (1, 1, 0, 0), (1, 1, 0, 0)),
}


@dataclass(frozen=True)
class Variant:
    count: int
    example: Instance
    """An instance with the variant's commonest order of roles."""
    name: str
    """Such as ``all-activating feed-forward loop``; empty if the shape has no usual name."""
    links: str


def find_term(motif: Motif, name: str) -> TermFit | None:
    return next((term for term in motif.terms if term.name == name), None)


def level_name(term: TermFit | None, instance: Instance, position: int) -> str | None:
    levels = instance.levels.get(term.name) if term else None
    return term.levels[levels[position]] if term and levels and levels[position] >= 0 else None


def links_of(pattern: Sequence[Sequence[float]], directed: bool) -> Iterator[tuple[int, int]]:
    """The entries above zero; an undirected link once."""
    for i, row in enumerate(pattern):
        for j in range(0 if directed else i, len(row)):
            if row[j] > 0:
                yield i, j


def variants(motif: Motif, directed: bool) -> list[Variant]:
    """Commonest first. Signs and empty roles tell variants apart; self-links do not."""
    signs = find_term(motif, "signs")
    counts: Counter[Pattern] = Counter()
    examples: dict[Pattern, Instance] = {}
    for instance in motif.instances:
        if instance.pattern:
            typed = _typed(instance, signs)
            counts[typed] += 1
            examples.setdefault(typed, instance)
    totals: Counter[Pattern] = Counter()
    alike: dict[tuple[int, ...], list[Pattern]] = defaultdict(list)
    for typed, count in counts.most_common():
        known = alike[tuple(sorted(_colours(typed)))]
        first = next((other for other in known if _isomorphic(typed, other)), None)
        if first is None:
            known.append(typed)
        totals[first or typed] += count
    return [
        _variant(count, examples[typed], signs, directed) for typed, count in totals.most_common()
    ]


def _typed(instance: Instance, signs: TermFit | None) -> Pattern:
    """0 for no link, else 2 plus its sign's level. The diagonal marks empty roles."""
    size = len(instance)
    levels = (signs and instance.levels.get(signs.name)) or (-1,) * size**2
    return tuple(
        tuple(
            int(instance[i] is None) if i == j else link and 2 + levels[i * size + j]
            for j, link in enumerate(row)
        )
        for i, row in enumerate(instance.pattern)
    )


def _colours(pattern: Pattern) -> list[int]:
    """A number for each role that does not depend on the order of the roles."""
    colours = [row[i] for i, row in enumerate(pattern)]
    for _ in range(2):
        colours = [
            hash(tuple(sorted(zip(row, column, colours, strict=True))))
            for row, column in zip(pattern, zip(*pattern, strict=True), strict=True)
        ]
    return colours


def _isomorphic(one: Pattern, other: Pattern) -> bool:
    ours, theirs = _colours(one), _colours(other)

    def extends(images: list[int]) -> bool:
        i = len(images)
        return i == len(one) or any(
            k not in images
            and colour == ours[i]
            and all(
                one[i][j] == other[k][m] and one[j][i] == other[m][k]
                for j, m in enumerate([*images, k])
            )
            and extends([*images, k])
            for k, colour in enumerate(theirs)
        )

    return len(one) == len(other) and extends([])


def _variant(count: int, example: Instance, signs: TermFit | None, directed: bool) -> Variant:
    size = len(example)
    by_sign: dict[str | None, list[str]] = defaultdict(list)
    for i, j in links_of(example.pattern, directed):
        if i != j:
            by_sign[level_name(signs, example, i * size + j)].append(link_name(i, j, directed))
    parts = [(f"{sign}: " if sign else "") + " ".join(links) for sign, links in by_sign.items()]
    parts += [f"{role_name(i)} empty" for i, node in enumerate(example) if node is None]
    name = _shape_name(example, directed)
    if name and len(by_sign) == 1 and (sign := next(iter(by_sign))) in _ADJECTIVES:
        name = f"{_ADJECTIVES[sign]} {name}"
    return Variant(count, example, name, "; ".join(parts) or "no links")


def _shape_name(instance: Instance, directed: bool) -> str:
    filled = [i for i, node in enumerate(instance) if node is not None]
    if len(filled) > 4:
        return ""
    shape = tuple(tuple(instance.pattern[i][j] * (i != j) for j in filled) for i in filled)
    names = (
        name
        for (has_arrows, name), known in _SHAPES.items()
        if has_arrows == directed and _isomorphic(shape, known)
    )
    return next(names, "")
