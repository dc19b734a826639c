"""A `Picture` through matplotlib: on axes for `plot_net`, or as PNG or PDF for `draw_net`."""

import io
import logging
import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, cast

from matplotlib import rc_context
from matplotlib.artist import Artist, allow_rasterization
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.patches import BoxStyle
from matplotlib.path import Path
from matplotlib.text import Text as TextArtist

from petri.draw.diagram.fonts import families_for
from petri.draw.diagram.geometry import INCH
from petri.draw.diagram.shapes import Box, Circle, Line, Picture, Text

_DOTS_PER_INCH = 192
_MOST_PIXELS, _LONGEST_SIDE = 40e6, 20_000
_LONGEST_PAGE = 200  # inches, in PDF
_TRUE_TYPE = 42  # the kind of font in a PDF that can be searched and edited
_SMALLEST_TEXT = 1.0  # points: FreeType sets nothing smaller


def paint(picture: Picture, ax: Axes) -> None:
    bounds = picture.bounds
    ax.add_artist(_PictureArtist(picture))
    ax.set(xlim=(bounds.left, bounds.right), ylim=(bounds.bottom, bounds.top), aspect="equal")
    ax.set_axis_off()


def to_bytes(picture: Picture, kind: str) -> bytes:
    """The content of a "png" or "pdf" file. A huge picture is scaled down to what viewers open."""
    width, height = picture.bounds.width / INCH, picture.bounds.height / INCH
    shrink = min(1, _LONGEST_PAGE / max(width, height))
    width, height = max(width * shrink, 0.1), max(height * shrink, 0.1)
    finest = min(math.sqrt(_MOST_PIXELS / (width * height)), _LONGEST_SIDE / max(width, height))
    buffer = io.BytesIO()
    # The user's own settings for plots must not crop or recolour a diagram.
    with rc_context({"pdf.fonttype": _TRUE_TYPE, "savefig.bbox": None}), _no_font_remarks():
        figure = Figure((width, height))
        figure.set_layout_engine("none")
        paint(picture, figure.add_axes((0, 0, 1, 1)))
        undated = {"CreationDate": None} if kind == "pdf" else {}
        dpi = min(_DOTS_PER_INCH, finest)
        figure.savefig(buffer, format=kind, dpi=dpi, facecolor="white", metadata=undated)
    return buffer.getvalue()


class _PictureArtist(Artist):
    """One artist for all shapes, whose text and lines grow and shrink with the axes."""

    def __init__(self, picture: Picture) -> None:
        super().__init__()
        self._picture = picture

    @allow_rasterization  # type: ignore[untyped-decorator]
    def draw(self, renderer: RendererBase) -> None:
        if not self.get_visible():
            return
        transform = self.get_transform()
        (left, _), (right, _) = transform.transform([(0, 0), (1, 0)])
        scale = abs(right - left) / cast(float, renderer.points_to_pixels(1))
        text_artist = TextArtist(
            ha="center", va="baseline", parse_math=False, usetex=False, clip_on=True
        )
        text_artist.set(
            figure=self.figure, transform=transform, clip_box=self.axes and self.axes.bbox
        )
        with _no_font_remarks():
            for group in self._picture.groups:
                for shape in (*group.shapes, *group.tokens):
                    if not isinstance(shape, Text):
                        self._draw_shape(renderer, shape, scale)
                    elif shape.size * scale >= _SMALLEST_TEXT:
                        text_artist.set_position((shape.baseline.real, shape.baseline.imag))
                        text_artist.set_text(shape.text)
                        text_artist.set_color(shape.colour)
                        text_artist.set_fontproperties(_font(shape))
                        text_artist.set_fontsize(shape.size * scale)
                        text_artist.draw(renderer)

    def _draw_shape(self, renderer: Any, shape: Circle | Box | Line, scale: float) -> None:
        look, context = shape.paint, renderer.new_gc()
        context.set_clip_rectangle(self.axes and self.axes.bbox)
        context.set_snap(False)
        context.set_linewidth(look.width * scale if look.stroke else 0)
        context.set_foreground(look.stroke or "none")
        if look.dashes:
            context.set_dashes(0, [dash * scale for dash in look.dashes])
        fill = to_rgba(look.fill, look.opacity) if look.fill else None
        renderer.draw_path(context, _path(shape), self.get_transform(), fill)
        context.restore()


def _path(shape: Circle | Box | Line) -> Path:
    if isinstance(shape, Circle):
        return Path.circle((shape.centre.real, shape.centre.imag), shape.radius)
    if isinstance(shape, Line):
        return Path([(point.real, point.imag) for point in shape.points])
    style = BoxStyle.Round(0, shape.corner) if shape.corner else BoxStyle.Square(0)
    return style(shape.rect.left, shape.rect.top, shape.rect.width, shape.rect.height, 1)


def _font(text: Text) -> FontProperties:
    weight = "bold" if text.is_bold else "normal"
    return FontProperties(family=families_for(text.text), weight=weight)


@contextmanager
def _no_font_remarks() -> Iterator[None]:
    logger = logging.getLogger("matplotlib.font_manager")
    was_disabled, logger.disabled = logger.disabled, True
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
            yield
    finally:
        logger.disabled = was_disabled
