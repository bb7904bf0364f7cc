"""Figures for print, as SVG, PNG or PDF. They need no browser, and matplotlib is loaded only to draw one."""

import warnings
from typing import TYPE_CHECKING, NamedTuple, Protocol, runtime_checkable

from pwgc_core.figures.network.drawing import Drawing
from pwgc_core.figures.network.matrix import Matrix
from pwgc_core.figures.print.fonts import fonts_for
from pwgc_core.inference.result import Result
from pwgc_core.scoring.comparison import Comparison

if TYPE_CHECKING:
    from pwgc_core.figures.print.canvas import Page

PICTURE_FORMATS = ("svg", "png", "pdf")


class Pair(NamedTuple):
    """Stands for the figure that explains source → target."""

    result: Result
    source: str
    target: str


@runtime_checkable
class Drawable(Protocol):
    """A figure that draws itself."""

    def draw(self) -> "Page": ...


# A comparison stands for its precision-recall and ROC curves.
Described = Drawing | Matrix | Comparison | Pair | Drawable


def picture(described: Described, form: str, *, fates: bool = False, warning: str = "") -> bytes:
    """The file of a figure, in one of `PICTURE_FORMATS`. With `fates`, a matrix shows those rather than strength.

    A `warning` about the edges ends the caption, where there is one. If some character cannot be drawn, that is a
    Python warning.
    """
    from pwgc_core.figures.print import canvas

    with canvas.house_style():
        page = _page(described, fates, warning)
        more_fonts, lacking = fonts_for(page.words)
        file = b"" if more_fonts else page.save(form)
    if more_fonts:  # drawn again, since text takes its fonts, and its room, when it is made
        with canvas.house_style(more_fonts):
            file = _page(described, fates, warning).save(form)
    if lacking and form != "svg":
        warnings.warn(lacking, stacklevel=2)
    return file


def _page(described: Described, fates: bool, warning: str) -> "Page":
    from pwgc_core.figures.print import canvas, charts, matrix, network, pair

    if isinstance(described, Drawing):
        page = network.draw_network(described)
    elif isinstance(described, Matrix):
        page = matrix.draw_matrix(described, fates=fates)
    elif isinstance(described, Pair):
        page = pair.draw_pair(*described)
    elif isinstance(described, Drawable):
        page = described.draw()
    else:
        page = charts.draw_curves(described)
    if warning and page.caption_end:
        page.caption(page.caption_end + 4, warning, canvas.WARNING)
    return page
