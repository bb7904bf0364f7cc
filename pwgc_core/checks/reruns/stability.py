"""How often each edge returns when a third of the data is left out."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from pwgc_core.checks.assumptions.prevalence import some
from pwgc_core.checks.reruns.followed import HALF, MOST, Followed, edge_codes
from pwgc_core.checks.reruns.resampling import Resample, Resampler
from pwgc_core.checks.reruns.runner import Runner, repeat
from pwgc_core.dataset import Dataset
from pwgc_core.inference.lags import sample_count
from pwgc_core.inference.result import Result
from pwgc_core.runtime.parallel import Progress
from pwgc_core.text import count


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
    def failed(self) -> np.ndarray:
        """For each edge, whether fewer than half the resamples give it."""
        return self.edges["stability"].to_numpy() < HALF

    @property
    def steady(self) -> int:
        """How many edges nearly all resamples give."""
        return int((self.edges["stability"] >= MOST).sum())

    @property
    def text(self) -> str:
        """The finding, in a sentence."""
        reruns = f"{count(self.resamples, 'rerun')} on part of the data"
        if leads := len(self.leads):
            stayed = int((self.leads["stability"] >= HALF).sum())
            return f"{some(stayed, leads, 'lead')} stayed in the top {leads} in half or more of {reruns}."
        if len(self.edges) == 0:
            return "There are no edges whose stability could be measured."
        returned = some(int((~self.failed).sum()), len(self.edges), "edge")
        often = "" if self.failed.all() else f"; {f'{self.steady:,}' if self.steady else 'none'} in {MOST:.0%} or more"
        return f"{returned} returned in at least half of {reruns}{often}."

    def __repr__(self) -> str:
        return f"<Stability: {self.text}>"


def edge_stability(
    result: Result, resamples: int, seed: int, progress: Progress | None = None, client: Any = None
) -> Stability:
    """Repeat the analysis on two thirds of the data, and count how often each edge returns."""
    data, followed, resampler = result.data, Followed.of(result), Resampler.of(result)
    draws = resampler.draws(resamples, seed)
    runs = repeat(result, partial(_resample, resampler, followed), draws, progress, client)
    seen, times = np.unique(np.concatenate(runs), return_counts=True)
    shares = pd.Series(times / len(runs), seen)
    others = shares[shares >= HALF].drop(followed.codes, errors="ignore").sort_values(ascending=False, kind="stable")
    own = _named(data, shares.reindex(followed.codes, fill_value=0.0))
    edges, leads = (own[:0], own) if followed.leads else (own, own[:0])
    return Stability(edges, _named(data, others), len(runs), _scheme(result, resampler, draws, resamples), leads)


def _resample(resampler: Resampler, followed: Followed, pieces: Resample, runner: Runner) -> np.ndarray:
    return followed.found_in(next(runner.results(resampler.dataset(pieces))), less_data=True)


def _named(data: Dataset, shares: pd.Series) -> pd.DataFrame:
    sources, targets = np.divmod(shares.index.to_numpy(int), len(data.names))
    names = np.array(data.names, dtype=object)
    return pd.DataFrame({"source": names[sources], "target": names[targets], "stability": shares.to_numpy(float)})


def _scheme(result: Result, resampler: Resampler, draws: list[Resample], asked: int) -> str:
    lengths, p_max = result.data.lengths, result.p_max
    kept = np.mean([sample_count([stop - start for _, start, stop in pieces], p_max) for pieces in draws])
    how = "by whole replicates where it can" if resampler.by_replicates else "in blocks of time"
    said = [f"Each resample leaves out {1 - kept / sample_count(lengths, p_max):.0%} of the data, {how}."]
    if len(draws) <= asked / 2:
        said.append(f"The {asked:,} draws gave only {len(draws):,} different resamples.")
    if result.graded and len(edge_codes(result)):
        said.append("An edge returns if it is sure or likely there, or among as many best pairs.")
    if result.settings.prior:
        said.append("Every resample has the same prior network, which helps its own edges to return.")
    return " ".join(said)
