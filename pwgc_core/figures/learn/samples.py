"""The samples of the lessons that compare two tests, as SVG. The axes are fixed, so they hold still as a knob moves."""

import numpy as np

from pwgc_core.figures.style import SERIES_COLOURS
from pwgc_core.inference.pairwise.splines import spline_basis

LINE, CURVE = "#D55E00", "#7B61C9"
_MOST_POINTS = 400


def courses(rows: dict[str, np.ndarray]) -> str:
    """A row for each named [replicate, time]: its replicates round their mean course."""
    parts = []
    for row, (name, values) in enumerate(rows.items()):
        x, level = np.linspace(72, 304, values.shape[1]), 240 * (row + 0.8) / len(rows)
        heights, colour = level - 4.2 * values, SERIES_COLOURS[row]
        parts += [_polyline(x, replicate, colour, 1, 'opacity="0.4"') for replicate in heights]
        parts.append(_polyline(x, heights.mean(axis=0), colour, 2.6))
        parts.append(f'<text x="4" y="{level + 2:g}" text-anchor="start">{name}</text>')
    return _plot(f"Over time: {', '.join(rows)}", "M72 247H306", "Time", parts)


def scatter(source: np.ndarray, target: np.ndarray) -> str:
    """A target against its source, with the straight line and the curve that the two tests fit."""
    basis = spline_basis(source)
    loadings = basis.T @ target / len(target)
    line, curve = target.mean() + basis[:, 0] * loadings[0], target.mean() + basis @ loadings
    x, (y, line, curve) = 170 + 40 * source, 135 - 25 * np.array([target, line, curve])
    inside = np.flatnonzero((np.abs(source) < 3.4) & (y > 4) & (y < 240))[:_MOST_POINTS]
    parts = [f'<circle cx="{x[k]:.0f}" cy="{y[k]:.0f}" r="2" opacity="0.35"/>' for k in inside]
    fitted = [k for k in np.argsort(source) if abs(source[k]) < 2.8]
    parts.append(_polyline(x[fitted], line[fitted], LINE, 3, 'stroke-dasharray="6 4"'))
    parts.append(_polyline(x[fitted], curve[fitted], CURVE, 3))
    parts.append('<text transform="translate(18 122) rotate(-90)">Gene 2</text>')
    return _plot("Gene 2 against gene 1, one step earlier", "M28 2V244H308", "Gene 1, one step earlier", parts)


def _polyline(x: np.ndarray, y: np.ndarray, colour: str, width: float, look: str = "") -> str:
    points = " ".join(f"{a:.1f},{b:.1f}" for a, b in zip(x, y, strict=True))
    return f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="{width}" {look}/>'


def _plot(description: str, axes: str, x_title: str, parts: list[str]) -> str:
    return (
        f'<svg viewBox="0 0 310 270" role="img" aria-label="{description}" fill="currentColor" font-size="14" '
        f'text-anchor="middle"><path d="{axes}" fill="none" stroke="currentColor" opacity="0.5"/>'
        f'{"".join(parts)}<text x="175" y="263">{x_title}</text></svg>'
    )
