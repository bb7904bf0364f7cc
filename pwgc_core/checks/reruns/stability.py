"""How often each edge returns when a third of the data is left out."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pwgc_core.checks.assumptions.prevalence import some
from pwgc_core.checks.reruns.designs import WHOLE_FROM, draw_by_design, resampled
from pwgc_core.checks.reruns.followed import Followed
from pwgc_core.checks.reruns.resampling import Piece, by_replicates, draw_pieces, why_not_resampled
from pwgc_core.checks.reruns.runner import Runner, repeat, rerun_settings, uses_times
from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.inference.course import replicate_groups
from pwgc_core.inference.lags import largest_order, sample_count
from pwgc_core.inference.pairwise.all_pairs import choose_tests
from pwgc_core.inference.result import Result
from pwgc_core.inference.settings import Settings
from pwgc_core.runtime.parallel import Progress
from pwgc_core.text import count

STABLE = 0.8
FRAGILE = 0.5
_TRIAL_DRAWS = 20
_TOO_SHORT_FOR_COURSE = (
    "The series are too short to measure stability: with a third left out, too little remains beside the time "
    "course. Add time points or replicates."
)


@dataclass(frozen=True, eq=False, repr=False)
class Stability:
    """What `edge_stability` found.

    Attributes:
        edges: The result's edges, in its order: source, target and stability (the share of resamples with the edge).
        others: Pairs that are not in the result, but are edges in at least half the resamples.
        resamples: How many different resamples were analysed.
        scheme: What a resample left out, in a sentence.
        leads: If the recommended method found no edge, its best pairs, and how often each stayed among as many best.
    """

    edges: pd.DataFrame
    others: pd.DataFrame
    resamples: int
    scheme: str
    leads: pd.DataFrame

    @property
    def text(self) -> str:
        """The finding, in a sentence or two."""
        shares, reruns = self.edges["stability"], f"{count(self.resamples, 'rerun')} on part of the data"
        if leads := len(self.leads):
            stayed = int((self.leads["stability"] >= FRAGILE).sum())
            return f"{some(stayed, leads, 'lead')} stayed in the top {leads} in half or more of {reruns}."
        if len(shares) == 0:
            return "There are no edges whose stability could be measured."
        stable, fragile = int((shares >= STABLE).sum()), int((shares < FRAGILE).sum())
        return f"{some(stable, len(shares), 'edge')} returned in at least {STABLE:.0%} of {reruns}" + (
            f"; {fragile:,} returned in fewer than half." if fragile else "."
        )

    def __repr__(self) -> str:
        return f"<Stability: {self.text}>"


def edge_stability(
    result: Result, resamples: int, seed: int, progress: Progress | None = None, client: Any = None
) -> Stability:
    """Repeat the analysis on two thirds of the data, and count how often each edge returns.

    Whole replicates are left out if there are three or more, and otherwise blocks of time; `draw_by_design` has the
    rule where a course is fitted. Equal resamples are analysed once: three replicates allow only three.
    """
    data, followed, groups = result.data, Followed.of(result), _groups(result)
    draws = _draws(result, groups, resamples, seed)
    shared = data, groups, rerun_settings(result), followed
    runs = repeat(
        _resample, shared, draws, variables=len(data.names), doing="Resampling", progress=progress, client=client
    )
    seen, times = np.unique(np.concatenate(runs), return_counts=True)
    shares = pd.Series(times / len(runs), seen)
    others = shares[(shares >= FRAGILE) & ~shares.index.isin(followed.codes)].sort_values(
        ascending=False, kind="stable"
    )
    own = _named(data, shares.reindex(followed.codes, fill_value=0.0))
    edges, leads = (own[:0], own) if followed.leads else (own, own[:0])
    return Stability(edges, _named(data, others), len(runs), _scheme(result, groups, draws, resamples), leads)


def why_no_stability(result: Result) -> str:
    """Why it cannot be measured; empty if it can."""
    if (reason := why_not_resampled(result.data.lengths, result.p_max)) or not uses_times(result):
        return reason
    groups = _groups(result)
    draws = _draws(result, groups, _TRIAL_DRAWS, 0)
    lengths = [[stop - start for _, start, stop in pieces] for pieces in draws]
    enough = len(draws) > 1 and all(map(largest_order, lengths))
    if enough and not result.method.allows_for_course:
        parts = (resampled(result.data, groups, pieces) for pieces in draws)
        try:
            enough = all(choose_tests(part, result.settings)[1] == result.p_max for part in parts)
        except InputError:
            enough = False
    return "" if enough else _TOO_SHORT_FOR_COURSE


def _groups(result: Result) -> np.ndarray:
    return replicate_groups(result.data) if uses_times(result) else np.zeros(len(result.data.series), int)


def _draws(result: Result, groups: np.ndarray, resamples: int, seed: int) -> list[tuple[Piece, ...]]:
    data, p_max, rng = result.data, result.p_max, np.random.default_rng(seed)
    if uses_times(result):
        return list(dict.fromkeys(draw_by_design(data, groups, p_max, rng) for _ in range(resamples)))
    return list(dict.fromkeys(draw_pieces(data.lengths, p_max, result.settings.test, rng) for _ in range(resamples)))


def _resample(
    shared: tuple[Dataset, np.ndarray, Settings, Followed], pieces: tuple[Piece, ...], runner: Runner
) -> np.ndarray:
    data, groups, settings, followed = shared
    return followed.found_in(runner.rerun(resampled(data, groups, pieces), settings), less_data=True)


def _named(data: Dataset, shares: pd.Series) -> pd.DataFrame:
    sources, targets = np.divmod(shares.index.to_numpy(int), len(data.names))
    names = np.array(data.names, dtype=object)
    return pd.DataFrame({"source": names[sources], "target": names[targets], "stability": shares.to_numpy(float)})


def _scheme(result: Result, groups: np.ndarray, draws: list[tuple[Piece, ...]], asked: int) -> str:
    lengths, p_max = result.data.lengths, result.p_max
    kept = np.mean([sample_count([stop - start for _, start, stop in pieces], p_max) for pieces in draws])
    whole = np.bincount(groups).max() >= WHOLE_FROM if uses_times(result) else by_replicates(lengths, p_max)
    how = "by whole replicates where it can" if whole else "in blocks of time"
    said = [f"Each resample leaves out {1 - kept / sample_count(lengths, p_max):.0%} of the data, {how}."]
    if len(draws) <= asked / 2:
        said.append(f"The {asked:,} draws gave only {len(draws):,} different resamples.")
    if result.method.ranks_itself and len(result.sources):
        said.append("An edge returns if it is more likely than not there, or among as many best pairs.")
    if result.settings.prior:
        said.append("Every resample has the same prior network, which helps its own edges to return.")
    return " ".join(said)
