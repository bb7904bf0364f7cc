"""A few genes and arrows as an SVG picture, large enough for a projector. Text takes the colour of the page."""

from collections.abc import Sequence
from html import escape
from typing import NamedTuple

import networkx as nx
import numpy as np

from pwgc_core.figures.style import VERDICT_MARKS
from pwgc_core.theory.lessons import Places
from pwgc_core.theory.recovery import Pair

_WIDTH, _HEIGHT, _MARGIN = 310, 270, np.array([38.0, 27.0])
_BENDS = (0, 10, -10, 20, -20, 32, -32, 46, -46, 62, -62)
_ALONG = np.linspace(0, 1, 201)[:, None]
_GLOW = "#E69F00"
_MOST_ROWS = 4


class Arrow(NamedTuple):
    """`verdict` is a key of `VERDICT_MARKS`, drawn in place of the label. `kind` labels it in the markup."""

    pair: Pair
    kind: str
    colour: str
    tip: str
    dashes: tuple[int, ...] = ()
    label: str = ""
    verdict: str = ""
    width: float = 3.0
    glows: bool = False
    both_ways: bool = False
    represses: bool = False


def arrange(graph: nx.DiGraph) -> Places:
    """Regulators above their targets, or a ring where loops or depth leave no room for that."""
    n = len(graph)
    rows = list(nx.topological_generations(graph)) if nx.is_directed_acyclic_graph(graph) else []
    if not 1 < len(rows) <= _MOST_ROWS or max(map(len, rows)) > _MOST_ROWS:
        angles = 2 * np.pi * np.arange(n) / n
        return tuple(zip((0.5 - np.sin(angles) / 2).tolist(), (0.5 - np.cos(angles) / 2).tolist(), strict=True))
    places: dict[int, tuple[float, float]] = {}
    for depth, row in enumerate(rows):
        row.sort(key=lambda node: (np.mean([places[parent][0] for parent in graph.pred[node]] or [0]), node))
        # Lone genes zigzag, so that a link can pass them by.
        across = np.linspace(0, 1, len(row)).tolist() if len(row) > 1 else [0.5 + 0.12 * (-1) ** (depth + 1)]
        places |= {node: (x, depth / (len(rows) - 1)) for node, x in zip(row, across, strict=True)}
    return tuple(places[node] for node in range(n))


def diagram(places: Places, arrows: Sequence[Arrow], description: str, memories: dict[int, str] | None = None) -> str:
    """The picture. An arrow bends only to pass a gene or its own reverse, so it lies alike in every picture."""
    size = np.array([_WIDTH, _HEIGHT])
    points = _MARGIN + np.array(places) * (size - 2 * _MARGIN)
    radius = 21 if len(points) <= 4 else 17
    pairs = {arrow.pair for arrow in arrows}
    curves = [_curve(points, size, arrow.pair, radius, arrow.pair[::-1] in pairs) for arrow in arrows]
    parts = [_line(arrow, curve) for arrow, curve in zip(arrows, curves, strict=True)]
    taken = list(points)
    for arrow, curve in zip(arrows, curves, strict=True):
        if arrow.label or arrow.verdict:
            spots = curve[(np.array([0.45, 0.35, 0.58, 0.25, 0.68]) * len(curve)).astype(int)]
            room = np.linalg.norm(spots[:, None] - np.array(taken), axis=2).min(axis=1)
            taken.append(spots[np.minimum(room, 36).argmax()])
            parts.append(_tag(arrow, taken[-1], 14 if len(points) <= 4 else 11.5))
    for node, tip in (memories or {}).items():
        parts.append(_memory(points[node], radius, np.concatenate([np.delete(points, node, 0), *curves]), size, tip))
    parts += [_gene(node, point, radius) for node, point in enumerate(points)]
    return (
        f'<svg viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" aria-label="{escape(description)}" '
        f'text-anchor="middle" font-weight="600">{"".join(parts)}</svg>'
    )


def _xy(point: np.ndarray) -> str:
    return f"{point[0]:.1f} {point[1]:.1f}"


def _curve(points: np.ndarray, size: np.ndarray, pair: Pair, radius: float, has_reverse: bool) -> np.ndarray:
    """Points along the gentlest bend that clears the other genes, from the rim of one end to that of the other."""
    start, stop = points[min(pair)], points[max(pair)]
    normal = (stop - start)[::-1] * (1, -1) / np.linalg.norm(stop - start)
    normal *= np.sign(normal @ (start + stop - size)) or 1  # outwards first, where there is room
    others = np.delete(points, pair, axis=0)
    curves = [start + _ALONG * (stop - start) + 4 * _ALONG * (1 - _ALONG) * bend * normal for bend in _BENDS]

    def clearance(curve: np.ndarray) -> float:
        to_genes = np.linalg.norm(curve[:, None] - others, axis=2).min(initial=radius + 8)
        return float(to_genes) if (curve > 4).all() and (curve < size - 4).all() else 0.0

    curve = max(curves, key=clearance)
    if has_reverse:
        curve = curve + 4 * _ALONG * (1 - _ALONG) * normal * (13 if pair[0] < pair[1] else -13)
    outside = np.linalg.norm(curve[:, None] - np.array([start, stop]), axis=2).min(axis=1) > radius + 2
    return curve[outside][:: 1 if pair[0] < pair[1] else -1]


