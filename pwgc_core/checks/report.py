"""All the checks of one result. Every page and export takes its verdict from here."""

import textwrap
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from pwgc_core.checks.assumptions.diagnosis import Diagnosis
from pwgc_core.checks.assumptions.topics import Assumption
from pwgc_core.checks.judgement import Evidence
from pwgc_core.checks.quick import must_be_asked, quick_checks
from pwgc_core.checks.reruns.control import Control
from pwgc_core.checks.reruns.followed import best_leads, edge_codes, found_edges
from pwgc_core.checks.reruns.plan import plan, run_steps
from pwgc_core.checks.reruns.stability import Stability
from pwgc_core.checks.reruns.sweep import Sweep, sweep_grid
from pwgc_core.checks.verdict import Verdict
from pwgc_core.errors import InputError
from pwgc_core.explanation.chances import chances_in_words, grade
from pwgc_core.inference.peeling.fates import Fate
from pwgc_core.inference.result import Result
from pwgc_core.notes import Note, coded
from pwgc_core.runtime.cache import cached_property
from pwgc_core.runtime.cluster import connected
from pwgc_core.runtime.parallel import Progress
from pwgc_core.text import listing

CAUTION = (
    "These edges are predictive hypotheses, not proof of regulation. An edge says that one gene's past helps to "
    "predict another. A regulator that was not measured, sampling slower than the regulation, or a shared trend or "
    "rhythm can each create an edge or hide one, so confirm those that matter by experiment."
)
# What the column "checks" says of an edge that fails a long check, and what that means.
FAILURES = {
    "control": ("also in shuffles", "Half the shuffles give it. Shared timing is enough, so it may not be real."),
    "stability": ("needs all data", "Fewer than half the resamples give it: lucky, or real but barely seen."),
    "sweep": ("depends on settings", "Fewer than half the values of alpha and p_max that were tried give it."),
}
PASSED, REQUIRED = "passed", "required by you"

