"""All the checks of one result, gathered."""

import textwrap
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from pwgc_core.checks.assumptions.diagnosis import Diagnosis, diagnose
from pwgc_core.checks.assumptions.topics import Assumption
from pwgc_core.checks.reruns.control import Control
from pwgc_core.checks.reruns.followed import best_leads
from pwgc_core.checks.reruns.plan import plan, run_steps
from pwgc_core.checks.reruns.stability import Stability
from pwgc_core.checks.reruns.sweep import Sweep, sweep_grid
from pwgc_core.checks.verdict import GRADES, Verdict, grade, judge
from pwgc_core.errors import InputError
from pwgc_core.inference.result import Result
from pwgc_core.notes import Note
from pwgc_core.runtime.cache import cached_property
from pwgc_core.runtime.cluster import connected
from pwgc_core.runtime.parallel import Progress
from pwgc_core.text import listing

CAUTION = (
    "These edges are predictive hypotheses, not proof of regulation. An edge says that one gene's past helps to "
    "predict another. A regulator that was not measured, sampling slower than the regulation, or a shared trend or "
    "rhythm can each create an edge or hide one, so confirm those that matter by experiment."
)


@dataclass(frozen=True, eq=False, repr=False)
class CheckReport:
    """What `check_result` found. Print it for the findings in words.

    Attributes:
        control, stability, sweep: Each check's outcome, or None if it was not run.
        skipped: For each check that these data do not allow, the reason.
    """

    result: Result
    diagnosis: Diagnosis
    control: Control | None = None
    stability: Stability | None = None
    sweep: Sweep | None = None
    skipped: dict[str, str] = field(default_factory=dict)

    @property
    def assumptions(self) -> list[Assumption]:
        """Each has a key, title, met (True, False or None), text, why, remedy, fix and allowed."""
        return self.diagnosis.assumptions

    @cached_property
    def verdict(self) -> Verdict:
        """Its level, headline and reasons."""
        result = self.result
        if len(result.sources) == 0:
            headline = "No edges were found. That does not show that there is no regulation."
            checks = [self.stability, self.control, self.sweep] if len(self.leads) else [self.sweep]
            reasons = [result.why_no_edges(), *(check.text for check in checks if check)]
            if self.stability and len(self.leads) and (timed := int((self.leads["basis"] == "timing").sum())):
                reasons[1] += f" Those that rest on timing ({timed}) tend to stay, real or not."
            return Verdict("empty", headline, reasons)
        return judge(self.assumptions, self.control, self.stability, modelled=result.graded)

    @property
    def edges(self) -> pd.DataFrame:
        """The result's source, target, sign, q_value and any probability, with a column for each check that was run.

        stability, shuffled and sweep are the shares of resamples, shuffles and settings that give the edge.
        grade (solid, moderate, timing or fragile) needs the first two.
        """
        edges = self.result.edges.filter(["source", "target", "sign", "q_value", "probability"])
        if self.stability:
            edges["stability"] = self.stability.edges["stability"]
        if self.control:
            edges["shuffled"] = self.control.recurrence[: len(edges)]
        if self.sweep:
            edges["sweep"] = self.sweep.edges["share"]
        if self.stability and self.control:
            edges["grade"] = grade(edges["stability"], edges["shuffled"])
        return edges

    @cached_property
    def leads(self) -> pd.DataFrame:
        """If the recommended method found no edge, the top of its ranking, with stability and shuffled as above."""
        leads = best_leads(self.result)
        if self.stability and len(leads):
            leads["stability"] = self.stability.leads["stability"]
        if self.control and len(leads):
            leads["shuffled"] = self.control.recurrence
        return leads

    def about(self, gene: str) -> list[str]:
        """Sentences on how far to trust the regulators of one gene."""
        gene, data, edges = str(gene), self.result.data, self.edges
        if gene in data.set_aside:
            return [f"{gene} was not analysed, as {data.set_aside[gene]}."]
        pattern, into = self.diagnosis.misleading_pattern(self.result.index(gene)), edges[edges["target"] == gene]
        if into.empty:
            said = [f"No regulator of {gene} was found. That does not show that it has none."]
        elif "grade" in into:
            groups = {grade: list(into.loc[into["grade"] == grade, "source"]) for grade in GRADES}
            graded = [f"{listing(names, 3)} ({grade})" for grade, names in groups.items() if names]
            said = [f"Regulators of {gene}: {'; '.join(graded)}."]
            if len(groups["solid"] + groups["moderate"]) == 0:
                said.append(f"Take {'it as a lead' if len(into) == 1 else 'them as leads'} only.")
        else:
            said = [f"Regulators of {gene}, not graded: {listing(list(into['source']), 4)}."]
        others = self.stability.others if self.stability else edges[:0]
        if near := list(others.loc[others["target"] == gene, "source"]):
            said.append(f"Not in the network, but found in half the resamples or more: {listing(near, 3)}.")
        if pattern and not into.empty:
            said.append(f"{gene} follows the shared {pattern}, so genes that merely move earlier can pass for these.")
        return said

    def worded(self, word: Callable[[str], str] = str) -> str:
        """All the findings, with each note put in one front end's `word`s."""

        def wrapped(text: str, start: str = "") -> str:
            indent = " " * len(start)
            return textwrap.fill(
                word(text), 100, initial_indent=start, subsequent_indent=indent, break_on_hyphens=False
            )

        reasons = [*self.verdict.reasons, *([self.sweep.text] if self.sweep else []), *self.skipped.values()]
        lines = [self.verdict.headline, *(wrapped(reason, "  - ") for reason in dict.fromkeys(reasons))]
        if len(self.leads):
            lines += ["", "Leads, which are not edges", self.leads.to_string(index=False, float_format="{:.0%}".format)]
        lines += ["", "Assumptions"]
        for assumption in self.assumptions:
            mark = {"warning": "WARNING", "allowed for": "allowed"}.get(assumption.state, assumption.state)
            said = [f"{assumption.text} {assumption.allowed}".strip()]
            if assumption.remedy:
                said.append(f"Remedy: {assumption.remedy}")
            if assumption.fix:
                said.append(Note(assumption.key, "Fix:", assumption.fix.remedy))
            lines += [f"  {mark:9}{assumption.title}", *(wrapped(text, " " * 11) for text in said)]
        return "\n".join([*lines, "", wrapped(CAUTION)])

    __str__ = worded

    def __repr__(self) -> str:
        return f"<CheckReport: {self.verdict.headline}>"


