"""Both sides' series behind one link, and the points that its slopes were fitted to."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from pwgc_core.conditions.result import Contrast
from pwgc_core.dataset import Dataset
from pwgc_core.figures.conditions.network import SIDE_COLOURS
from pwgc_core.figures.network.theme import framed
from pwgc_core.figures.style import plotly_text, short_labels

_MOST_POINTS = 1500  # in one panel
_COLUMNS = (0, 0.27), (0.365, 0.635), (0.73, 1)
_ROWS = (0.56, 0.96), (0, 0.4)


def link_figure(contrast: Contrast, source: str, target: str, *, dark: bool = False) -> go.Figure:
    """A row for each side: the source over time, the target over time, and one against the other.

    The panels of a column share their scales.
    """
    short = [plotly_text(label) for label in short_labels([source, target], 16)]
    time = f"Time ({contrast.data[0].time_unit})" if contrast.data[0].time_unit else "Time"
    titles = (time, short[0]), (time, short[1]), (f"{short[0]}, earlier", f"{short[1]}, unexplained")
    traces: list[dict[str, Any]] = []
    layout: dict[str, Any] = {"annotations": []}
    for row, (data, points) in enumerate(zip(contrast.data, contrast.points(source, target), strict=True)):
        colour = SIDE_COLOURS[row]
        panels = [_series(data, data.names.index(name), colour) for name in (source, target)] + [_fit(points, colour)]
        for column, panel in enumerate(panels):
            own, top = (str(number + 1).removeprefix("1") for number in (3 * row + column, column))
            traces += [trace | {"xaxis": f"x{own}", "yaxis": f"y{own}"} for trace in panel]
            for axis, other, domain, title in zip(
                "xy", "yx", (_COLUMNS[column], _ROWS[row]), titles[column], strict=True
            ):
                layout[f"{axis}axis{own}"] = {
                    "domain": domain,
                    "anchor": other + own,
                    "matches": axis + top if row else None,
                    "title": {"text": title if row or axis == "y" else ""},
                    "zeroline": column == 2,
                }
        heading = {"text": f"<b>{plotly_text(contrast.names[row])}</b>", "font": {"color": colour, "size": 15}}
        place = {"x": 0, "y": _ROWS[row][1], "xref": "paper", "yref": "paper", "xanchor": "left", "yanchor": "bottom"}
        layout["annotations"].append(heading | place | {"showarrow": False})
    return framed(traces, dark, **layout, height=460, showlegend=False, margin={"l": 4, "r": 4, "t": 12, "b": 4})


def _series(data: Dataset, gene: int, colour: str) -> list[dict[str, Any]]:
    reach = max(2, _MOST_POINTS // len(data.series))
    return [
        {
            "x": times[:reach],
            "y": values[:reach, gene],
            "mode": "lines+markers" if sum(data.lengths) <= 100 else "lines",
            "line": {"color": colour, "width": 1.3},
            "marker": {"size": 4},
            "opacity": 0.75 if len(data.series) <= 6 else 0.4,
            "hovertemplate": f"{plotly_text(label)}<br>%{{x}}: %{{y:.3g}}<extra></extra>",
        }
        for values, times, label in zip(data.series, data.times, data.labels, strict=True)
    ]


def _fit(points: np.ndarray, colour: str) -> list[dict[str, Any]]:
    x, y = points
    ends, step = np.array([x.min(), x.max()]), -(-len(x) // _MOST_POINTS)
    dots = {"x": x[::step], "y": y[::step], "mode": "markers", "marker": {"color": colour, "size": 5, "opacity": 0.5}}
    line = {"x": ends, "y": ends * (x @ y) / (x @ x or 1), "mode": "lines", "line": {"color": colour, "width": 2.5}}
    return [trace | {"hoverinfo": "skip"} for trace in (dots, line)]