def _line(arrow: Arrow, curve: np.ndarray) -> str:
    size, heads = 6 + 2.2 * arrow.width, ""
    if arrow.represses:
        curve = curve[np.linalg.norm(curve - curve[-1], axis=1) >= 2]
        tip, back = curve[-1], (curve[-2] - curve[-1]) / np.linalg.norm(curve[-2] - curve[-1])
        side, back = back[::-1] * (0.75 * size, -0.75 * size), back * (1 + arrow.width)
        heads = f"M{_xy(tip + side)}l{_xy(back)}l{_xy(-2 * side)}l{_xy(-back)}z"
    for _ in range(0 if arrow.represses else 2 if arrow.both_ways else 1):
        tip, curve = (
            curve[-1],
            curve[np.linalg.norm(curve - curve[-1], axis=1) >= min(size, np.ptp(curve, 0).max() / 2)],
        )
        side = (tip - curve[-1])[::-1] * (0.45, -0.45)
        heads += f"M{_xy(tip)}L{_xy(curve[-1] + side)}L{_xy(curve[-1] - side)}z"
        curve = curve[::-1]
    control = 2 * curve[len(curve) // 2] - (curve[0] + curve[-1]) / 2
    path = f'<path d="M{_xy(curve[0])}Q{_xy(control)} {_xy(curve[-1])}" fill="none"'
    glow = f'{path} stroke="{_GLOW}" stroke-opacity="0.4" stroke-width="15" stroke-linecap="round"/>' * arrow.glows
    dashes = " ".join(f"{length * arrow.width / 2:.1f}" for length in arrow.dashes) or "none"
    return (
        f'<g data-link="{arrow.pair[0] + 1}-{arrow.pair[1] + 1}" data-kind="{arrow.kind}">'
        f"<title>{escape(arrow.tip)}</title>{glow}"
        f'{path} stroke="{arrow.colour}" stroke-width="{arrow.width:.1f}" stroke-dasharray="{dashes}"/>'
        f'<path d="{heads}" fill="{arrow.colour}"/></g>'
    )


def _tag(arrow: Arrow, point: np.ndarray, size: float) -> str:
    if arrow.verdict:
        _, colour, words = VERDICT_MARKS[arrow.verdict]
        shape, ink = f'<circle r="{size * 0.8:.1f}" fill="{colour}"/>', "#fff"
    else:
        words, ink = arrow.label, "currentColor"
        width, height = size * (0.5 * len(words) + 1.1), size * 1.45
        shape = (
            f'<rect x="{-width / 2:.1f}" y="{-height / 2:.1f}" width="{width:.1f}" height="{height:.1f}" rx="6" '
            f'fill="Canvas" stroke="{arrow.colour}"/>'
        )
    text = f'<text dy="0.34em" font-size="{size}" fill="{ink}">{escape(words)}</text>'
    return f'<g transform="translate({_xy(point)})"><title>{escape(arrow.tip)}</title>{shape}{text}</g>'


def _memory(point: np.ndarray, radius: float, obstacles: np.ndarray, size: np.ndarray, tip: str) -> str:
    """A small loop on the side of a gene that has most room."""
    angles = np.arange(0, 360, 15)
    spots = point + (radius + 11) * np.column_stack([np.cos(np.radians(angles)), np.sin(np.radians(angles))])
    room = np.linalg.norm(spots[:, None] - obstacles, axis=2).min(axis=1)
    inside = ((spots > 9) & (spots < size - 9)).all(axis=1)
    return (
        f'<g transform="translate({_xy(point)}) rotate({angles[(room * inside).argmax()]}) translate({radius - 1} 0)" '
        f'opacity="0.6"><title>{escape(tip)}</title>'
        '<path d="M0 -6C22 -18 24 16 6 8" fill="none" stroke="currentColor" stroke-width="1.8"/>'
        '<path d="M0 5L9 5L5 12z" fill="currentColor"/></g>'
    )


def _gene(node: int, point: np.ndarray, radius: float) -> str:
    return (
        f'<g transform="translate({_xy(point)})">'
        f'<circle r="{radius}" fill="Canvas" stroke="currentColor" stroke-width="1.8"/>'
        f'<text dy="0.34em" font-size="{radius * 1.1:.0f}" fill="currentColor">{node + 1}</text></g>'
    )
