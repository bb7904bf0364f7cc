"""The responding genes in the order of their onsets or phases, in stages."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.colors import to_rgb
from matplotlib.patches import Rectangle

from pwgc_core.explanation.enrichment import FDR, enrich
from pwgc_core.figures.print.canvas import FAINT, Page
from pwgc_core.figures.style import DIRECTION_COLOURS, shorten
from pwgc_core.preparation.changes import without_variables
from pwgc_core.response.experiment import Experiment
from pwgc_core.response.genes import Responses
from pwgc_core.text import count, listing

_WIDTH, _CELLS_WIDTH, _HEIGHT = 880.0, 430.0, 330.0
_STAGE_HEIGHT, _GAP, _NAMED_ROW = 34.0, 4.0, 13.0
_MOST_NAMED, _MOST_TICKS = 50, 12
_ONSET_STAGES, _PHASE_STAGES = 3, 6


class Stage(NamedTuple):
    """Genes that start to move one way at about one time, in order. `sets` are the gene sets that stand out."""

    title: str
    genes: pd.DataFrame
    sets: pd.DataFrame | None


@dataclass(frozen=True, eq=False)
class Heatmap:
    """`courses` has a row for each tested gene and a column for each time."""

    stages: list[Stage]
    courses: pd.DataFrame
    time_label: str
    caption: str

    def draw(self) -> Page:
        sizes = np.array([len(stage.genes) for stage in self.stages])
        is_named = sizes.sum() <= _MOST_NAMED
        heights = np.maximum(sizes * (_NAMED_ROW if is_named else _HEIGHT / max(sizes.sum(), 1)), _STAGE_HEIGHT)
        tops = np.append(0, np.cumsum(heights + _GAP))
        page = Page(_WIDTH, max(tops[-1], 1))
        if not self.stages:
            page.caption(0, "No gene passes the test.")
            return page
        rows = [self.courses.loc[stage.genes["gene"]] for stage in self.stages]
        limit = float(f"{np.quantile(np.abs(np.vstack(rows)).max(axis=1), 0.8):.1g}")
        for stage, values, top, height in zip(self.stages, rows, tops, heights, strict=False):
            # More genes than pixels are averaged, which dropping rows in the viewer would not do.
            parts = np.array_split(values.to_numpy() / limit, min(len(values), int(height)))
            _paint(page, np.array([part.mean(axis=0) for part in parts]), 0, top, _CELLS_WIDTH, height)
            page.text(_CELLS_WIDTH + 12, top + 9, f"{stage.title}: {count(len(values), 'gene')}", weight="bold")
            for row, line in enumerate(_details(stage, is_named)[: int(height - 18) // 15]):
                page.text(_CELLS_WIDTH + 12, top + 25 + 15 * row, line, 11.5, color=FAINT)
            for row, name in enumerate(values.index if is_named else ()):
                page.text(-6, top + (row + 0.5) * height / len(values), shorten(name), 11, ha="right")
        times, bottom = self.courses.columns, tops[-1]
        for k in range(0, len(times), -(-len(times) // _MOST_TICKS)):
            page.text((k + 0.5) * _CELLS_WIDTH / len(times), bottom + 7, f"{times[k]:.4g}", 11, ha="center")
        page.text(_CELLS_WIDTH / 2, bottom + 24, self.time_label, ha="center")
        _paint(page, np.linspace(-1, 1, 41)[None], _CELLS_WIDTH + 130, bottom + 18, 120, 11)
        page.text(_CELLS_WIDTH + 124, bottom + 24, f"log2 change:  −{limit:g}", ha="right")
        page.text(_CELLS_WIDTH + 256, bottom + 24, f"+{limit:g}")
        page.caption(bottom + 36, self.caption)
        return page


def heatmap(experiment: Experiment, genes: Responses, alpha: float) -> Heatmap:
    """The genes that respond at `alpha`. Gene sets are tested against the genes that could be tested."""
    tested = without_variables(experiment.data, dict.fromkeys(np.flatnonzero(~experiment.usable).tolist(), ""))
    found, values = genes.table[genes.table["q_value"] <= alpha], experiment.profile(experiment.filled)
    if genes.period is None:
        groups, order = _by_onset(found, genes, experiment.grid), "when it reaches half of its largest change"
        base = "the start" if genes.versus is None else genes.versus
    else:
        groups, order = _by_phase(found, genes, genes.period), "when it peaks"
        values = values - values.mean(axis=0)
        base = "its own mean" if genes.versus is None else f"its mean difference from {genes.versus}"
    stages = [
        Stage(title, part, enrich(tested, part["gene"]).query(f"q_value <= {FDR}") if tested.gene_sets else None)
        for title, part in groups
        if len(part)
    ]
    caption = (
        f"Each row is a gene with a q-value of at most {alpha:g}, as its change from {base}, ordered by {order}. "
        "Each column is one time point. Small stages are drawn taller than their share."
    )
    courses = pd.DataFrame(values.T, list(tested.names), experiment.grid)
    return Heatmap(stages, courses, time_label(genes.time_unit), caption)


def time_label(unit: str) -> str:
    return f"Time ({unit})" if unit else "Time"


def time_span(genes: Responses, first: float, last: float) -> str:
    """Such as "5 to 15 min"."""
    start, end = (genes.with_unit(time) for time in (first, last))
    return end if start == end else f"{start.removesuffix(genes.time_unit).strip()} to {end}"


def _by_onset(found: pd.DataFrame, genes: Responses, grid: np.ndarray) -> list[tuple[str, pd.DataFrame]]:
    """Stages of about equal size, which end at sampled times."""
    groups = []
    words = ("Up", "Down") if genes.versus is None else ("Higher", "Lower")
    for word, part in zip(words, (found[found["log2_change"] >= 0], found[found["log2_change"] < 0]), strict=True):
        if part.empty:
            continue
        part = part.sort_values(["onset", "peak"])
        seen = grid[np.searchsorted(grid, part["onset"] - 1e-9 * np.ptp(grid))]
        ends, sizes = np.unique(seen, return_counts=True)
        wanted = np.arange(1, _ONSET_STAGES + 1)[:, None] * len(part) / _ONSET_STAGES
        ends = np.unique(ends[np.abs(np.cumsum(sizes) - wanted).argmin(axis=1)])
        for k, (first, last) in enumerate(pairwise([grid[0], *ends])):
            when = f"{'already' if last == grid[0] else 'starting'} at {time_span(genes, first, last)}"
            groups.append((f"{word}, {when}", part[ends.searchsorted(seen) == k]))
    return groups


def _by_phase(found: pd.DataFrame, genes: Responses, period: float) -> list[tuple[str, pd.DataFrame]]:
    found, step = found.sort_values("phase"), period / _PHASE_STAGES
    stage = np.minimum(found["phase"] // step, _PHASE_STAGES - 1)
    spans = [time_span(genes, k * step, (k + 1) * step) for k in range(_PHASE_STAGES)]
    return [(f"Peak at {span}", found[stage == k]) for k, span in enumerate(spans)]


def _details(stage: Stage, is_named: bool) -> list[str]:
    """Lines under a stage's title: its gene sets, and the genes that change most unless each row has its name."""
    sets = [] if stage.sets is None else stage.sets.head(3).itertuples()
    lines = [f"{shorten(row.set, 48)} ({count(row.overlap, 'gene')}, q = {row.q_value:.1g})" for row in sets]
    if not is_named:
        largest = stage.genes.sort_values("log2_change", key=abs, ascending=False)["gene"]
        lines.append(f"Largest: {listing([shorten(name, 14) for name in largest[:4]])}")
    return lines


def _paint(page: Page, shares: np.ndarray, left: float, top: float, width: float, height: float) -> None:
    """Cells from −1 to 1. No change is transparent, so that it suits a dark page too."""
    colours = np.where(shares[..., None] < 0, to_rgb(DIRECTION_COLOURS[-1]), to_rgb(DIRECTION_COLOURS[1]))
    cells, extent = np.dstack([colours, np.abs(shares).clip(max=1)]), (left, left + width, top + height, top)
    page.axes.imshow(cells, extent=extent, aspect="auto", interpolation="none", clip_on=False)
    page.add(Rectangle((left, top), width, height, fill=False, edgecolor=FAINT, linewidth=0.3))
