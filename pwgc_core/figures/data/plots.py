"""The data as read and as prepared, side by side: a heatmap and series plots. Each comes with its caption."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from pwgc_core.dataset import Dataset
from pwgc_core.figures.style import SERIES_COLOURS, plotly_text, shorten
from pwgc_core.preparation.samples import sample_names
from pwgc_core.preparation.variables import spread
from pwgc_core.text import count

_MOST_GENES, _MOST_NAMED = 200, 25
_MOST_SERIES, _MOST_POINTS = 12, 600


def most_variable(data: Dataset, number: int) -> list[str]:
    """The names of the variables that change most over time."""
    order = np.argsort(-spread(data, np.arange(len(data.names))), kind="stable")
    return [data.names[index] for index in order[:number]]


def heatmap(read: Dataset, prepared: Dataset, *, dark: bool = False) -> tuple[go.Figure, str]:
    """Each gene against its own mean, with genes that move alike next to each other."""
    names = most_variable(prepared, _MOST_GENES)
    if are_groups := 1 < len(prepared.groups) <= _MOST_GENES:
        names = list(prepared.groups)
    names = [names[index] for index in _alike_together(_part(prepared, names))]
    panels = _panels(read, prepared, names)
    figure = make_subplots(1, len(panels), shared_yaxes=True, horizontal_spacing=0.03, subplot_titles=_titles(panels))
    for column, data in enumerate(panels, 1):
        ends = np.cumsum(data.lengths)
        trace = go.Heatmap(
            z=_standardised(data).T.astype(np.float32),
            x=[plotly_text(f"{name} {data.time_unit}".strip()) for name in sample_names(data)],
            y=[plotly_text(name) for name in names],
            coloraxis="coloraxis",
            hoverongaps=False,
            hovertemplate="%{y}<br>%{x}<br>%{z:.1f} SD from its mean<extra></extra>",
        )
        figure.add_trace(trace, 1, column)
        for end in ends[:-1]:
            figure.add_vline(end - 0.5, line={"width": 1.5, "color": "#7A8088"}, row=1, col=column)
        if len(ends) > 1:
            ticks = ends - np.array(data.lengths) / 2 - 0.5
            words = [plotly_text(shorten(label)) for label in data.labels]
        else:
            ticks = np.arange(0, ends[0], -(-ends[0] // 6))
            words = [f"{time:g}" for time in data.times[0][ticks]]
        title = time_title(data) if len(ends) == 1 else None
        figure.update_xaxes(type="category", tickvals=ticks, ticktext=words, title=title, row=1, col=column)
    figure.update_yaxes(
        type="category",
        autorange="reversed",
        showgrid=False,
        tickvals=list(range(len(names))) if len(names) <= _MOST_NAMED else [],
        ticktext=[plotly_text(shorten(name)) for name in names[:_MOST_NAMED]],
    )
    scale = ["#4BA3E8", "#1B1F27", "#FF8A3D"] if dark else ["#0B5FA5", "#F7F7F7", "#C8480A"]
    bar = {"thickness": 10, "tickvals": [-2, 0, 2], "ticktext": ["low", "mean", "high"], "len": 0.7}
    figure.update_layout(coloraxis={"colorscale": scale, "cmin": -2.5, "cmax": 2.5, "colorbar": bar})
    fit_to_page(figure, 420 if 15 < len(names) <= _MOST_NAMED else 330)
    figure.update_layout(plot_bgcolor="#8A9099")
    caption = f"A row for each {'group' if are_groups else 'gene'}, against its own mean; time runs to the right."
    if len(names) < len(prepared.names) and not are_groups:
        caption = f"The {len(names)} most variable of {len(prepared.names):,} genes. {caption}"
    if any(np.isnan(values).any() for values in panels[0].series):
        caption += " Gaps are grey."
    return figure, caption + _hidden(panels[-1], prepared)


def series_plot(read: Dataset, prepared: Dataset, names: Sequence[str]) -> tuple[go.Figure, str]:
    """A row for each of `names`, with a line for each series."""
    panels = _panels(read, prepared, names)
    figure = make_subplots(
        len(names), len(panels), shared_xaxes=True, vertical_spacing=0.1 / len(names), subplot_titles=_titles(panels)
    )
    labels = list(dict.fromkeys(label for data in panels for label in data.labels))
    named: set[str] = set()
    for column, data in enumerate(panels, 1):
        for label, times, values in zip(data.labels, data.times, data.series, strict=True):
            for row in range(len(names)):
                trace = go.Scatter(
                    x=times,
                    y=values[:, row],
                    name=plotly_text(label),
                    mode="lines+markers" if len(times) <= 60 else "lines",
                    line={"color": SERIES_COLOURS[labels.index(label) % len(SERIES_COLOURS)], "width": 1.5},
                    marker={"size": 4},
                    legendgroup=label,
                    showlegend=len(labels) > 1 and label not in named,
                )
                figure.add_trace(trace, row + 1, column)
                named.add(label)
        figure.update_xaxes(title=time_title(data), row=len(names), col=column)
    for row, name in enumerate(names, 1):
        figure.update_yaxes(title=plotly_text(shorten(name, 14)), row=row, col=1)
    fit_to_page(figure, 70 + max(200, 105 * len(names)))
    return figure, f"A line for each series.{_hidden(panels[-1], prepared)}"


def _panels(read: Dataset, prepared: Dataset, names: Sequence[str]) -> list[Dataset]:
    """The prepared data, after the same series as read if their values differ."""
    after = _part(prepared, names)
    if not set(names) <= set(read.names):  # a group was never read
        return [after]
    before = _part(read, names, set(after.labels) & set(read.labels))
    same = before.lengths == after.lengths and all(map(np.array_equal, before.series, after.series))
    return [after] if same else [before, after]


def _part(data: Dataset, names: Sequence[str], labels: set[str] | None = None) -> Dataset:
    """As much of these variables as a picture can show."""
    position = {name: index for index, name in enumerate(data.names)}
    columns = [position[name] for name in names]
    kept = [index for index, label in enumerate(data.labels) if not labels or label in labels][:_MOST_SERIES]
    points = max(100, _MOST_POINTS // len(kept))
    return data.take(
        kept,
        names=list(names),
        series=[data.series[index][:points, columns] for index in kept],
        times=[data.times[index][:points] for index in kept],
    )


def _hidden(shown: Dataset, whole: Dataset) -> str:
    parts = [count(len(shown.series), "series", "series")] * (len(shown.series) < len(whole.series))
    parts += [count(max(shown.lengths), "time point")] * (max(shown.lengths) < max(whole.lengths[:_MOST_SERIES]))
    return f" Only the first {' and '.join(parts)} are drawn." if parts else ""


def _standardised(data: Dataset) -> np.ndarray:
    values = np.ma.masked_invalid(np.concatenate(data.series))
    values = values / np.abs(values).max(axis=0)  # keeps the squares in range
    scores = ((values - values.mean(axis=0)) / values.std(axis=0)).filled(0)
    return np.where(np.isnan(np.concatenate(data.series)), np.nan, scores)


def _alike_together(data: Dataset) -> list[int]:
    from scipy.cluster.hierarchy import leaves_list, linkage

    return leaves_list(linkage(np.nan_to_num(_standardised(data)).T, "average")).tolist()


def _titles(panels: list[Dataset]) -> list[str]:
    return ["As read", "Prepared"] if len(panels) > 1 else []


def time_title(data: Dataset) -> str:
    return f"Time ({data.time_unit})" if data.time_unit else "Time"


def fit_to_page(figure: go.Figure, height: int) -> None:
    """The Data page's small type and no margins, but for the room that the panels' titles need."""
    figure.update_annotations(font_size=13)
    figure.update_xaxes(title_font_size=12, title_standoff=6, showgrid=False).update_yaxes(title_font_size=12)
    top = 24 if figure.layout.annotations else 4
    figure.update_layout(height=height, margin={"pad": 0, "l": 0, "r": 0, "b": 0, "t": top})
