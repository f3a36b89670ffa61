"""The few shapes that a drawing of a pattern is made of, and their SVG.

A point is a complex number, in pixels, with y downwards.
"""

from __future__ import annotations

from collections.abc import Iterable
from html import escape
from typing import Any, Literal, NamedTuple

from motifmodel.reporting.text import visible, width

INK, QUIET = "#16191d", "#565f69"
MODEL, OBSERVED = "#9fb0c0", "#c2410c"
_DASHES = ' stroke-dasharray="4 3"'


class Curve(NamedTuple):
    """A cubic Bézier curve."""

    points: tuple[complex, complex, complex, complex]
    colour: str
    width: float
    dashed: bool = False


class Polygon(NamedTuple):
    points: tuple[complex, ...]
    colour: str


class Disc(NamedTuple):
    centre: complex
    radius: float
    fill: str
    colour: str
    width: float
    dashed: bool = False


class Label(NamedTuple):
    """Text that is centred vertically on its point."""

    point: complex
    text: str
    size: float
    anchor: Literal["start", "middle", "end"] = "middle"
    colour: str = INK
    halo: bool = False


Shape = Curve | Polygon | Disc | Label


def along(points: tuple[complex, complex, complex, complex], t: float) -> complex:
    a, b, c, d = points
    return (1 - t) ** 3 * a + 3 * (1 - t) * t * ((1 - t) * b + t * c) + t**3 * d


def text_width(text: str, size: float) -> float:
    """A generous estimate: the font is the reader's."""
    return size * (0.58 * width(text) + sum(0.15 * c.isupper() + 0.3 * (c in "MWmw") for c in text))


def bounds(shapes: Iterable[Shape], margin: float = 4) -> tuple[complex, complex]:
    """The top left corner, and the width and height."""
    points: list[complex] = []
    for shape in shapes:
        if isinstance(shape, Curve):
            points += [along(shape.points, step / 8) for step in range(9)]
        elif isinstance(shape, Polygon):
            points += shape.points
        elif isinstance(shape, Disc):
            points += [shape.centre + side * shape.radius * (1 + 1j) for side in (-1, 1)]
        else:
            extent = complex(text_width(visible(shape.text), shape.size), 1.2 * shape.size)
            before = {"start": 0, "middle": 0.5, "end": 1}[shape.anchor] * extent.real
            corner = shape.point - complex(before, extent.imag / 2)
            points += [corner, corner + extent]
    xs, ys = [point.real for point in points], [point.imag for point in points]
    corner = complex(min(xs) - margin, min(ys) - margin)
    return corner, complex(max(xs) + margin, max(ys) + margin) - corner


def moved(shapes: Iterable[Shape], by: complex) -> list[Shape]:
    def move(shape: Any) -> Shape:
        if isinstance(shape, Curve | Polygon):
            points: Any = tuple(point + by for point in shape.points)
            return shape._replace(points=points)
        return type(shape)(shape[0] + by, *shape[1:])

    return list(map(move, shapes))


def svg(shapes: list[Shape], title: str) -> str:
    """A whole drawing, which can stand as a file or inside a page."""
    corner, size = bounds(shapes)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" role="img" width="{size.real:.0f}" '
        f'height="{size.imag:.0f}" viewBox="{_xy(corner)} {_xy(size)}" '
        f'font-family="Helvetica, Arial, sans-serif"><title>{escape(visible(title))}</title>'
        f"{elements(shapes)}</svg>"
    )


def elements(shapes: Iterable[Shape]) -> str:
    return "".join(map(_element, shapes))


def _xy(point: complex) -> str:
    return f"{point.real:.1f} {point.imag:.1f}"


def _element(shape: Shape) -> str:
    if isinstance(shape, Polygon):
        return f'<path d="M{" ".join(map(_xy, shape.points))}Z" fill="{shape.colour}"/>'
    if isinstance(shape, Label):
        start = (
            f'<text x="{shape.point.real:.1f}" y="{shape.point.imag + 0.35 * shape.size:.1f}" '
            f'font-size="{shape.size:g}" text-anchor="{shape.anchor}"'
        )
        halo = ' stroke="#fff" stroke-width="3" stroke-linejoin="round" paint-order="stroke"'
        text = escape(visible(shape.text))
        return f'{start} fill="{shape.colour}"{halo * shape.halo}>{text}</text>'
    stroke = f'stroke="{shape.colour}" stroke-width="{shape.width:.1f}"{_DASHES * shape.dashed}'
    if isinstance(shape, Disc):
        centre = f'cx="{shape.centre.real:.1f}" cy="{shape.centre.imag:.1f}"'
        return f'<circle {centre} r="{shape.radius:g}" fill="{shape.fill}" {stroke}/>'
    start, *rest = map(_xy, shape.points)
    return f'<path d="M{start}C{" ".join(rest)}" fill="none" {stroke}/>'
