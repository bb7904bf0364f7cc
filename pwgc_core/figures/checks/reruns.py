"""Pictures of the shuffled control, stability and the sweep."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from pwgc_core.checks.reruns.control import Control
from pwgc_core.checks.reruns.followed import HALF, MOST
from pwgc_core.checks.reruns.sweep import Sweep
from pwgc_core.figures.style import SERIES_COLOURS, plotly_text, shorten

BLUE, AMBER, _, _, SKY, RED, _, GREY = SERIES_COLOURS
MOST_ROWS = 30
_ROW_HEIGHT = 19


def framed(traces: list[go.Scatter], x: str, y: str, height: int = 260) -> go.Figure:
    """A small figure with titled axes, and its legend on top."""
    figure = go.Figure(traces)
    legend = {"orientation": "h", "y": 1, "yanchor": "bottom", "x": 0}
    figure.update_layout(height=height, margin={"l": 10, "r": 10, "t": 30, "b": 10}, legend=legend, dragmode=False)
    return figure.update_xaxes(title=x, automargin=True).update_yaxes(title=y, automargin=True)


def control_figure(control: Control) -> go.Figure:
    """The number of edges in the real data, above that in each shuffled data set."""
    runs = len(control.counts)
    bars = go.Bar(
        x=[control.found, control.mean],
        y=[1, 0],
        orientation="h",
        width=0.6,
        marker={"color": [BLUE, GREY], "opacity": [1, 0.45]},
        hovertemplate="%{x:,.4~g} edges<extra></extra>",
    )
    dots = go.Scatter(
        x=control.counts,
        y=np.linspace(-0.24, 0.24, runs),
        mode="markers",
        marker={"color": RED, "size": 7},
        cliponaxis=False,
        hovertemplate="One shuffle: %{x:,} edges<extra></extra>",
    )
    most = max(control.found, control.counts.max(), 1)
    figure = framed([bars, dots], "Edges", "", 210).update_layout(showlegend=False, margin_t=5)
    figure.update_xaxes(range=[-0.01 * most, 1.04 * most], dtick=1 if most < 8 else None, showgrid=True)
    labels = ["Your data", f"Shuffled data<br>({runs} runs, a dot each)"]
    return figure.update_yaxes(tickvals=[1, 0], ticktext=labels, showgrid=False, zeroline=False)


def _edge_names(edges: pd.DataFrame, most: int) -> list[str]:
    ends = zip(edges["source"], edges["target"], strict=True)
    return [plotly_text(f"{shorten(source, most)} → {shorten(target, most)}") for source, target in ends]


def stability_histogram(shares: pd.Series, what: str = "Edges") -> go.Figure:
    """How many have each stability. Dotted lines mark the two shares that the verdict counts by."""
    starts = np.arange(10) / 10
    counts = np.bincount(np.minimum(shares.to_numpy() * 10 + 1e-9, 9).astype(int), minlength=10)
    colours = np.select([starts >= MOST, starts >= HALF], [BLUE, SKY], AMBER)
    bars = go.Bar(x=starts + 0.05, y=counts, width=0.092, marker_color=colours, hoverinfo="y")
    figure = framed([bars], "Resamples in which it returns", what).update_yaxes(dtick=1 if counts.max() < 8 else None)
    for share in (HALF, MOST):
        figure.add_vline(share, line={"color": GREY, "dash": "dot", "width": 1}, layer="below")
    return figure.update_xaxes(tickformat=".0%", tickvals=[0, HALF, MOST, 1])


def _shades(most: float) -> dict[str, object]:
    # Transparent, so that the theme's own text colour can be read on every cell.
    scale = [[0, "rgba(128,128,128,0.10)"], [1, "rgba(20,121,196,0.75)"]]
    return {"colorscale": scale, "zmin": 0, "zmax": max(most, 1), "showscale": False}


def sweep_figure(sweep: Sweep, alpha: float, p_max: int) -> go.Figure:
    """The number of edges at each setting, shaded by how many of the present ones remain; this setting is outlined."""
    found, kept = (sweep.grid.pivot(index="p_max", columns="alpha", values=name) for name in ("edges", "shared"))
    cells = go.Heatmap(
        z=kept.to_numpy(),
        customdata=found.to_numpy(),
        xgap=2,
        ygap=2,
        hovertemplate="%{customdata:,} edges, of which %{z:,} are in your network<extra></extra>",
        **_shades(len(sweep.edges)),
    )
    figure = framed([cells], "Alpha", "Longest delay (p_max)", 110 + 46 * len(found))
    for (row, column), edges in np.ndenumerate(found.to_numpy()):
        figure.add_annotation(x=column, y=row, text=f"<b>{edges:,}</b><br>({kept.iat[row, column]:,})", showarrow=False)
    if alpha in found.columns and p_max in found.index:
        x, y = found.columns.get_loc(alpha), found.index.get_loc(p_max)
        figure.add_shape(type="rect", x0=x - 0.5, x1=x + 0.5, y0=y - 0.5, y1=y + 0.5, line={"color": AMBER, "width": 3})
    figure.update_xaxes(tickvals=np.arange(found.shape[1]), ticktext=[f"{a:g}" for a in found.columns], zeroline=False)
    return figure.update_yaxes(
        tickvals=np.arange(len(found)), ticktext=list(map(str, found.index)), showgrid=False, zeroline=False
    )


def presence_figure(sweep: Sweep) -> go.Figure:
    """For the first `MOST_ROWS` edges, the settings that give each."""
    edges, present, grid = sweep.edges[:MOST_ROWS], sweep.present[:MOST_ROWS], sweep.grid
    per_order = grid["alpha"].nunique()
    settings = [f"p_max = {p_max}, alpha = {alpha:g}" for p_max, alpha in zip(grid.p_max, grid.alpha, strict=True)]
    text = [
        [f"{name} is {'present' if there else 'absent'} at {at}" for there, at in zip(row, settings, strict=True)]
        for name, row in zip(_edge_names(edges, 60), present, strict=True)
    ]
    # An empty column parts one p_max from the next.
    places = np.arange(len(grid)) + np.arange(len(grid)) // per_order
    z, hover = np.full((len(edges), places[-1] + 1), np.nan), np.full((len(edges), places[-1] + 1), "", object)
    z[:, places], hover[:, places] = present, text
    cells = go.Heatmap(z=z, text=hover, xgap=1, ygap=3, hoverinfo="text", hoverongaps=False, **_shades(1))
    height = 110 + _ROW_HEIGHT * max(len(edges), 3)
    figure = framed([cells], "Longest delay (p_max); alpha rises within each block", "", height)
    middles = places.reshape(-1, per_order).mean(axis=1)
    figure.update_xaxes(tickvals=middles, ticktext=list(map(str, grid["p_max"].unique())), zeroline=False)
    return figure.update_yaxes(
        tickvals=np.arange(len(edges)),
        ticktext=_edge_names(edges, 16),
        range=[len(edges) - 0.5, -0.5],
        showgrid=False,
        zeroline=False,
    )
