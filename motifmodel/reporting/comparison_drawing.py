"""The figures of a comparison: its heat map, each network's consensus, and its tree."""

from __future__ import annotations

import math
import textwrap

from motifmodel.records import Branch, Comparison, Motif, Occurrence, Record
from motifmodel.reporting import drawings
from motifmodel.reporting.bundles import usual_links
from motifmodel.reporting.comparison import children, sides
from motifmodel.reporting.findings import amount, in_order, mark
from motifmodel.reporting.shapes import (
    INK,
    OBSERVED,
    QUIET,
    Curve,
    Label,
    Polygon,
    Shape,
    bounds,
    moved,
    text_width,
)
from motifmodel.reporting.text import counted, shortened, visible
from motifmodel.reporting.variants import links_text

_RARER = "#0b5fa5"
_FULL = 4  # doublings over chance at which the colour is deepest
_ROW, _LEAF, _TREE = 38, 26, 420  # pixels
_ACROSS = 4  # drawings of a consensus
_HEADING = 15  # characters in a line over a column


def _box(corner: complex, size: complex, colour: str) -> Polygon:
    return Polygon((corner, corner + size.real, corner + size, corner + 1j * size.imag), colour)


def _line(start: complex, end: complex, colour: str = INK) -> Curve:
    return Curve((start, start, end, end), colour, 1.3)


def _shade(doublings: float) -> str:
    """Light enough for dark text."""
    depth = 0.06 + 0.6 * min(abs(doublings) / _FULL, 1)
    full = bytes.fromhex((OBSERVED if doublings > 0 else _RARER if doublings else QUIET)[1:])
    return "#" + bytes(round(255 - depth * (255 - channel)) for channel in full).hex()


def _cell(each: Occurrence) -> tuple[float, str, str]:
    ratio = (each.all_matches + 1) / (each.all_expected + 1)
    sign = " ○" if each.explained_by else " ●" * each.enriched
    counts = f"{each.all_matches:,} vs {amount(each.all_expected)}"
    return math.log2(ratio), f"{ratio:.{int(ratio < 10)}f}×{sign}", counts


def heat_map_shapes(record: Record, comparison: Comparison) -> list[Shape]:
    """Motifs by networks. The colour is the ratio of all matches to chance, each plus 1."""
    motifs, directed = in_order(record), record.network.directed
    cells = [list(map(_cell, motif.networks)) for _, motif in motifs]
    heads = [
        textwrap.wrap(shortened(visible(x), 4 * _HEADING), _HEADING) for x in comparison.labels
    ]
    texts = [cell[2] for row in cells for cell in row] + [line for x in heads for line in x]
    width = max(70, *(text_width(text, 10) + 8 for text in texts))
    shapes: list[Shape] = []
    for column, lines in enumerate(heads):
        groups = [shortened(visible(x), _HEADING) for x in comparison.groups[column : column + 1]]
        for rise, line in enumerate(reversed(lines + groups)):
            place = complex((column + 0.5) * width, -10 - 13 * rise)
            shapes.append(Label(place, line, 10.5, colour=QUIET if rise < len(groups) else INK))
    for row, ((number, motif), own) in enumerate(zip(motifs, cells, strict=True)):
        top = 1j * row * _ROW
        name = motif.name or links_text(usual_links(motif), directed)
        name = name.replace("->", "→").replace("--", "–")
        shapes += [
            Label(top + 12j - 8, shortened(visible(f"{number}. {name}"), 40), 11.5, "end"),
            Label(top + 26j - 8, shortened(visible(mark(record, motif)), 46), 10, "end", QUIET),
        ]
        for column, (doublings, ratio, counts) in enumerate(own):
            corner = top + column * width
            shapes += [
                _box(corner + 1 + 1j, complex(width - 2, _ROW - 2), _shade(doublings)),
                Label(corner + width / 2 + 12j, ratio, 12),
                Label(corner + width / 2 + 27j, counts, 10),
            ]
    key = complex(-150, len(motifs) * _ROW + 14)
    shapes.append(Label(key + 8j - 6, "times chance", 10.5, "end", QUIET))
    for place, doublings in enumerate(range(-2, _FULL + 1)):
        ratio = f"{'≥' * (doublings == _FULL)}{2.0**doublings:g}"
        shapes.append(_box(key + 32 * place, 32 + 16j, _shade(doublings)))
        shapes.append(Label(key + 32 * place + 16 + 8j, ratio, 10))
    meaning = "● enriched; ○ enriched, but explained"
    return [*shapes, Label(key + 30j, meaning, 10.5, "start", QUIET)]


