"""Which edges remain at other values of alpha and p_max."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from pwgc_core.checks.assumptions.prevalence import some
from pwgc_core.checks.reruns.followed import HALF, edge_codes, found_edges, table_codes
from pwgc_core.checks.reruns.runner import Runner, repeat
from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.inference.pairwise.all_pairs import choose_tests
from pwgc_core.inference.result import Result
from pwgc_core.inference.settings import Settings
from pwgc_core.runtime.parallel import Progress
from pwgc_core.text import count

_FULL_GRID_UP_TO = 1000  # variables


@dataclass(frozen=True, eq=False, repr=False)
class Sweep:
    """What `settings_sweep` found.

    Attributes:
        grid: One row a setting: p_max, alpha, edges (how many it gives) and shared (how many of them the result has).
        edges: The result's edges, in its order: source, target and share (of the settings that give the edge).
        present: Whether each [row of `edges`, row of `grid`] is an edge.
    """

    grid: pd.DataFrame
    edges: pd.DataFrame
    present: np.ndarray

    @property
    def failed(self) -> np.ndarray:
        """For each edge, whether fewer than half the settings give it."""
        return self.edges["share"].to_numpy() < HALF

    @property
    def text(self) -> str:
        """The finding, in a sentence or two."""
        fewest, most = self.grid["edges"].min(), self.grid["edges"].max()
        span = ("" if fewest == most else f"{fewest:,} to ") + count(most, "edge")
        varied = " and ".join(name for name in ("alpha", "p_max") if self.grid[name].nunique() > 1) or "alpha and p_max"
        said = f"Across {count(len(self.grid), 'setting')} of {varied}, the network has {span}."
        if len(self.edges) == 0:
            return said
        remained = some(int((~self.failed).sum()), len(self.edges), "edge")
        return f"{said} {remained} found here remained in at least half of them."

    def __repr__(self) -> str:
        return f"<Sweep: {self.text}>"


def settings_sweep(
    result: Result, levels: list[float], orders: list[int], progress: Progress | None = None, client: Any = None
) -> Sweep:
    """Repeat the analysis at every combination of these values of alpha and p_max."""
    own = found_edges(result)[["source", "target"]]
    codes = table_codes(result, own)
    runs = repeat(result, partial(_at_order, result.data, levels), orders, progress, client)
    found = [edges for by_alpha in runs for edges in by_alpha]
    present = np.column_stack([np.isin(codes, edges) for edges in found])
    grid = pd.MultiIndex.from_product([orders, levels], names=["p_max", "alpha"]).to_frame(index=False)
    grid = grid.assign(edges=[len(edges) for edges in found], shared=present.sum(axis=0))
    return Sweep(grid, own.assign(share=present.mean(axis=1)), present)


def sweep_grid(
    result: Result, alphas: Iterable[float] | None = None, p_maxes: Iterable[int] | None = None
) -> tuple[list[float], list[int]]:
    """The alphas and the values of p_max to sweep: those given, or else some round the result's own."""
    settings, p_max = result.settings, result.p_max
    levels, orders = {0.01, 0.05, 0.1}, {p_max // 2, p_max, max(p_max + 1, p_max * 3 // 2)}
    if len(result.data.names) <= _FULL_GRID_UP_TO:
        strictest = 0.02 if result.graded else 0.001  # 0.001 would ask for more certainty than the model ever claims
        levels, orders = levels | {strictest, 0.2}, orders | {p_max * 3 // 4, max(p_max + 2, 2 * p_max)}
    # Values that give the method the same delays would only repeat one answer, which would then look steady.
    by_delay = {result.method.longest_delay(result.data, order): order for order in [*sorted(orders - {0}), p_max]}
    if alphas is None:
        alphas = {settings.alpha} | (levels if result.method.uses_alpha else set())
    wanted = _checked("p_max", by_delay.values() if p_maxes is None else p_maxes)
    most = choose_tests(result.data, replace(settings, p_max=wanted[-1]))[1]
    if p_maxes is not None and wanted[-1] > most:
        raise InputError(f"These series cannot carry p_max = {wanted[-1]}. Sweep values of {most} or less.")
    return _checked("alpha", alphas), [order for order in wanted if order <= most]


def _checked(name: str, values: Any) -> list[Any]:
    given = list(values) if isinstance(values, Iterable) else [values]
    if not given or None in given:
        raise InputError(f"The sweep needs at least one value of {name}. Give some, or leave the list out.")
    return sorted({getattr(Settings(**{name: value}), name) for value in given})


def _at_order(data: Dataset, alphas: list[float], p_max: int, runner: Runner) -> list[np.ndarray]:
    return list(map(edge_codes, runner.results(data, alphas, p_max=p_max)))
