"""What an analysis gave when it was saved, and how that becomes a `Result` again."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version
from typing import Any

import pandas as pd

from pwgc_core.dataset import Dataset
from pwgc_core.export.saved_edges import SavedEdges
from pwgc_core.inference.methods.interface import Method
from pwgc_core.inference.result import Result
from pwgc_core.inference.settings import Settings
from pwgc_core.notes import Note, Remedy, coded
from pwgc_core.text import count

SOFTWARE = f"pwgc {version('pwgc')}"
Infer = Callable[[Dataset, Settings], Result]  # of prepared data


@dataclass(frozen=True, eq=False)
class WholeResult:
    """A `Result` without its fit: the prepared data, the settings as used, its `PARTS`, and its checks' `Verdict`."""

    data: Dataset
    settings: Settings
    parts: dict[str, Any]
    verdict: Any


@dataclass(frozen=True, eq=False)
class Outcome:
    """The edges that an analysis had, and what gave them.

    Attributes:
        data, preparation, settings: The choices of that analysis; the outcome holds only as long as they do.
        edges: source, target and sign.
        used: The prepared `lengths`, and the `test`, `p_max` and `fdr` that were used.
        whole: None in formats 1 and 2 and in kept work, which hold only the edges.
    """

    data: Dataset
    preparation: dict[str, Any]
    settings: Settings
    edges: pd.DataFrame
    used: dict[str, Any]
    software: str = SOFTWARE
    whole: WholeResult | None = None

    def as_saved(self, prepare: Callable[[], Dataset], infer: Infer) -> Result:
        """The result with the saved edges. If it was saved whole, nothing is computed until its fit is asked for."""
        if (whole := self.whole) is not None:
            from pwgc_core.checks.report import restore_verdict  # the app's first picture needs no checks

            result = Result(whole.data, whole.settings, partial(self._refit, whole, infer), **whole.parts)
            restore_verdict(result, whole.verdict)
            return result
        today = infer(prepare(), self.settings)
        return Result(today.data, today.settings, self._pinned(today)) if self._drift(today) else today

    def noting_drift(self, today: Result) -> Result:
        """`today`, with a warning among its notes if its edges are not those that were saved."""
        if not (drift := self._drift(today)):
            return today
        note = Note("edges_changed", f"{drift} These are today's edges.", severity="warning")
        return Result(today.data, today.settings, today.fit(), notes=[*today.notes, note])

    def _refit(self, whole: WholeResult, infer: Infer) -> Method:
        today = infer(whole.data, self.settings)
        return today.fit() if signed_edges(today).equals(self.edges) else self._pinned(today)

    def _pinned(self, today: Result) -> Method:
        sources, targets = (pd.Index(today.data.names).get_indexer(self.edges[end]) for end in ("source", "target"))
        present, notes = (sources >= 0) & (targets >= 0), list[str]()
        if drift := self._drift(today):
            shown = "The saved edges are shown" + ("" if present.all() else ", but for those of variables set aside")
            text = f"{drift} {shown}; what was not saved with them is today's."
            notes = [Note("edges_outdated", text, Remedy("Compute it again", recompute=True), severity="warning")]
        signs = self.edges["sign"].to_numpy()
        return SavedEdges(today.fit(), sources[present], targets[present], signs[present], notes)

    def _drift(self, today: Result) -> str:
        now, then = (set(edges.itertuples(index=False)) for edges in (signed_edges(today), self.edges))
        if now == then:
            return ""
        return (
            f"When {self.software} saved this analysis it had {count(len(then), 'edge')}. With the same data and "
            f"settings, this release lacks {len(then - now):,} of them and finds {len(now - then):,} more."
        )


def outdated(result: Result) -> list[Note]:
    """The warning that today's code gives other edges than this saved `result`, once that is known."""
    is_pinned = result.has("fit") and isinstance(result.fit(), SavedEdges)
    return coded(result.fit().notes(), "edges_outdated") if is_pinned else []


def signed_edges(result: Result) -> pd.DataFrame:
    """source, target and sign, without the cost of the whole table of edges."""
    names = pd.Index(result.data.names)
    return pd.DataFrame({"source": names[result.sources], "target": names[result.targets], "sign": result.signs})
