"""A target against its source, with the straight line and the curve that the two tests fit, as SVG."""

import numpy as np

from pwgc_core.inference.pairwise.splines import spline_basis

LINE, CURVE = "#D55E00", "#7B61C9"
_MOST_POINTS = 400


def scatter(source: np.ndarray, target: np.ndarray) -> str:
    """Both are in units of the noise. The axes are fixed, so that the picture holds still as a knob moves."""
    basis, order = spline_basis(source), np.argsort(source)
    loadings = basis.T @ target / len(target)
    x = 170 + 40 * source

    def y(values: np.ndarray) -> np.ndarray:
        return 135 - 25 * values

    def curve(columns: int, colour: str, dashes: str) -> str:
        fitted = y(target.mean() + basis[:, :columns] @ loadings[:columns])
        points = " ".join(f"{x[k]:.1f},{fitted[k]:.1f}" for k in order if abs(source[k]) < 2.8)
        return (
            f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="3" stroke-dasharray="{dashes}"/>'
        )

    inside = np.flatnonzero((np.abs(source) < 3.4) & (y(target) > 4) & (y(target) < 240))[:_MOST_POINTS]
    dots = "".join(
        f'<circle cx="{a:.0f}" cy="{b:.0f}" r="2"/>' for a, b in zip(x[inside], y(target)[inside], strict=True)
    )
    words = 'fill="currentColor" font-size="14" text-anchor="middle"'
    return (
        '<svg viewBox="0 0 310 270" role="img" aria-label="Gene 2 against gene 1, one step earlier">'
        '<path d="M28 2V244H308" fill="none" stroke="currentColor" opacity="0.5"/>'
        f'<g fill="currentColor" opacity="0.35">{dots}</g>{curve(1, LINE, "6 4")}{curve(len(loadings), CURVE, "none")}'
        f'<text x="170" y="263" {words}>Gene 1, one step earlier</text>'
        f'<text transform="translate(18 122) rotate(-90)" {words}>Gene 2</text></svg>'
    )