def consensus_shapes(motif: Motif, comparison: Comparison) -> list[Shape]:
    """A panel for each network, all in one layout.

    A link that differs is highlighted, and has the share that its test found in that group.
    """
    layout, panels, directed = drawings.layout_matrix(motif), [], comparison.networks[0].directed
    marked = {each.link: each.values for each in motif.differences if each.differs and each.link}
    for each, group in zip(motif.networks, comparison.groups or comparison.labels, strict=True):
        own = [list(row) for row in each.consensus or [[0.0] * len(layout)] * len(layout)]
        for (i, j), shares in marked.items() if each.consensus else ():
            own[i][j] = shares[sides(comparison).index(group)] or 0.0
        panels.append(
            drawings.small_shapes(drawings.as_matrix(own), layout, directed, list(marked))
        )
    corner, size = bounds(shape for panel in panels for shape in panel)
    step, shapes = complex(max(size.real, 170) + 16, size.imag + 52), list[Shape]()
    for k, (each, panel) in enumerate(zip(motif.networks, panels, strict=True)):
        middle = complex(k % _ACROSS * step.real, k // _ACROSS * step.imag)
        shapes += moved(panel, middle - corner - size.real / 2)
        count = counted(each.matches, "disjoint match", "disjoint matches")
        shapes.append(Label(middle - 24j, shortened(visible(each.network), 26), 12))
        shapes.append(Label(middle - 9j, count, 10.5, colour=QUIET))
    return shapes


def tree_shapes(comparison: Comparison) -> list[Shape]:
    """With the leaves on the right, over an axis of distance."""
    root, shapes, leaves = comparison.tree[-1], list[Shape](), list[int]()
    longest = max(root.height, 0.01)

    def place(branch: Branch) -> complex:
        """Draws it, and gives the point at which it forks."""
        if len(branch.networks) == 1:
            leaves.append(k := branch.networks[0])
            name = comparison.labels[k] + "".join(f" ({x})" for x in comparison.groups[k : k + 1])
            point = 1j * _LEAF * len(leaves)
            shapes.append(Label(point + 6, shortened(visible(name), 60), 12, "start"))
            return point
        ends = list(map(place, children(comparison, branch)))
        left = -_TREE * branch.height / longest
        shapes.extend(_line(complex(left, end.imag), end) for end in ends)
        shapes.append(_line(complex(left, ends[0].imag), complex(left, ends[-1].imag)))
        point = complex(left, (ends[0].imag + ends[-1].imag) / 2)
        if branch is not root:
            support = f"{100 * branch.support:.0f}"
            shapes.append(Label(point - 3 - 8j, support, 10.5, "end", OBSERVED, halo=True))
        return point

    place(root)
    axis = 1j * _LEAF * (len(leaves) + 0.9)
    tick = next(x for x in (0.005, 0.02, 0.05, 0.1, 0.2, 0.5) if longest <= 6 * x)
    shapes += [_line(axis - _TREE, axis, QUIET), Label(axis + 12, "distance", 11, "start", QUIET)]
    for count in range(int(longest / tick) + 1):
        at = axis - _TREE * count * tick / longest
        shapes += [
            _line(at, at + 4j, QUIET),
            Label(at + 13j, f"{count * tick:g}", 10, colour=QUIET),
        ]
    return shapes
