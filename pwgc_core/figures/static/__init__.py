"""Figures for print, as SVG, PNG or PDF. They need no browser, and matplotlib is loaded only to draw one."""

import re

from pwgc_core.evaluation.curves import Curves
from pwgc_core.figures.network.drawing import Drawing
from pwgc_core.figures.network.matrix import Matrix

PICTURE_FORMATS = ("svg", "png", "pdf")

Described = Drawing | Matrix | Curves


def picture(described: Described, form: str, *, fates: bool = False) -> bytes:
    """The file of a figure, in one of `PICTURE_FORMATS`. With `fates`, a matrix shows those rather than strength."""
    from pwgc_core.figures.static import canvas, curves, matrix, network

    with canvas.house_style():
        if isinstance(described, Drawing):
            page = network.draw_network(described)
        elif isinstance(described, Matrix):
            page = matrix.draw_matrix(described, fates=fates)
        else:
            page = curves.draw_curves(described)
        return page.save(form)


def xml_safe(text: str) -> str:
    """`text` with a placeholder for each control character, which XML cannot hold."""
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", "\ufffd", text)
