"""The app's small Plotly charts, drawn again for print."""

import html

import numpy as np
import plotly.graph_objects as go
from matplotlib.axes import Axes
from matplotlib.ticker import MultipleLocator, PercentFormatter

from pwgc_core.figures.network.curves import curve_figures
from pwgc_core.figures.print.canvas import INK, Page
from pwgc_core.figures.style import xml_safe
from pwgc_core.scoring.comparison import Comparison

_FINER = 0.55  # points on paper for a pixel of line or marker on screen
_MARKERS = {"square": "s", "diamond": "D"}
_DASHES = {"dash": "--", "dot": ":"}
_SPACING = {"borderaxespad": 0, "labelspacing": 0.2, "columnspacing": 0.8, "handlelength": 1.4, "handletextpad": 0.4}


def draw_curves(comparison: Comparison) -> Page:
    page = Page(680, 290)
    for left, (title, figure) in zip((0, 390), curve_figures(comparison).items(), strict=True):
        axes = page.panel(left, 0, 290, 290)
        draw_chart(axes, figure, columns=3)
        axes.set_title(title, size=10, weight="bold", pad=22)
    return page


def draw_chart(axes: Axes, figure: go.Figure, *, columns: int) -> None:
    """Draw a `chart`, with any legend in this many `columns` above it, where no line can run through it."""
    across, up = figure.layout.xaxis, figure.layout.yaxis
    for place, trace in enumerate(figure.data):
        if trace.type == "bar":
            x = trace.x + 0.38 * (place - (len(figure.data) - 1) / 2)
            whiskers = {"yerr": trace.error_y.array, "error_kw": {"linewidth": 0.7, "ecolor": INK}}
            axes.bar(x, trace.y, 0.38, color=trace.marker.color, label=trace.name, **whiskers)
            axes.axhline(0, color=INK, linewidth=0.6)
        elif trace.fill:
            axes.fill(trace.x, trace.y, color=trace.fillcolor, alpha=trace.opacity, linewidth=0)
        else:
            _draw_line(axes, trace, across.range[1] if across.range else np.inf)
    for axis, given, limit in ((axes.xaxis, across, axes.set_xlim), (axes.yaxis, up, axes.set_ylim)):
        if given.range:
            limit(given.range)
        axis.set_label_text(xml_safe(html.unescape(given.title.text)))
        if given.dtick:
            axis.set_major_locator(MultipleLocator(given.dtick))
        if given.tickformat:
            axis.set_major_formatter(PercentFormatter(1))
    if columns and figure.layout.showlegend:
        axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=columns, **_SPACING)


def _draw_line(axes: Axes, trace: go.Scatter, right: float) -> None:
    line, marker, in_view = trace.line, trace.marker, np.less_equal(trace.x, right)
    axes.plot(
        *np.array([trace.x, trace.y])[:, in_view],
        label=trace.name,
        color=line.color or marker.color,
        linestyle=_DASHES.get(line.dash, "-") if "lines" in trace.mode else "",
        linewidth=_FINER * (line.width or 2),
        drawstyle="steps-pre" if line.shape == "vh" else "default",
        marker=_MARKERS.get(marker.symbol, "o") if "markers" in trace.mode else "",
        markersize=_FINER * (marker.size or 6),
        markeredgewidth=0.8 if marker.symbol == "circle-open" else 0,
        fillstyle="none" if marker.symbol == "circle-open" else "full",
        clip_on=False,
    )
