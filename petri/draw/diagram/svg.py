"""A `Picture` as SVG, for files, pages and notebooks.

Its looks are attributes, so it needs no style sheet, and obeys that of a page.
"""

from collections.abc import Iterator
from html import escape

from petri.draw.diagram.labels import printable
from petri.draw.diagram.shapes import FONTS, PAPER, Box, Circle, Group, Line, Paint, Picture, Shape


def to_svg(picture: Picture, *, with_ids: bool = False) -> str:
    """An `<svg>` element. Ids are for a page's scripts: among several pictures they would clash."""
    bounds = picture.bounds
    view = " ".join(map(_number, (bounds.left, bounds.top, bounds.width, bounds.height)))
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_number(bounds.width)}pt" '
        f'height="{_number(bounds.height)}pt" viewBox="{view}" text-anchor="middle" '
        f'font-family="{", ".join(FONTS)}, sans-serif" stroke-linejoin="round">',
        f"<title>{_text(picture.title)}</title>",
        _shape(Box(bounds, Paint(PAPER))),
        *("".join(_group(group, with_ids)) for group in picture.groups if group.shapes),
        "</svg>\n",
    ]
    return "\n".join(lines)


def _group(group: Group, with_ids: bool) -> Iterator[str]:
    if with_ids and group.id:
        yield f'<g class="{group.role}" id="{group.id}">'
    else:
        yield f'<g class="{group.role}">'
    if group.title is not None:
        yield f"<title>{_text(group.title)}</title>"
    yield from map(_shape, group.shapes)
    if group.tokens:
        yield f'<g class="tokens">{"".join(map(_shape, group.tokens))}</g>'
    yield "</g>"


def _shape(shape: Shape) -> str:
    if isinstance(shape, Circle):
        where = _numbers(cx=shape.centre.real, cy=shape.centre.imag, r=shape.radius)
        return f"<circle {where} {_paint(shape.paint)}/>"
    if isinstance(shape, Box):
        rect = shape.rect
        where = _numbers(x=rect.left, y=rect.top, width=rect.width, height=rect.height)
        return f'<rect {where} rx="{shape.corner:g}" {_paint(shape.paint)}/>'
    if isinstance(shape, Line):
        points = " ".join(f"{_number(p.real)},{_number(p.imag)}" for p in shape.points)
        return f'<path d="M{points}" {_paint(shape.paint)}/>'
    where = _numbers(x=shape.baseline.real, y=shape.baseline.imag)
    look = f'font-size="{shape.size:g}" fill="{shape.colour}"'
    weight = ' font-weight="bold"' if shape.is_bold else ""
    return f"<text {where} {look}{weight}>{_text(shape.text)}</text>"


def _paint(paint: Paint) -> str:
    text = f'fill="{paint.fill or "none"}"'
    if paint.stroke:
        text += f' stroke="{paint.stroke}" stroke-width="{paint.width:g}"'
    if paint.dashes:
        text += f' stroke-dasharray="{" ".join(map(_number, paint.dashes))}"'
    if paint.opacity != 1:
        text += f' opacity="{paint.opacity:g}"'
    return text


def _numbers(**values: float) -> str:
    return " ".join(f'{name}="{_number(value)}"' for name, value in values.items())


def _number(value: float) -> str:
    return f"{value:.1f}".removesuffix(".0")


def _text(text: str) -> str:
    return escape(printable(text))
