"""Everything needed to repeat an analysis."""

import inspect
import io
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.export.kept_checks import KeptChecks
from pwgc_core.export.outcome import SOFTWARE as SOFTWARE
from pwgc_core.export.outcome import Outcome, WholeResult, signed_edges
from pwgc_core.export.question import SAMPLE_CHOICES, Answer, Asked, Prior, Question, answer
from pwgc_core.inference.pairwise.all_pairs import run_pair_tests
from pwgc_core.inference.pipeline import decide, prepare_for
from pwgc_core.inference.result import Result
from pwgc_core.inference.settings import Settings
from pwgc_core.preparation import prepare
from pwgc_core.runtime.cache import cached_property
from pwgc_core.runtime.parallel import Progress

if TYPE_CHECKING:
    from pwgc_core.conditions.result import Contrast
    from pwgc_core.response.regulators import Activities

PREPARATION_DEFAULTS = {
    name: parameter.default for name, parameter in inspect.signature(prepare).parameters.items() if name != "data"
}


@dataclass(frozen=True, eq=False)
class Part:
    """One thing that a user of the app gave: a file, or something chosen or typed. See `workspace/inputs.py`.

    Attributes:
        options: Keywords for `read_table` or `prepare`.
        value: What was read from a list or a network, or was given without a file. `notes` say how, or why not.
    """

    kind: str
    name: str = ""
    file: io.BytesIO | Path | None = None
    options: dict[str, Any] = field(default_factory=dict)
    value: Any = None
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Draft:
    """The `cells` typed in a table, by row name and column, and the fingerprint of the part last `sent` from them."""

    cells: dict[tuple[str, str], str] = field(default_factory=dict)
    sent: str = ""


@dataclass(frozen=True, eq=False)
class SourceFiles:
    """The tables that the data were read from, the keywords for `read_table`, and all the `parts` of the workspace.

    What is not in use yet is here too: the parts that are `waiting` for an answer, which are new data unless a
    `correction` says what they change, and the `drafts`, by the table's name and the kind of part.
    """

    files: list[Any]
    options: dict[str, Any] = field(default_factory=dict)
    parts: list[Part] = field(default_factory=list)
    waiting: list[Part] = field(default_factory=list)
    correction: str | None = None
    drafts: dict[tuple[str, str], Draft] = field(default_factory=dict)


@dataclass(frozen=True)
class Pin:
    """An earlier result's edges, with its settings as `chosen` in the sidebar and as `used`.

    Its `sources` were tested on its `targets`; None if that was not recorded.
    """

    edges: pd.DataFrame
    chosen: Settings
    used: Settings
    preparation: dict[str, Any]
    sources: list[str] | None = None
    targets: list[str] | None = None


@dataclass(frozen=True)
class ChosenSides:
    """The names of two sides to compare, and the labels of each one's series.

    Without labels, the first is the data's chosen series, and the second is the extra ``"second_data"``.
    With `any_series` the labels hold whatever series the preparation chooses, as they did in format 2.
    """

    names: list[str]
    first: list[str] | None = None
    second: list[str] | None = None
    any_series: bool = False


# What is saved beside the analysis itself, with its type. The app holds each in its workspace's scratch, by this name.
# A value may be made of plain types, dataclasses, DataFrames, Datasets and files. Put a large one in a frozen dataclass
# or a DataFrame, and replace it to change it: the app then writes it once, and not after every click.
EXTRAS: dict[str, Any] = {
    "gene": str,
    "pin": Pin,
    "sides": ChosenSides,
    "second_data": Dataset,
    "view": Literal["Layered", "Draggable", "Matrix"],
    "drawing": dict[str, bool | int | str | list[str] | None],
    "places": dict[str, dict[str, list[float]]],  # of the whole network (""), or round a gene
    "layout": dict[str, list[float]],
    "gene_layouts": dict[str, dict[str, list[float]]],
    "question": Question,
    "response_prior": Prior,
    "answer": Answer,
    "checks": KeptChecks,
}