_SAVED: WeakKeyDictionary[Result, Verdict] = WeakKeyDictionary()
# The long checks that `check_result` last ran on a result, so that `write_result` gives the same verdict.
CHECKED: WeakKeyDictionary[Result, dict[str, Any]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False, repr=False)
class CheckReport:
    """What the checks found. Print it for the findings in words. The assumptions are tested on first use.

    Attributes:
        control, stability, sweep: Each long check's outcome, or None if it was not run.
        skipped: For each check that these data do not allow, the reason.
    """

    result: Result
    control: Control | None = None
    stability: Stability | None = None
    sweep: Sweep | None = None
    skipped: dict[str, str] = field(default_factory=dict)

    @property
    def finished(self) -> dict[str, Any]:
        """The long checks that have run, by name."""
        return {name: check for name in ("control", "stability", "sweep") if (check := getattr(self, name))}

    @property
    def diagnosis(self) -> Diagnosis:
        return quick_checks(self.result).diagnosis

    @property
    def assumptions(self) -> list[Assumption]:
        """Each has a key, title, met (True, False or None), text, why, remedy, fix and allowed."""
        return self.diagnosis.assumptions

    @cached_property
    def verdict(self) -> Verdict:
        """Its level, headline and reasons."""
        saved, long_checks = _SAVED.get(self.result), list(self.finished)
        if saved and saved.long_checks == long_checks and not self.result.has("fit"):
            return saved
        return replace(self._judged(), long_checks=long_checks)

    def _judged(self) -> Verdict:
        result = self.result
        if len(edge_codes(result)) == 0:
            return self._without_edges()
        if not self.finished and must_be_asked(result):
            headline = "Series this long are not checked unasked: use the Checks page or pwgc check."
            return Verdict("unchecked", headline)
        control = self.control or quick_checks(result).control
        return Evidence(result, self.assumptions, control, self.stability, self.sweep).verdict()

    def _without_edges(self) -> Verdict:
        beyond = " beyond those that you required" if len(self.result.sources) else ""
        checks = self.finished.values() if self.finished and len(self.leads) else [self.sweep]
        reasons = [*coded(self.result.notes, "no_edges"), *(check.text for check in checks if check)]
        if self.stability and len(self.leads):
            reasons.append("A lead that the time courses suggest tends to stay, real or not.")
        headline = f"No edges were found{beyond}. That does not show that there is no regulation."
        return Verdict("empty", headline, reasons)

    @property
    def edges(self) -> pd.DataFrame:
        """The result's source, target, sign, q_value, any probability, basis, twins and grade; and the long checks.

        stability, shuffled and sweep are the shares of resamples, shuffles and settings that give the edge, and checks
        says which of those it fails. An edge that the user required comes last, and has no score.
        """
        result, found = self.result, found_edges(self.result)
        edges = found.filter(["source", "target", "sign", "q_value", "probability", "basis", "twins"])
        edges["grade"] = pd.Series(map(grade, found.get("probability", [])), dtype="str")
        if self.stability:
            edges["stability"] = self.stability.edges["stability"]
        if self.control:
            edges["shuffled"] = self.control.recurrence[: len(edges)]
        if self.sweep:
            edges["sweep"] = self.sweep.edges["share"]
        failed = [np.where(check.failed, FAILURES[name][0], "")[: len(edges)] for name, check in self.finished.items()]
        said = [", ".join(filter(None, failures)) or PASSED for failures in zip(*failed, strict=True)]
        edges["checks"] = pd.Series(said, dtype="str")
        required = result.edges.loc[result.edges["fate"] == Fate.REQUIRED.key, ["source", "target", "sign"]]
        return pd.concat([edges, required.assign(checks=REQUIRED)], ignore_index=True)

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
        else:
            groups = into.groupby(into["checks"].fillna("not yet checked"), sort=False)["source"]
            listed = [f"{listing(list(sources), 3)} ({outcome})" for outcome, sources in groups]
            said = [f"Regulators of {gene}: {'; '.join(listed)}."]
        others = self.stability.others if self.stability else edges[:0]
        if near := list(others.loc[others["target"] == gene, "source"]):
            said.append(f"Not in the network, but found in half the resamples or more: {listing(near, 3)}.")
        if pattern and not into.empty:
            said.append(f"{gene} follows the shared {pattern}, so genes that merely move earlier can pass for these.")
        return said

    def about_pair(self, source: str, target: str) -> str:
        """How a shared pattern bears on this pair; empty if it does not."""
        if pattern := self.diagnosis.misleading_pattern(self.result.index(source), self.result.index(target)):
            return f"{source} and {target} follow the shared {pattern}, which alone can make one predict the other."
        return ""

    def worded(self, word: Callable[[str], str] = str) -> str:
        """All the findings, with each note put in one front end's `word`s."""

        def wrapped(text: str, start: str = "") -> str:
            indent = " " * len(start)
            return textwrap.fill(
                word(text), 100, initial_indent=start, subsequent_indent=indent, break_on_hyphens=False
            )

        reasons = [*self.verdict.reasons, *self.skipped.values()]
        lines = [self.verdict.headline, *(wrapped(reason, "  - ") for reason in reasons)]
        if len(self.leads):
            leads = chances_in_words(self.leads)
            lines += ["", "Leads, which are not edges", leads.to_string(index=False, float_format="{:.0%}".format)]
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


def restore_verdict(result: Result, saved: Verdict) -> None:
    """Have its reports give the verdict `saved` with this result, and compute nothing, until more is checked."""
    _SAVED[result] = saved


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
        patterns = quick_checks(result).diagnosis.patterns
        grid = sweep_grid(result, alphas, p_maxes) if sweep else None
        steps, skipped = plan(result, patterns, shuffles=shuffles, resamples=resamples, grid=grid, seed=seed)
        CHECKED[result] = finished = dict(run_steps(steps, progress, dask))
    return CheckReport(result, skipped=skipped, **finished)
