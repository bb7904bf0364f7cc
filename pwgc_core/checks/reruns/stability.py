"""How often each edge returns when a third of the data is left out."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pwgc_core.checks.assumptions.prevalence import some
from pwgc_core.checks.reruns.resampling import Piece, by_replicates, draw_pieces, windows_to_leave
from pwgc_core.checks.reruns.runner import Runner, edge_codes, repeat, table_codes
from pwgc_core.dataset import Dataset
from pwgc_core.inference.lags import sample_count
from pwgc_core.inference.result import Result
from pwgc_core.inference.settings import Settings
from pwgc_core.runtime.parallel import Progress
from pwgc_core.text import count

STABLE = 0.8
FRAGILE = 0.5


@dataclass(frozen=True, eq=False, repr=False)
class Stability:
    """What `edge_stability` found.

    Attributes:
        edges: The result's edges, in its order: source, target and stability (the share of resamples with the edge).
        others: Pairs that are not in the result, but are edges in at least half the resamples.
        resamples: How many different resamples were analysed.
        scheme: What a resample left out, in a sentence.
    """

    edges: pd.DataFrame
    others: pd.DataFrame
    resamples: int
    scheme: str

    @property
    def text(self) -> str:
        """The finding, in a sentence or two."""
        shares = self.edges["stability"]
        if len(shares) == 0:
            return "There are no edges whose stability could be measured."
        stable, fragile = int((shares >= STABLE).sum()), int((shares < FRAGILE).sum())
        return (
            f"{some(stable, len(shares), 'edge')} returned in at least {STABLE:.0%} of "
            f"{count(self.resamples, 'rerun')} on part of the data"
            + (f"; {fragile:,} returned in fewer than half." if fragile else ".")
        )

    def __repr__(self) -> str:
        return f"<Stability: {self.text}>"


def edge_stability(
    result: Result, resamples: int, seed: int, progress: Progress | None = None, client: Any = None
) -> Stability:
    """Repeat the analysis on two thirds of the data, and count how often each edge returns.

    Whole replicates are left out if there are three or more, and otherwise blocks of time. Equal resamples are
    analysed once: three replicates allow only three.
    """
    data, settings, codes = result.data, result.settings, table_codes(result)
    rng, p_max = np.random.default_rng(seed), result.tests.p_max
    draws = list(dict.fromkeys(draw_pieces(data.lengths, p_max, settings.test, rng) for _ in range(resamples)))
    shared = data, settings
    runs = repeat(
        _resample, shared, draws, variables=len(data.names), doing="Resampling", progress=progress, client=client
    )
    seen, times = np.unique(np.concatenate(runs), return_counts=True)
    shares = pd.Series(times / len(runs), seen)
    others = shares[(shares >= FRAGILE) & ~shares.index.isin(codes)].sort_values(ascending=False, kind="stable")
    edges = _named(data, shares.reindex(codes, fill_value=0.0))
    return Stability(edges, _named(data, others), len(runs), _scheme(data, p_max, len(runs), resamples))


def _resample(shared: tuple[Dataset, Settings], pieces: tuple[Piece, ...], runner: Runner) -> np.ndarray:
    data, settings = shared
    return edge_codes(runner.rerun(data, [data.series[series][start:stop] for series, start, stop in pieces], settings))


def _named(data: Dataset, shares: pd.Series) -> pd.DataFrame:
    sources, targets = np.divmod(shares.index.to_numpy(int), len(data.names))
    names = np.array(data.names, dtype=object)
    return pd.DataFrame({"source": names[sources], "target": names[targets], "stability": shares.to_numpy(float)})


def _scheme(data: Dataset, p_max: int, different: int, asked: int) -> str:
    share = windows_to_leave(data.lengths, p_max) / sample_count(data.lengths, p_max)
    how = "by whole replicates where it can" if by_replicates(data.lengths, p_max) else "in blocks of time"
    only = f" The {asked:,} draws gave only {different:,} different resamples." if different <= asked / 2 else ""
    return f"Each resample leaves out {share:.0%} of the data, {how}.{only}"
