"""What is asked of an experiment's response, and the answer that is kept with an analysis.

The app's first picture loads this module, so `pwgc_core.response` is imported only when something is computed.
"""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from pwgc_core.dataset import Dataset
from pwgc_core.runtime.parallel import Progress
from pwgc_core.samples import Sample

if TYPE_CHECKING:
    from pwgc_core.response.experiment import Experiment
    from pwgc_core.response.genes import Responses
    from pwgc_core.response.regulators import Activities

# Of the keywords of `prepare`, a response heeds only these. It needs all genes, and scales them in its own way.
SAMPLE_CHOICES = ("series", "leave_out")


@dataclass(frozen=True)
class Question:
    """The keywords that `responses` and `activities` share."""

    condition: str | None = None
    versus: str | None = None
    period: float | Literal["auto"] | None = "auto"


@dataclass(frozen=True, eq=False)
class Prior:
    """The signed network for `activities`, as `read_network` gives it, with its file's name and how that was read."""

    edges: pd.DataFrame
    name: str
    notes: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, table: pd.DataFrame, name: str) -> "Prior":
        """Other columns are left out, since they may be confidential or of a type that cannot be saved."""
        edges = table.filter(["source", "target", "sign"]).astype({"source": str, "target": str})
        return cls(edges, name, list(table.attrs.get("notes", [])))


@dataclass(frozen=True)
class Asked:
    """All that an answer depends on. Data and priors are equal only if they are the same object."""

    data: Dataset
    question: Question
    prior: Prior | None
    alpha: float
    series: tuple[str, ...] = ()
    leave_out: tuple[str, ...] = ()

    def samples(self) -> Dataset:
        """The data as read, less the series and samples that were left out."""
        from pwgc_core.response.genes import choose_samples

        return choose_samples(self.data, self.series or None, self.leave_out or None)

    def experiment(self) -> "Experiment":
        from pwgc_core.response.experiment import choose_experiment

        return choose_experiment(self.samples(), self.question.condition, self.question.versus)


@dataclass(frozen=True, eq=False)
class Answer:
    """What was `found`: the regulators if a prior was given, and else only the genes. It is saved without `asked`."""

    asked: Asked
    found: "Responses | Activities"

    @property
    def activities(self) -> "Activities | None":
        return self.found if hasattr(self.found, "regulators") else None  # type: ignore[return-value]

    @property
    def genes(self) -> "Responses":
        return self.activities.genes if self.activities else self.found  # type: ignore[return-value]

    @property
    def summary(self) -> str:
        return self.activities.summary if self.activities else self.genes.summary(self.asked.alpha)


def sample_extras(sample: Sample) -> dict[str, Any]:
    """The question and the prior that a sample opens with, if it has any."""
    if sample.compared is None:
        return {}
    prior = Prior(pd.read_csv(sample.prior_path, sep="\t"), sample.prior_path.name)
    return {"question": Question(*sample.compared), "response_prior": prior}


def answer(asked: Asked, earlier: Answer | None = None, progress: Progress | None = None) -> Answer:
    """Compute it. If an `earlier` answer differs only in alpha, nothing is tested again."""
    from pwgc_core.response.genes import fit_genes
    from pwgc_core.response.regulators import activities

    if earlier is not None and replace(earlier.asked, alpha=asked.alpha) == asked:
        if earlier.activities is None:
            return Answer(asked, earlier.found)
        if earlier.activities.fit is not None:
            return Answer(asked, earlier.activities.at(asked.alpha))
    if asked.prior is None:
        return Answer(asked, fit_genes(asked.experiment(), asked.question.period).responses)
    keywords: dict[str, Any] = vars(asked.question) | {"alpha": asked.alpha, "progress": progress}
    return Answer(asked, activities(asked.samples(), asked.prior.edges, **keywords))
