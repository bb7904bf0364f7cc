"""A benchmark's means against the quantity that it varies, beside the published figures."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from pwgc_core.figures.network.theme import framed
from pwgc_core.paper_benchmark.designs import EXPERIMENTS, METHODS, PUBLISHED, Cell, Experiment, graph_label

_COLOURS = ("#7A8088", "#1479C4", "#009E73", "#E69F00", "#CC79A7", "#D55E00")
_SYMBOLS = ("x", "circle", "diamond", "square", "triangle-up", "star")
_AXES = {"graph": "Graph: a tree, or the chance q of an edge", "length": "Time points (T)", "n": "Variables (n)"}
_GAP = 0.03


def benchmark_figure(
    experiment: Experiment, summary: pd.DataFrame, metric: str, *, published: bool = True, dark: bool = False
) -> go.Figure:
    """One panel for each length or graph that is not on the axis. Bars are 1 standard error each way."""
    axis = experiment.axis
    split = "length" if axis == "graph" else "graph"
    panels = experiment.lengths if axis == "graph" else experiment.graphs
    rows = summary[summary["metric"] == metric].itertuples()
    ours = {(Cell(row.n, row.length, row.graph), row.method): (row.mean, row.se) for row in rows}
    papers = {(cell, method): (value, 0.0) for (cell, method, name), value in PUBLISHED.items() if name == metric}
    if not published or experiment.cells != EXPERIMENTS["table"].cells:  # elsewhere a lone point would only distract
        papers = {}
    traces: list[dict[str, Any]] = []
    layout: dict[str, Any] = {"annotations": []}
    for place, panel in enumerate(panels):
        cells = [cell for cell in experiment.cells if getattr(cell, split) == panel]
        suffix = str(place + 1) if place else ""
        for method in METHODS:
            for values, is_paper in ((ours, False), (papers, True)):
                points = {_x(cell, axis): values[cell, method] for cell in cells if (cell, method) in values}
                if points:
                    trace = _trace(method, points, is_paper) | {"xaxis": f"x{suffix}"}
                    traces.append(trace | {"showlegend": all(other["name"] != trace["name"] for other in traces)})
        domain = [place / len(panels) + _GAP * (place > 0), (place + 1) / len(panels)]
        layout[f"xaxis{suffix}"] = _x_axis(axis, [_x(cell, axis) for cell in cells]) | {"domain": domain}
        title = f"T = {panel:,}" if axis == "graph" else graph_label(str(panel))
        where = {"x": sum(domain) / 2, "y": 1, "xref": "paper", "yref": "paper", "yanchor": "bottom"}
        layout["annotations"].append(where | {"text": f"<b>{title}</b>", "showarrow": False, "xanchor": "center"})
    return framed(
        traces or [{"x": [], "y": []}],
        dark,
        yaxis=_y_axis(metric),
        legend={"orientation": "h", "x": 0, "y": 1, "yref": "container", "yanchor": "top"},
        margin={"l": 4, "r": 12, "t": 56, "b": 4},
        uirevision=f"{experiment.title}/{metric}",
        **layout,
    )


def _x(cell: Cell, axis: str) -> str | int:
    return graph_label(cell.graph).removeprefix("q = ") if axis == "graph" else int(getattr(cell, axis))


def _trace(method: str, points: dict[str | int, tuple[float, float]], is_paper: bool) -> dict[str, Any]:
    place = list(METHODS).index(method) % len(_COLOURS)
    colour, symbol = _COLOURS[place], _SYMBOLS[place]
    means, errors = zip(*points.values(), strict=True)
    return {
        "name": METHODS[method] + ", as published" * is_paper,
        "legendgroup": method + " paper" * is_paper,
        "x": list(points),
        "y": means,
        "mode": "lines+markers",
        "error_y": {"array": errors, "visible": not is_paper, "thickness": 1.2, "width": 3},
        "line": {"color": colour, "width": 1 if is_paper else 2.5, "dash": "dot" if is_paper else "solid"},
        "marker": {"symbol": symbol + "-open" * is_paper, "size": 11 if is_paper else 8},
        "hovertemplate": "%{y:.3f}",
    }


def _x_axis(axis: str, ticks: Sequence[str | int]) -> dict[str, Any]:
    scale = {"type": "category", "categoryarray": list(ticks)} if axis == "graph" else {"type": "log"}
    return scale | {"title": {"text": _AXES[axis]}, "tickvals": list(ticks), "anchor": "y", "tickformat": ","}


def _y_axis(metric: str) -> dict[str, Any]:
    if metric == "seconds":
        return {"title": {"text": "Seconds a run"}, "type": "log", "dtick": 1}
    scale = {"type": "log"} if metric == "lre" else {"range": [-0.03, 1.03]}
    return scale | {"title": {"text": metric.upper()}}
