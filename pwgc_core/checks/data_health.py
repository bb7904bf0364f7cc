"""What in a dataset may mislead inference, before any result. The assumptions judge by the same measures."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pwgc_core.checks.assumptions.patterns import find_trend
from pwgc_core.checks.assumptions.prevalence import some
from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.inference.course import course_basis
from pwgc_core.inference.lags import default_order, largest_order, points_needed, sample_count
from pwgc_core.inference.zeros import mostly_zero
from pwgc_core.notes import coded
from pwgc_core.preparation.timing import step_groups, uneven_steps
from pwgc_core.preparation.variables import CONSTANT, unusable
from pwgc_core.text import count, listing

DEMANDING = 0.7  # a correlation that few real links reach
# The scales that call for the log, and what to call them.
UNLOGGED = {"counts": "raw counts", "levels": "unlogged levels"}
_FEW_GENES = 20


@dataclass(frozen=True)
class Finding:
    """One line of the summary. Its level is ``"good"``, ``"warning"`` or ``"problem"``."""

    topic: str
    level: str
    text: str


def check_health(data: Dataset, *, alpha: float = 0.05, modelled: bool = False) -> list[Finding]:
    """The findings about prepared `data`.

    `modelled` says that the method allows for courses, uneven times and mostly-zero genes.
    """
    findings = [enough_points(data, alpha, modelled), _gaps(data)]
    findings += [finding(data, modelled) for finding in (_flat, _trends, _steps)]
    if kind := UNLOGGED.get(data.scale):
        text = f"The values look like {kind}, in which a few large numbers outweigh the rest. Take their log."
        findings.insert(1, Finding("Scale", "warning", text))
    return findings


def require_usable(data: Dataset) -> None:
    """Refuse data that no preparation could make fit for inference."""
    if (finding := enough_points(data, 0.05, False)).level == "problem":
        raise InputError(f"{finding.text} Add time points or replicates.", code="too_short")
    if len(data.names) - list(unusable(data).values()).count(CONSTANT) < 2:
        raise InputError(
            "A network needs at least two variables that change over time. Choose another table.",
            code="too_few_variables",
        )


def detectable_correlation(lengths: Sequence[int], n_variables: float, alpha: float = 0.05, lost: int = 0) -> float:
    """The partial correlation at which a lone link of lag 1 passes the exact test's threshold.

    It is between a regulator and its target's next value, given the target's present one. The strongest of
    m pairs needs p < alpha / m, and the test multiplies p by the number of lags that it tries. A time course
    costs `lost` degrees of freedom.
    """
    from scipy.special import stdtrit

    order = default_order(lengths)
    freedom = max(sample_count(lengths, order) - 3 - lost, 1)
    t = stdtrit(freedom, alpha / (order * max(2, n_variables * (n_variables - 1))) / 2)
    return float(1 / np.sqrt(1 + freedom / t**2))


def enough_points(data: Dataset, alpha: float, modelled: bool, pairs: int | None = None) -> Finding:
    """Whether a link can stand out among all pairs, or among so many `pairs`."""
    lengths, pairs = data.lengths, len(data.names) * (len(data.names) - 1) if pairs is None else pairs
    if not largest_order(lengths):
        each = " in each series" if len(lengths) > 1 else ""
        least = points_needed(len(lengths))
        text = f"Too few time points: a test needs at least {least}{each}, and there are {max(lengths)}."
        return Finding("Time points", "problem", text)
    lost = len(course_basis(data, default_order(lengths))) if modelled else 0
    n = 0.5 + (pairs + 0.25) ** 0.5  # the number of genes that would give as many pairs
    needed = detectable_correlation(lengths, n, alpha, lost)
    beyond = ", beyond any course that they share" if modelled else ""
    text = (
        f"To stand out among {count(pairs, 'pair')}, a regulator needs a correlation of "
        f"{_rounded(needed)} with its target's next value{beyond}."
    )
    if needed < DEMANDING:
        return Finding("Time points", "good", f"Enough. {text}")
    remedy = f"With twice the replicates it would need {_rounded(detectable_correlation(lengths * 2, n, alpha, lost))}"
    if n > 2 * _FEW_GENES:
        fewer = detectable_correlation(lengths, _FEW_GENES, alpha, lost)
        remedy += f"; with {_FEW_GENES} chosen genes, {_rounded(fewer)}"
    opening = "Expect mostly leads." if modelled else "Only very strong links can show."
    return Finding("Time points", "warning", f"{opening} {text} {remedy}.")


def _rounded(correlation: float) -> str:
    return f"about {correlation:.2f}" if correlation < 0.995 else "over 0.99"


def _gaps(data: Dataset) -> Finding:
    """From the step that filled them, which alone knows of left-out samples and of gaps that were dropped instead."""
    filled = coded(data.notes, "gaps_filled")
    if any(note.severity == "warning" for note in filled):
        return Finding(
            "Gaps", "warning", f"{' '.join(filled)} Filled values hold no evidence, so links are harder to find."
        )
    return Finding("Gaps", "good", " ".join(filled) or "None among the variables in use.")


def _flat(data: Dataset, modelled: bool) -> Finding:
    constant = [name for name, cause in data.set_aside.items() if cause == CONSTANT]
    sparse = [data.names[index] for index in np.flatnonzero(mostly_zero(data))]
    text = f"{len(constant):,} constant and set aside ({listing(constant, 3)})." if constant else "None constant."
    if not sparse:
        return Finding("Flat genes", "good", f"{text} None mostly zero.")
    text += f" {len(sparse):,} mostly zero ({listing(sparse, 3)})"
    if modelled:
        return Finding("Flat genes", "good", f"{text}. This method lets no edge rest on a spike or two.")
    return Finding("Flat genes", "warning", f"{text}: a lone spike can pass for a link, so distrust their edges.")


def _trends(data: Dataset, modelled: bool) -> Finding:
    trend = find_trend(data)
    drifting = [data.names[gene] for gene in np.flatnonzero(trend.scores.flagged)]
    text = f"{some(len(drifting), len(data.names))} drift up or down"
    if not trend.shared:
        return Finding("Trends", "good", f"{text}.")
    text += f" ({listing(drifting, 3)})."
    if modelled:
        return Finding("Trends", "good", f"{text} This method allows for each gene's own course, so leave them in.")
    advice = "Shared drift can pass for regulation: see whether the links survive removing the trend."
    return Finding("Trends", "warning", f"{text} {advice}")


def _steps(data: Dataset, modelled: bool) -> Finding:
    if modelled and (len(step_groups(data)) > 1 or uneven_steps(data)):
        return Finding("Time steps", "good", "They differ. This method uses the real times, so do not resample.")
    if len(step_groups(data)) > 1:
        text = "The series have different time steps, so a lag is not the same delay in each. Choose one kind."
        return Finding("Time steps", "warning", text)
    if steps := uneven_steps(data):
        return Finding("Time steps", "warning", f"Uneven ({steps}). Each counts as one step unless you resample.")
    return Finding("Time steps", "good", "Even.")
