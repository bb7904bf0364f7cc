"""A response with everything that its exports may show."""

from contextlib import suppress
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd

from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.explanation.identity import gene_list, with_ids
from pwgc_core.explanation.response import with_grades
from pwgc_core.export.analysis import SOFTWARE, Analysis
from pwgc_core.export.question import SAMPLE_CHOICES, Answer, Prior, Question
from pwgc_core.figures.print import picture
from pwgc_core.inference.settings import RECOMMENDED, Settings
from pwgc_core.notes import ANY, Remedy, coded
from pwgc_core.preparation.samples import sample_names
from pwgc_core.response.genes import Responses, choose_samples
from pwgc_core.response.moderated import q_values
from pwgc_core.response.regulators import Activities
from pwgc_core.runtime.cache import cached_property
from pwgc_core.text import count


@dataclass(frozen=True, eq=False)
class ResponseFindings:
    """`activities` is None without a prior, and `analysis` for a result that came without its data."""

    name: str
    genes: Responses
    activities: Activities | None
    alpha: float
    analysis: Analysis | None = None

    @classmethod
    def of(cls, analysis: Analysis) -> "ResponseFindings":
        answer = analysis.answer()
        return cls(analysis.name, answer.genes, answer.activities, answer.asked.alpha, analysis)

    @classmethod
    def if_any(cls, analysis: Analysis) -> "ResponseFindings | None":
        """To go with its network, which a question that can no longer be answered must not hold up."""
        with suppress(InputError):
            return cls.of(analysis) if analysis.has_response else None
        return None

    @cached_property
    def is_whole(self) -> bool:
        """False if the user has filtered the table of genes. The q-values show it, as each depends on all others."""
        if not {"gene", "p_value", "q_value", "log2_change", "onset", "peak"} <= set(self.genes.table):
            return False
        tested = self.genes.table.dropna(subset="log2_change")
        return len(tested) > 0 and np.allclose(q_values(tested["p_value"].to_numpy()), tested["q_value"], atol=0)

    @property
    def summary(self) -> str:
        if not self.is_whole:
            return f"{count(len(self.genes.table), 'row')}, chosen from the table of all genes."
        return self.activities.summary if self.activities else self.genes.summary(self.alpha)

    @property
    def notes(self) -> list[str]:
        """On the data, the prior and the result."""
        asked = self.analysis and self.analysis.asked
        notes = [*asked.samples().notes] if asked else []
        notes += asked.prior.notes if asked and asked.prior and self.activities else []
        return list(dict.fromkeys([*notes, *(self.activities or self.genes).notes]))

    @property
    def settings(self) -> dict[str, str]:
        genes, asked = self.genes, self.analysis and self.analysis.asked
        rows = {
            "Data": asked and f"{self.name}: {asked.samples().describe('gene')}",
            "Condition": genes.condition,
            "Compared with": genes.versus,
            "Period": genes.period and genes.with_unit(genes.period),
            "Unit of time": genes.time_unit,
            "Prior network": self.activities and asked and asked.prior and asked.prior.name,
            "False discovery rate (alpha)": f"{self.alpha:g}",
            "Software": SOFTWARE,
        }
        return {item: str(value) for item, value in rows.items() if value}

    @property
    def tables(self) -> list[str]:
        """What there is for `table`, the main one first."""
        return ["regulators", "edges", "genes", "activity"] if self.activities else ["genes"]

    @property
    def figures(self) -> list[str]:
        """What there is for `picture`, the main one first."""
        return [name for name, source in (("cascade", self.activities), ("heatmap", self.analysis)) if source]

    def table(self, content: str) -> pd.DataFrame:
        data = self.analysis and self.analysis.data
        if content == "genes":
            has_ids = data and data.annotation and self.is_whole
            return self.genes.table.merge(gene_list(data), how="left") if data and has_ids else self.genes.table
        found = self.need_activities(content)
        if content == "edges":
            return with_ids(with_grades(found.edges), data) if data else with_grades(found.edges)
        if content == "regulators":
            return found.regulators.assign(explanation=found.regulators["regulator"].map(found.reasons))
        samples = [f"{name} {found.activity.time_unit}".strip() for name in sample_names(found.activity)]
        table = pd.DataFrame(np.concatenate(found.activity.series).T, list(found.activity.names), samples)
        return table.loc[found.regulators["regulator"]].rename_axis("regulator").reset_index()

    def picture(self, figure: str, form: str, *, warn: bool = True) -> bytes:
        from pwgc_core.figures.response.cascade import cascade  # these load matplotlib
        from pwgc_core.figures.response.heatmap import heatmap

        notes = self.need_activities(figure).notes if figure == "cascade" else self.genes.notes
        warning = " ".join(note.text for note in coded(notes, "one_replicate", "unsigned_prior") if warn)
        if figure == "cascade":
            return picture(cascade(self.need_activities(figure)), form, warning=warning)
        experiment = self.need_analysis("The heatmap").asked.experiment()
        return picture(heatmap(experiment, self.genes, self.alpha), form, warning=warning)

    def need_activities(self, content: str) -> Activities:
        if self.activities is None:
            text = f"There is no {content!r} without a prior network. Write what activities returns."
            raise InputError(text, code="no_prior")
        return self.activities

    def need_analysis(self, subject: str) -> Analysis:
        if self.analysis is None:
            remedy = Remedy("Give those that it came from", data=ANY)
            raise InputError(f"{subject} needs the data, which this result does not hold.", remedy, code="no_data")
        return self.analysis


def findings_of(result: pd.DataFrame | Activities, name: str, data: Dataset | None) -> ResponseFindings:
    """From what `responses` or `activities` returned. The first holds no data, so its `data` may be given."""
    if isinstance(result, Activities):
        findings = ResponseFindings(name, result.genes, result, result.alpha)
        if data is not None:
            raise InputError("Leave out data, which is only for the table that responses returns.")
        if result.fit is None or result.fit.given is None:
            return findings
        samples, prior = result.fit.given
        analysis = _analysis(findings, samples, Prior.of(prior, "a table"))
        analysis.extras["answer"] = Answer(analysis.asked, result)
        return replace(findings, analysis=analysis)
    about = {field.name: result.attrs.get(field.name) for field in fields(Responses) if field.name != "table"}
    if not about.keys() <= result.attrs.keys():
        raise InputError("This table is not one that responses returned. Write it with pandas, as by to_csv.")
    findings = ResponseFindings(name, Responses(result, **about), None, Settings.alpha)
    if data is None:
        return findings
    again = ResponseFindings.of(_analysis(findings, choose_samples(data, *map(result.attrs.get, SAMPLE_CHOICES)), None))
    ours, theirs = (each.genes.table.filter(["gene", "p_value"]).round(9) for each in (findings, again))
    if not ours.equals(theirs):
        raise InputError("These data give another table. Give those that responses was given, and its whole table.")
    return again


def _analysis(findings: ResponseFindings, data: Dataset, prior: Prior | None) -> Analysis:
    genes = findings.genes
    period: Any = "auto" if coded(genes.notes, "rhythm", "no_rhythm") else genes.period
    extras = {"question": Question(genes.condition or None, genes.versus, period), "response_prior": prior}
    return Analysis(findings.name, data, settings={"method": RECOMMENDED, "alpha": findings.alpha}, extras=extras)
