"""A result with everything that its exports may show."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from pwgc_core.checks.report import CheckReport
from pwgc_core.errors import InputError
from pwgc_core.export.analysis import Analysis
from pwgc_core.export.kept_checks import kept_report
from pwgc_core.export.outcome import outdated
from pwgc_core.export.whole_result import whole_result
from pwgc_core.figures.layout.bands import read_places
from pwgc_core.figures.layout.selection import PRUNED
from pwgc_core.figures.network.describe import network_drawing
from pwgc_core.figures.network.drawing import Drawing
from pwgc_core.figures.network.matrix import pair_matrix
from pwgc_core.figures.print import Described, Pair, picture
from pwgc_core.inference.peeling.fates import Fate
from pwgc_core.inference.result import Result
from pwgc_core.notes import ANY, Remedy
from pwgc_core.runtime.cache import cached_property
from pwgc_core.runtime.memory import require_memory
from pwgc_core.scoring.comparison import Comparison, compare
from pwgc_core.text import count

FIGURES = {
    "network": "Network",
    "pruned": "Network with pruned links",
    "matrix": "Matrix of strength",
    "fates": "Matrix of fates",
    "comparison": "Against the known network",
    "curves": "Precision-recall and ROC",
    "pair": "Why an edge is there, or missing",
}
NEED_KNOWN = ("comparison", "curves")
# The peak for one pair while the ranking is sorted.
_PAIR_BYTES = 48


def chosen_view(chosen: Mapping[str, Any], gene: str | None) -> dict[str, Any]:
    """Keywords for `network_drawing`, from what was `chosen` in the app: its scratch, or a saved analysis's extras."""
    layout = chosen.get("layout") if gene is None else chosen.get("gene_layouts", {}).get(gene)
    options = {
        key: value for key, value in chosen.get("drawing", {}).items() if key in ("up", "down", "pruned", "more")
    }
    before = read_places(chosen.get("places", {}).get(gene or "", {}))
    return options | {"before": before, "layout": (layout or {}) if chosen.get("view") == "Draggable" else {}}


@dataclass(frozen=True, eq=False)
class Findings:
    """A result, and the analysis that gave it.

    Attributes:
        gene: The variable on which figures centre.
        view: Keywords for `network_drawing`, so that the figure is the one on screen. They add to those that
            the analysis was saved with.
        pair: The source and target that the figure "pair" explains.
    """

    result: Result
    analysis: Analysis
    gene: str | None = None
    view: dict[str, Any] = field(default_factory=dict)
    pair: tuple[str, str] | None = None

    @cached_property
    def comparison(self) -> Comparison | None:
        known = self.analysis.known
        return None if known is None else compare(self.result, known, named_only=self.analysis.named_only)

    @cached_property
    def edges(self) -> pd.DataFrame:
        """The result's edges, with their stability and their verdict where those are known."""
        edges, ends = self.result.edges, ["source", "target"]
        if stability := self.report.stability:
            edges = edges.merge(stability.edges[[*ends, "stability"]], how="left", on=ends)
        if self.comparison:
            edges = edges.merge(self.comparison.edges[[*ends, "verdict"]], how="left", on=ends)
        return edges

    def ranking_rows(self, top: int | None) -> int:
        return min(top or self.result.ranked_pairs, self.result.ranked_pairs)

    def ranking(self, top: int | None = None) -> pd.DataFrame:
        """`Result.ranking` with each pair's fate, in columns compact enough for a whole genome."""
        result, rows = self.result, self.ranking_rows(top)
        require_memory(
            _PAIR_BYTES * (1 + 3 * result.method.ranks_itself) * rows,
            f"A ranking of {count(rows, 'pair')}",
            "Ask for only its top.",
        )
        top_pairs = result.best(rows)
        best = top_pairs.sources, top_pairs.targets
        sources, targets = (pd.Categorical.from_codes(ends, result.data.names) for ends in best)
        fates = pd.Categorical.from_codes(result.fate[best].astype(np.int8), [fate.key for fate in Fate])
        more = {
            name: pd.Categorical(values) if values.dtype.kind == "U" else values
            for name, values in result.ranking_columns(top_pairs).items()
        }
        return pd.DataFrame({"source": sources, "target": targets, "score": top_pairs.scores, **more, "fate": fates})

    @cached_property
    def report(self) -> CheckReport:
        """The checks, as on the app's pages. Their verdict goes with every export that has room for it."""
        return kept_report(self.result, self.analysis.extras)

    @property
    def notes(self) -> list[str]:
        """All but the verdict."""
        judged = [str(self.comparison), *self.comparison.notes] if self.comparison else []
        return list(dict.fromkeys([*self.report.verdict.beside(self.result.notes), *judged, *outdated(self.result)]))

    def saved(self) -> Analysis:
        """The analysis with all that is saved of its result."""
        analysis, result, then = self.analysis, self.result, self.analysis.current_outcome
        if then is not None and then.whole is not None and then.whole.parts["sources"] is result.sources:
            return analysis  # the result is the one that it was opened with
        whole = whole_result(result, self.report.verdict, self.gene, analysis.known)
        return replace(analysis, outcome=analysis.outcome_of(result, whole))

    @property
    def figures(self) -> list[str]:
        """The keys of the `FIGURES` that there is something to draw for."""
        possible = {
            "pruned": self.result.method.uses_peeling(),
            "fates": not self.result.graded,
            "comparison": self.comparison is not None,
            "curves": self.comparison is not None and self.comparison.curves is not None,
            "pair": self.pair is not None,
        }
        return [name for name in FIGURES if possible.get(name, True)]

    def picture(self, figure: str, form: str, *, warn: bool = True) -> bytes:
        warning = self.report.verdict.caption if warn else ""
        return picture(self._described(figure), form, fates=figure == "fates", warning=warning)

    def _described(self, figure: str) -> Described:
        if figure in ("matrix", "fates"):
            return pair_matrix(self.result, focus=self.gene)
        if figure == "pair":
            if self.pair is None or self.pair[0] == self.pair[1]:
                raise InputError("The figure 'pair' needs two different variables.", Remedy("Name them", pair=ANY))
            return Pair(self.result, *self.pair)
        if figure == "curves" and self.comparison:
            return self.comparison
        overlay: dict[str, dict[str, Any]] = {
            "pruned": {"pruned": PRUNED},
            "comparison": {"pruned": (), "comparison": self.comparison},
        }
        return self.drawing(**overlay.get(figure, {}))

    def drawing(self, **overlay: Any) -> Drawing:
        """The network as it is on screen."""
        view = chosen_view(self.analysis.extras, self.gene) | self.view | overlay
        return network_drawing(self.result, focus=self.gene, **view)