def check_result(
    result: Result,
    *,
    shuffles: int | None = None,
    resamples: int | None = None,
    sweep: bool = True,
    alphas: Iterable[float] | None = None,
    p_maxes: Iterable[int] | None = None,
    seed: int = 0,
    progress: Progress | None = None,
    client: Any = None,
) -> CheckReport:
    """Find how far to trust a result: its assumptions, a shuffled control, stability and a sweep of the settings.

    Args:
        shuffles: Data sets for the shuffled control; 0 skips it. By default 20; fewer for large data or "bayes".
        resamples: For stability; 0 skips it. By default 50; fewer likewise.
        sweep: Whether to repeat the analysis at each combination of `alphas` and `p_maxes`, which by default
            lie round the result's own.
        seed: The same seed gives the same answer, on any number of threads or on a cluster.
        progress, client: As for `infer`.
    """
    if not isinstance(result, Result):
        raise InputError(f"A check takes a result, not a {type(result).__name__}. Call infer(data) first.")
    with connected(client) as dask:
        diagnosis = diagnose(result)
        grid = sweep_grid(result, alphas, p_maxes) if sweep else None
        steps, skipped = plan(result, diagnosis.patterns, shuffles=shuffles, resamples=resamples, grid=grid, seed=seed)
        return CheckReport(result, diagnosis, skipped=skipped, **dict(run_steps(steps, progress, dask)))