@dataclass(frozen=True, eq=False)
class Analysis:
    """Data, and the choices that lead from them to a result.

    Attributes:
        name: The data's name.
        data: As read, before preparation.
        preparation, settings: The keywords for `prepare` and for `infer`.
        known: The known network, or None; `known_name` says where it came from, and `named_only` is for `compare`.
        origin: Where the data came from, for `python_lines`. It is not saved, and not public.
        outcome: What it gave when it was saved, if it was; not public. See `result`.
        source: The files behind `data`, so that their reading can be corrected. Only kept work holds them; not public.
        extras: Some of the `EXTRAS`; not public.
    """

    name: str
    data: Dataset
    preparation: dict[str, Any] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)
    known: pd.DataFrame | None = None
    known_name: str = ""
    named_only: bool = False
    origin: dict[str, Any] = field(default_factory=dict, repr=False)
    outcome: Outcome | None = field(default=None, repr=False)
    source: SourceFiles | None = field(default=None, repr=False)
    extras: dict[str, Any] = field(default_factory=dict, repr=False)

    @cached_property
    def result(self) -> Result:
        """The result as it was saved, with the same edges whatever this release would find. If none was, `run`."""
        outcome = self.current_outcome
        return self.run() if outcome is None else outcome.as_saved(self.prepared, infer_prepared)

    def run(self, *, progress: Progress | None = None, client: Any = None) -> Result:
        """Compute the result again. If it has other edges than were saved, its last note says so."""
        settings = Settings(**self.settings)
        result = infer_prepared(prepare_for(settings.method, self.data, self.preparation), settings, progress, client)
        return result if self.current_outcome is None else self.current_outcome.noting_drift(result)

    @property
    def current_outcome(self) -> Outcome | None:
        """The `outcome`, unless the data or a choice has changed since."""
        then, now = self.outcome, (self.data, chosen_preparation(self.preparation), Settings(**self.settings))
        return then if then is not None and (then.data, then.preparation, then.settings) == now else None

    def prepared(self) -> Dataset:
        """The data as the saved edges need them: today's choice of the most variable genes may be another."""
        method, outcome = Settings(**self.settings).method, self.current_outcome
        data = prepare_for(method, self.data, self.preparation)
        linked = set() if outcome is None else {*outcome.edges["source"], *outcome.edges["target"]}
        if self.preparation.get("top_variable") and (missing := linked.intersection(self.data.names) - {*data.names}):
            return prepare_for(method, self.data, self.preparation | {"genes": [*data.names, *sorted(missing)]})
        return data

    def outcome_of(self, result: Result, whole: WholeResult | None = None) -> Outcome:
        """What is saved of the `result` that this analysis gave."""
        used = {"lengths": result.data.lengths} | {key: vars(result.settings)[key] for key in ("test", "p_max", "fdr")}
        choices = self.data, chosen_preparation(self.preparation), Settings(**self.settings)
        return Outcome(*choices, signed_edges(result), used, whole=whole)

    @property
    def responses(self) -> pd.DataFrame:
        """The table that `responses` gave when it was saved; if none was, it is computed."""
        return self.answer().genes.as_table()

    @property
    def activities(self) -> "Activities":
        """What `activities` gave when it was saved; if only its prior was, it is computed."""
        if self.asked.prior is None or (found := self.answer().activities) is None:
            raise InputError("This analysis holds no prior network. Give one to activities, with its data.")
        return found

    @property
    def prior(self) -> pd.DataFrame | None:
        """The network that `activities` was given."""
        return None if self.asked.prior is None else self.asked.prior.edges

    @property
    def has_response(self) -> bool:
        """Whether its response was looked at, so that reports and scripts hold it."""
        return any(self.extras.get(name) is not None for name in ("question", "answer"))

    @property
    def asked(self) -> Asked:
        """All that the answer about its response depends on."""
        question, prior = self.extras.get("question") or Question(), self.extras.get("response_prior")
        samples = (tuple(self.preparation.get(key) or ()) for key in SAMPLE_CHOICES)
        return Asked(self.data, question, prior, self.settings.get("alpha", Settings.alpha), *samples)

    @property
    def current_answer(self) -> Answer | None:
        """The extra ``"answer"``, unless something that it depends on has changed since."""
        then = self.extras.get("answer")
        return then if then is not None and then.asked == self.asked else None

    def answer(self, *, progress: Progress | None = None) -> Answer:
        """What responds and, given a prior, which regulators drive it. It is computed once, and kept in `extras`."""
        self.extras["answer"] = self.current_answer or answer(self.asked, self.extras.get("answer"), progress)
        return self.extras["answer"]

    def contrast(self, *, progress: Progress | None = None, client: Any = None) -> "Contrast":
        """Run the comparison of two conditions that was saved with it."""
        from pwgc_core.conditions.pipeline import contrast_within

        sides, other = self.extras.get("sides"), self.extras.get("second_data")
        if sides is None or (sides.second is None and other is None):
            raise InputError("This analysis holds no comparison. Give two sides to contrast.")
        preparation = self.preparation | ({"series": None} if sides.any_series else {})
        chosen = [sides.first, sides.second], other, sides.names, preparation, Settings(**self.settings)
        return contrast_within(self.data, *chosen, progress=progress, client=client)


def chosen_preparation(preparation: dict[str, Any]) -> dict[str, Any]:
    """The keywords of `prepare` that differ from their defaults, in its order."""
    return {
        key: preparation[key] for key, usual in PREPARATION_DEFAULTS.items() if preparation.get(key, usual) != usual
    }


def file_stem(name: str) -> str:
    """A safe start for the names of the files that come from data of this name."""
    name = re.sub(r"(\.[A-Za-z]\w{1,4}){1,2}$", "", name)
    return re.sub(r"[\W_]+", "_", name)[:50].strip("_") or "analysis"


def infer_prepared(data: Dataset, settings: Settings, progress: Progress | None = None, client: Any = None) -> Result:
    """Unlike `infer`, it lets a setting lie idle, as the app does while another method is tried."""
    tests = run_pair_tests(data, settings, progress=progress, client=client)
    return decide(tests, settings, progress=progress, client=client)
