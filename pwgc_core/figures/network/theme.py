"""What the interactive figures share: inks for light and dark pages, and a quiet Plotly frame."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import plotly.graph_objects as go
from plotly.io.json import to_json_plotly

from pwgc_core.figures.style import plotly_text


class Inks(NamedTuple):
    text: str
    faint: str
    paper: str
    box: str
    rim: str
    chosen: str
    chosen_rim: str


LIGHT = Inks("#22262E", "#6B7280", "#FFFFFF", "#FFFFFF", "#7A8088", "#FFE9A8", "#B88400")
DARK = Inks("#F2F4F7", "#A3AAB5", "#171614", "#222833", "#8A919C", "#5C4A12", "#F0C23B")
WASH = "rgba(128,140,160,0.09)"
GRID = "rgba(128,140,160,0.22)"
_LEGEND = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "itemclick": False, "itemdoubleclick": False}
LEGEND_BELOW = _LEGEND | {"y": 0, "yanchor": "top"}


def inks(dark: bool) -> Inks:
    return DARK if dark else LIGHT


def tinted(base: str, colour: str, share: float = 0.35) -> str:
    """`base` with a `share` of `colour`: by default enough to tell it by, and little enough to read a name on."""
    mixed = (
        (1 - share) * a + share * b for a, b in zip(bytes.fromhex(base[1:]), bytes.fromhex(colour[1:]), strict=True)
    )
    return "#" + bytes(map(round, mixed)).hex().upper()


def framed(traces: list[dict[str, Any]], dark: bool, **layout: Any) -> go.Figure:
    """A figure with no template, so that it looks the same in the app and in a notebook."""
    return go.Figure(figure_spec(traces, dark, **layout))


def chart(traces: list[dict[str, Any]], dark: bool, across: str, up: str, height: int) -> go.Figure:
    """One panel of lines, points or bars, with titled axes that do not zoom. It can be printed too."""
    axis = {"fixedrange": True, "zeroline": False}
    x, y = (axis | {"title": {"text": plotly_text(title), "font": {"size": 12}}} for title in (across, up))
    traces = [trace if "type" in trace else {"mode": "lines"} | trace for trace in traces]
    return framed(traces, dark, xaxis=x, yaxis=y, height=height, showlegend=True)


def figure_json(spec: dict[str, Any], names: Sequence[str], least: float, most: float) -> str:
    """A `figure_spec` for the page, with the `names` that clicks refer to and the range of heights that suit it."""
    return to_json_plotly(spec | {"names": names, "least": least, "most": most})


def figure_spec(traces: list[dict[str, Any]], dark: bool, **layout: Any) -> dict[str, Any]:
    """What `framed` hands to Plotly."""
    ink = inks(dark)
    axis = {"gridcolor": GRID, "zerolinecolor": ink.rim, "automargin": True, "title": {"standoff": 6}}
    common = {
        "template": {"layout": {"xaxis": axis, "yaxis": axis}},
        "paper_bgcolor": ink.paper,
        "plot_bgcolor": ink.paper,
        "font": {"color": ink.text, "size": 12, "family": "Source Sans, Source Sans Pro, Helvetica, Arial, sans-serif"},
        "margin": {"l": 4, "r": 4, "t": 4, "b": 4},
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": ink.box, "bordercolor": ink.rim, "font": {"color": ink.text}, "align": "left"},
        "legend": _LEGEND,
        "modebar": {"bgcolor": "rgba(0,0,0,0)", "color": ink.rim, "activecolor": ink.text},
    }
    return {"data": [{"type": "scatter"} | trace for trace in traces], "layout": common | layout}
