"""A result with everything that its exports may mention."""

import inspect
import re
from dataclasses import dataclass
from functools import cached_property
from importlib.metadata import version

import pandas as pd

from pwgc_core.evaluation.comparison import Comparison, compare, fate_keys
from pwgc_core.export.saved import SUFFIX, Analysis
from pwgc_core.inference.result import Result
from pwgc_core.inference.settings import FDR_NAMES, METHOD_NAMES, TEST_NAMES
from pwgc_core.preparation import prepare
from pwgc_core.text import count

CAUTION = (
    "These edges are predictive hypotheses, not proof. An edge says that one variable's past helps to predict "
    "another. A regulator that was not measured, sampling slower than the regulation, or a shared trend or rhythm "
    "can each create an edge or hide one, so confirm those that matter by experiment."
)


@dataclass(frozen=True, eq=False)
class Findings:
    """A result, and the analysis that gave it.

    Attributes:
        gene: The variable on which figures centre.
        stability: source, target and stability, if the bootstrap was run.
        named_only: As for `compare`.
    """

    result: Result
    analysis: Analysis
    gene: str | None = None
    stability: pd.DataFrame | None = None
    named_only: bool = False

    @cached_property
    def comparison(self) -> Comparison | None:
        known = self.analysis.known
        return None if known is None else compare(self.result, known, named_only=self.named_only)

    @cached_property
    def edges(self) -> pd.DataFrame:
        """The result's edges, with their stability and their verdict where those are known."""
        edges, ends = self.result.edges, ["source", "target"]
        if self.stability is not None:
            edges = edges.merge(self.stability[[*ends, "stability"]], how="left", on=ends).fillna({"stability": 0.0})
        if self.comparison:
            edges = edges.merge(self.comparison.edges[[*ends, "verdict"]], how="left", on=ends)
        return edges

    def ranking(self, top: int | None = None) -> pd.DataFrame:
        """The ranking, with each pair's fate."""
        ranking = self.result.ranking(top)
        return ranking.assign(fate=fate_keys(self.result, ranking))

    @property
    def notes(self) -> list[str]:
        judged = [str(self.comparison), *self.comparison.notes] if self.comparison else []
        return [*self.result.notes, *judged]

    @property
    def stem(self) -> str:
        """A safe start for the names of its files."""
        name = re.sub(r"(\.[A-Za-z]\w{1,4}){1,2}$", "", self.analysis.name)
        return re.sub(r"[\W_]+", "_", name)[:60].strip("_").lower() or "analysis"

    @property
    def preparation(self) -> dict[str, object]:
        """The keywords of `prepare` that differ from their defaults."""
        defaults = inspect.signature(prepare).parameters
        return {key: value for key, value in self.analysis.preparation.items() if value != defaults[key].default}

    def settings(self) -> dict[str, str]:
        """The settings as used, in words."""
        used = self.result.settings
        rows = {
            "Data": f"{self.analysis.name}: {self.result.data.describe()}",
            "Preparation": ", ".join(f"{key} = {value!r:.200}" for key, value in self.preparation.items()) or "default",
            "Method": METHOD_NAMES[used.method],
            "Pair test": TEST_NAMES[used.test],
            "Longest delay (p_max)": count(self.result.tests.p_max, "time step"),
            "False discovery rate (alpha)": f"{used.alpha:g}, {FDR_NAMES[used.fdr]}",
            "Links significant both ways": "both dropped" if used.bidirectional == "drop" else "the stronger kept",
            "Possible regulators": "all" if used.regulators is None else f"{len(self.result.tests.sources):,} listed",
        }
        if self.comparison:
            rows["Known network"] = self.analysis.known_name or "given"
        return rows | {"Software": f"pwgc {version('pwgc')}"}

    def methods(self) -> str:
        """A paragraph for the methods section of a paper."""
        result, used = self.result, self.result.settings
        lags = count(result.tests.p_max, "lag")
        sentences = [
            f"A directed network was inferred from time series ({result.data.describe()}) with pwgc {version('pwgc')}.",
            "Each variable was centred and scaled"
            + (", and no lag reached across two series." if len(result.data.series) > 1 else "."),
        ]
        if self.preparation:
            sentences.insert(1, f"The data were prepared with {self.settings()['Preparation']}.")
        if used.regulators is not None:
            sentences.append(f"Only {count(len(result.tests.sources), 'listed regulator')} could be sources.")
        if result.peeling is None:
            sentences.append(
                f"Each variable was regressed on up to {lags} of all possible regulators by the adaptive LASSO, with "
                "the penalty chosen by BIC; false discoveries were not controlled."
            )
        else:
            sentences += self._peeling_sentences(lags)
        sentences.append(
            f"This gave {count(len(result.model.sources), 'edge')}, each called activating or repressing by the sign "
            "of its summed least-squares coefficients. Edges indicate predictive, not necessarily causal, relations."
        )
        return " ".join(sentences)

    def _peeling_sentences(self, lags: str) -> list[str]:
        result, used = self.result, self.result.settings
        test = {
            "paper": f"an asymptotic chi-squared test, with up to {lags} chosen by BIC",
            "exact": f"a least-squares F test of up to {lags}, Bonferroni-corrected for the choice of order",
        }[used.test]
        two_way = "were dropped" if used.bidirectional == "drop" else "kept their stronger direction"
        sentences = [
            f"Granger causality was tested in {count(result.tests.tested, 'ordered pair')} by {test}; "
            f"{result.threshold.significant:,} passed the {FDR_NAMES[used.fdr]} threshold at alpha = {used.alpha:g}.",
            f"Pairs significant both ways {two_way}. Variables were then ordered into "
            f"{count(len(result.layers), 'layer')}, and links explained by a path or a shared ancestor were pruned "
            "(Kinnear and Mazumdar, “Graph Topological Aspects of Granger Causal Network Learning”).",
        ]
        if result.check:
            sentences.append(
                "Each target's regulators were then re-examined by F tests conditional on its other regulators, "
                f"which added {count(len(result.check.added[0]), 'edge')} and removed {len(result.check.removed[0]):,}."
            )
        return sentences

    def python_lines(self) -> str:
        """A script that repeats the analysis from its saved file."""
        used = vars(self.result.settings) | {"regulators": self.analysis.settings.get("regulators")}
        known = self.comparison is not None
        lines = [
            f"from pwgc_core import {'compare, ' * known}infer, load_analysis, prepare",
            "",
            f'saved = load_analysis("{self.stem}{SUFFIX}")  # the saved analysis holds the data as they were read',
            _call("data = prepare", "saved.data", self.preparation),
            _call("result = infer", "data", {key: value for key, value in used.items() if value is not None}),
            "print(result.edges)",
        ]
        if known:
            lines.append(f"print(compare(result, saved.known{', named_only=True' * self.named_only}))")
        return "\n".join(lines) + "\n"


def _call(function: str, first: str, keywords: dict[str, object]) -> str:
    return f"{function}({', '.join([first, *(f'{key}={value!r}' for key, value in keywords.items())])})"
