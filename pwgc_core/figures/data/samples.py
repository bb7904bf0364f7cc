"""The samples along their principal components, beside the agreement of the series."""

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from pwgc_core.figures.data.plots import fit_to_page
from pwgc_core.figures.style import SERIES_COLOURS, plotly_text, shorten
from pwgc_core.preparation.quality import Quality

_OUTLIER = "#E0301E"
_MOST_LABELLED, _MOST_NAMED = 25, 12


def samples_figure(quality: Quality, *, dark: bool = False) -> tuple[go.Figure, str]:
    """The figure and its caption."""
    has_replicates = not np.isnan(quality.agreement).all()
    titles = ["Samples, joined along time", "Agreement of the series' courses"] if has_replicates else []
    widths = [0.66, 0.34] if has_replicates else [1.0]
    figure = make_subplots(1, len(widths), column_widths=widths, horizontal_spacing=0.17, subplot_titles=titles)
    _add_paths(figure, quality)
    if has_replicates:
        _add_agreement(figure, quality, dark)
    first, second = (f"PC{number} ({share:.0%} of variance)" for number, share in enumerate(quality.explained, 1))
    axis = {"showticklabels": False, "showgrid": False, "zeroline": False, "showline": True, "title_standoff": 6}
    figure.update_xaxes(title=first, row=1, col=1, **axis)
    figure.update_yaxes(title=second, row=1, col=1, **axis)
    figure.update_layout(legend={"orientation": "h", "y": -0.1, "yanchor": "top", "font_size": 11})
    fit_to_page(figure, 350)
    caption = f"Samples that are alike lie close together; the numbers are times. From {quality.basis}."
    return figure, f"{quality.agreement_text} {caption}".strip()


def _add_paths(figure: go.Figure, quality: Quality) -> None:
    """A colour for each condition, or if there is one, for each of a few series."""
    groups = quality.conditions
    if len(groups) == 1 and len(quality.labels) <= len(SERIES_COLOURS):
        groups = {label: [index] for index, label in enumerate(quality.labels)}
    is_crowded = len(quality.labels) > _MOST_NAMED
    for number, (title, members) in enumerate(groups.items()):
        colour = SERIES_COLOURS[number % len(SERIES_COLOURS)]
        for index in members:
            rows = np.flatnonzero(quality.series == index)
            trace = go.Scatter(
                x=quality.components[rows, 0],
                y=quality.components[rows, 1],
                mode="lines+markers",
                line={"color": colour, "width": 0.5 if is_crowded or len(rows) > 60 else 1.3},
                marker={"size": 4 if is_crowded or len(rows) > 60 else 7},
                opacity=0.5 if is_crowded else 0.9,
                name=plotly_text(shorten(title, 24)),
                legendgroup=title,
                showlegend=1 < len(groups) <= _MOST_NAMED and index == members[0],
                hovertext=[plotly_text(quality.names[row]) for row in rows],
                hoverinfo="text",
            )
            figure.add_trace(trace, 1, 1)
    _add_times(figure, quality)
    rows = np.array([quality.names.index(name) for name in quality.outliers], dtype=int)
    ring = {"size": 18, "color": _OUTLIER, "symbol": "circle-open", "line_width": 2}
    x, y = quality.components[rows].T
    figure.add_trace(go.Scatter(x=x, y=y, mode="markers", marker=ring, name="Stands apart", hoverinfo="skip"), 1, 1)


def _add_times(figure: go.Figure, quality: Quality) -> None:
    """As many as do not touch, earliest first."""
    scaled = quality.components / np.ptp(quality.components, axis=0).clip(1e-300)
    shown: list[int] = []
    for row in np.argsort(quality.times, kind="stable")[:: 1 + len(scaled) // 400]:
        gaps = np.abs(scaled[shown] - scaled[row]) / (0.075, 0.08)
        repeats = (quality.times[shown] == quality.times[row]) & (gaps.max(axis=1) < 5)
        if len(shown) < _MOST_LABELLED and (gaps.max(axis=1) > 1).all() and not repeats.any():
            shown.append(int(row))
    x, y = quality.components[shown].T
    text = [f"{time:.4g}" for time in quality.times[shown]]
    trace = go.Scatter(x=x, y=y, text=text, mode="markers+text", marker={"size": 7, "opacity": 0}, cliponaxis=False)
    figure.add_trace(
        trace.update(textposition="top center", textfont_size=11, showlegend=False, hoverinfo="skip"), 1, 1
    )


def _add_agreement(figure: go.Figure, quality: Quality, dark: bool) -> None:
    labels = [plotly_text(label) for label in quality.labels]
    trace = go.Heatmap(
        z=quality.agreement,
        x=labels,
        y=labels,
        zmin=0,
        zmax=1,
        xgap=1,
        ygap=1,
        colorscale=["#1B1F27", "#4BA3E8"] if dark else ["#F2F4F7", "#0B5FA5"],
        colorbar={"thickness": 8, "len": 0.6, "tickvals": [0, 0.5, 1]},
        texttemplate="%{z:.2f}" if len(labels) <= 5 else None,
        hoverongaps=False,
        hovertemplate="%{y} and %{x}<br>correlation %{z:.2f}<extra></extra>",
    )
    figure.add_trace(trace, 1, 2)
    ticks = list(range(len(labels))) if len(labels) <= _MOST_NAMED else []
    words = [plotly_text(shorten(label, 18)) for label in quality.labels]
    axis = {"type": "category", "showgrid": False, "row": 1, "col": 2}
    figure.update_xaxes(showticklabels=False, title="In the same order", **axis)
    figure.update_yaxes(autorange="reversed", tickvals=ticks, ticktext=words, tickfont_size=11, **axis)
