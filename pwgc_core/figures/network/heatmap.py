"""A `Matrix` as a Plotly figure."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pwgc_core.figures.network.matrix import Matrix
from pwgc_core.figures.network.theme import LEGEND_BELOW, WASH, Inks, figure_json, figure_spec, inks
from pwgc_core.figures.style import plotly_text, short_labels
from pwgc_core.inference.peeling.fates import Fate
from pwgc_core.text import p_text


def matrix_json(matrix: Matrix, *, show: str = "strength", dark: bool = False) -> str:
    """Colour each pair by its ``"strength"`` or its ``"fate"``. A clicked cell's y and x are places in its names."""
    ink, n = inks(dark), len(matrix.names)
    cell = float(np.clip(260 / n, 8.6, 44))
    cells = {"type": "heatmap", "name": "cells", "xgap": 1, "ygap": 1, "hovertext": _hints(matrix), "hoverinfo": "text"}
    traces = list(_by_fate(matrix, cells) if show == "fate" else _by_strength(matrix, cells, dark))
    marker = {"size": min(cell * 0.62, 14), "color": "white", "line": {"color": "#222", "width": 1}}
    for label, symbol, marked in matrix.marks:
        points = {"x": marked[:, 1], "y": marked[:, 0], "mode": "markers", "hoverinfo": "skip"}
        traces.append(points | {"name": label, "marker": marker | {"symbol": symbol}})

    short = short_labels(matrix.names)
    labels = [plotly_text(label) for label in short]
    if matrix.chosen is not None:
        labels[matrix.chosen] = f"<b>{labels[matrix.chosen]}</b>"
    axis = {"tickvals": list(range(n)), "ticktext": labels, "tickfont": {"size": 12 if n <= 26 else 9}}
    axis |= {"showgrid": False, "zeroline": False}
    spec = figure_spec(
        traces,
        dark,
        xaxis=axis
        | {"title": {"text": "Target"}, "side": "top", "range": [-0.5, n - 0.5]}
        | {"tickangle": 0 if n * (max(map(len, short)) + 1) < 90 else -90},
        yaxis=axis | {"title": {"text": "Source (regulator)"}, "range": [n - 0.5, -0.5]},
        shapes=list(_rules(matrix, ink)),
        annotations=[
            {"text": label, "xref": "paper", "x": 1, "xanchor": "left", "y": (first + last - 1) / 2}
            | {"showarrow": False, "font": {"color": ink.faint, "size": min(13, cell * (last - first))}}
            for label, first, last in matrix.layers
        ],
        margin={"l": 4, "r": 34, "t": 4, "b": 4},
        showlegend=True,
        legend=LEGEND_BELOW | {"itemsizing": "constant"},
    )
    return figure_json(spec, matrix.names, 110 + n * cell, 110 + 70 * n)


def _hints(matrix: Matrix) -> list[list[str]]:
    names = [plotly_text(name) for name in matrix.names]

    def hint(row: int, column: int) -> str:
        if row == column:
            return ""
        if chance := matrix.graded.get((row, column)):
            return f"{names[row]} → {names[column]}<br>{chance.summary.capitalize()}"
        strength = matrix.strength[row, column]
        p_value = "" if np.isnan(strength) else f", pair test p = {p_text(strength * np.log(10))}"
        return f"{names[row]} → {names[column]}<br>{matrix.legend[matrix.fate[row, column]][0]}{p_value}"

    return [[hint(row, column) for column in range(len(names))] for row in range(len(names))]


def _by_strength(matrix: Matrix, cells: dict[str, Any], dark: bool) -> Iterator[dict[str, Any]]:
    colours = ("#181E29", "#1F6FB2", "#A9DBFF") if dark else ("#F3F6FA", "#5FA5DB", "#08376B")
    yield cells | {
        "z": matrix.strength,
        "zmin": 0,
        "zmax": matrix.ceiling,
        "colorscale": list(zip((0, 0.5, 1), colours, strict=True)),
        "colorbar": {"title": {"text": matrix.strength_label, "side": "right"}, "thickness": 12, "outlinewidth": 0}
        | {"x": 1, "xpad": 36, "tickvals": list(matrix.ticks), "ticktext": list(matrix.ticks.values())},
    }


def _by_fate(matrix: Matrix, cells: dict[str, Any]) -> Iterator[dict[str, Any]]:
    colours = {fate: colour for fate, (_, colour) in matrix.legend.items()} | {Fate.NOT_SIGNIFICANT: WASH}
    colours[Fate.NOT_TESTED] = "rgba(128,140,160,0.4)"
    steps = [((fate + end) / len(Fate), colours.get(fate, WASH)) for fate in Fate for end in (0, 1)]
    fates = np.where(np.eye(len(matrix.fate), dtype=bool), np.nan, matrix.fate)
    yield cells | {"z": fates, "zmin": -0.5, "zmax": len(Fate) - 0.5, "colorscale": steps, "showscale": False}
    for fate, (label, _) in matrix.legend.items():
        marker = {"symbol": "square", "size": 12, "color": colours[fate], "line": {"color": "#888", "width": 0.5}}
        yield {"x": [None], "y": [None], "mode": "markers", "marker": marker, "name": label}


def _rules(matrix: Matrix, ink: Inks) -> Iterator[dict[str, Any]]:
    """Lines between the layers, and a frame round the chosen variable's row and column."""
    low, high = -0.5, len(matrix.names) - 0.5
    spans = [("line", first - 0.5, first - 0.5, {"color": ink.rim, "width": 0.6}) for _, first, _ in matrix.layers[1:]]
    if matrix.chosen is not None:
        spans.append(("rect", matrix.chosen - 0.5, matrix.chosen + 0.5, {"color": ink.chosen_rim, "width": 2}))
    for kind, start, stop, line in spans:
        yield {"type": kind, "x0": low, "x1": high, "y0": start, "y1": stop, "line": line}
        yield {"type": kind, "y0": low, "y1": high, "x0": start, "x1": stop, "line": line}
