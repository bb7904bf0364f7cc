"""Each gene's replicates round their mean course, as SVG."""

import numpy as np

from pwgc_core.figures.style import SERIES_COLOURS


def courses(series: np.ndarray) -> str:
    """A row for each gene of [replicate, time, gene], in units of the noise. The scale is fixed, as a knob moves."""
    x, rows = np.linspace(58, 304, series.shape[1]), []

    def line(values: np.ndarray, gene: int, width: float, opacity: float) -> str:
        points = " ".join(f"{a:.1f},{48 + 60 * gene - 4.2 * b:.1f}" for a, b in zip(x, values, strict=True))
        look = f'stroke="{SERIES_COLOURS[gene]}" stroke-width="{width}" opacity="{opacity}"'
        return f'<polyline points="{points}" fill="none" {look}/>'

    for gene, values in enumerate(series.transpose(2, 0, 1)):
        rows += [*(line(replicate, gene, 1, 0.4) for replicate in values), line(values.mean(axis=0), gene, 2.6, 1)]
        rows.append(f'<text x="4" y="{50 + 60 * gene}" fill="currentColor" font-size="14">Gene {gene + 1}</text>')
    return (
        f'<svg viewBox="0 0 310 270" role="img" aria-label="Each gene over time">{"".join(rows)}'
        '<path d="M58 247H306" stroke="currentColor" opacity="0.5"/>'
        '<text x="180" y="264" fill="currentColor" font-size="14" text-anchor="middle">Time</text></svg>'
    )
