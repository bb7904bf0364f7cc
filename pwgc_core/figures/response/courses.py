"""One regulator or gene over time: its activity and its transcript in each replicate, and its targets."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from pwgc_core.dataset import Dataset
from pwgc_core.figures.print.canvas import FAINT, Page
from pwgc_core.figures.response.heatmap import time_label
from pwgc_core.figures.style import SERIES_COLOURS, shorten, xml_safe
from pwgc_core.response.experiment import Experiment

_PANEL, _HEIGHT, _PITCH = 230.0, 150.0, 305.0
_ALONG, _AGAINST = SERIES_COLOURS[2:4]
_MOST_TARGETS = 60
_MOST_STEPS = 50  # of the shortest, in the whole course; with more, early samples would pile up
_LEAST_RANGE = 2.0  # log2; on a narrower axis a flat transcript's noise would look like a response


@dataclass(frozen=True, eq=False)
class Courses:
    """A panel for each of `name`'s `activity`, transcript and `targets` (target and sign, best first) that there is."""

    experiment: Experiment
    name: str
    activity: Dataset | None = None
    targets: pd.DataFrame | None = None
    is_rhythm: bool = False

    def draw(self) -> Page:
        experiment, name = self.experiment, shorten(self.name, 20)
        panels = [
            (title, unit, data)
            for title, unit, data in (
                (f"Activity of {name}", "log2 change of a target", self.activity),
                (f"Transcript of {name}", "log2 level", experiment.data),
            )
            if data is not None and self.name in data.names
        ]
        has_targets = self.targets is not None and len(self.targets) > 0
        page, words = Page(max(_PITCH * (len(panels) + has_targets) - 60, _PANEL + 60), _HEIGHT), []
        for k, (title, unit, data) in enumerate(panels):
            self._draw_replicates(self._panel(page, k, title, unit), data)
        if len(experiment.data.series) > 1:
            control = "" if experiment.versus is None else f"; the dashed ones are {experiment.versus}"
            words.append(f"Each line{' with points' if has_targets else ''} is one replicate{control}.")
        if self.targets is not None and has_targets:
            words.append(self._draw_targets(self._panel(page, len(panels), "Its targets", "log2 change"), self.targets))
        if self._is_crowded:
            words.append("The time points are drawn evenly spaced.")
        page.caption(_HEIGHT + 42, " ".join(words))
        return page

    @property
    def _is_crowded(self) -> bool:
        grid = self.experiment.grid
        return bool(np.ptp(grid) > max(_MOST_STEPS, 4 * len(grid)) * np.diff(grid).min())

    def _across(self, times: np.ndarray) -> np.ndarray:
        return np.searchsorted(self.experiment.grid, times) if self._is_crowded else times

    def _panel(self, page: Page, place: int, title: str, unit: str) -> Axes:
        axes, grid = page.panel(place * _PITCH, 0, _PANEL, _HEIGHT), self.experiment.grid
        page.text(place * _PITCH, -14, title, 13, weight="bold")
        axes.set(xlabel=xml_safe(time_label(self.experiment.data.time_unit)), ylabel=unit)
        axes.yaxis.set_major_locator(MaxNLocator(4))
        if self._is_crowded:
            ticks = range(0, len(grid), -(-len(grid) // 7))
            axes.set_xticks(ticks, [f"{grid[k]:.4g}" for k in ticks])
        return axes

    def _draw_replicates(self, axes: Axes, data: Dataset) -> None:
        column = data.names.index(self.name)
        for values, times, condition in zip(data.series, data.times, data.factors["condition"], strict=True):
            look = (FAINT, "--") if condition == self.experiment.versus else (_ALONG, "-")
            axes.plot(self._across(times), values[:, column], color=look[0], ls=look[1], lw=1.1, marker="o", ms=2.5)
        low, high = axes.get_ylim()
        if data is not self.activity and (spare := _LEAST_RANGE - (high - low)) > 0:
            axes.set_ylim(low - spare / 2, high + spare / 2)

    def _draw_targets(self, axes: Axes, targets: pd.DataFrame) -> str:
        """Returns the words for the caption."""
        experiment, shown = self.experiment, targets.head(_MOST_TARGETS)
        tested = pd.Index(experiment.data.names)[experiment.usable]
        courses = experiment.profile(experiment.filled[:, tested.get_indexer(shown["target"])])
        base = experiment.versus or "the start"
        if self.is_rhythm and experiment.versus is None:
            courses, base = courses - courses.mean(axis=0), "their own mean"
        lines = [np.c_[self._across(experiment.grid), course] for course in courses.T]
        colours = [_AGAINST if sign < 0 else _ALONG for sign in shown["sign"]]
        axes.add_collection(LineCollection(lines, colors=colours, linewidths=0.6, alpha=0.5))
        axes.axhline(0, color=FAINT, linewidth=0.5)
        axes.autoscale()
        which = "Targets" if len(shown) == len(targets) else f"The first {len(shown)} of {len(targets):,} targets"
        against = "; pink ones go against its activity" if (shown["sign"] < 0).any() else ""
        return f"{which} are drawn as the change from {base}{against}."
