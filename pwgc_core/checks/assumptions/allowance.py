"""Which faults an analysis allows for, and which the recommended method would."""

from dataclasses import replace
from typing import Any

import numpy as np

from pwgc_core.checks.assumptions.patterns import Patterns
from pwgc_core.checks.assumptions.residuals import Course
from pwgc_core.checks.assumptions.time_basis import TINY, squares
from pwgc_core.checks.assumptions.topics import INCOMPLETE, SHARED, Assumption, Fix
from pwgc_core.inference.methods.bayes.hyperparameters import HYPER
from pwgc_core.inference.pairwise import tester_class
from pwgc_core.inference.result import Result
from pwgc_core.inference.settings import RECOMMENDED
from pwgc_core.notes import Remedy

_TIMING = ("cycle", "trend", "response", "course")
_OWN_COURSE = "The model gives each gene a time course of its own, so shared timing can make a lead but no edge."
_BY_MODEL = dict.fromkeys(_TIMING, _OWN_COURSE) | {
    "programmes": "In the model, regulators must explain more than shared courses and unmeasured drivers do.",
    "offsets": "The model gives each series an offset of its own.",
    "together": "The model has terms for unmeasured drivers, and for regulation within one step.",
    "spread": "The model puts each gene on a scale that steadies its noise, and can give noisy samples less weight.",
    "steps": "The model uses the real times.",
    "scale": "The model puts each gene on a scale that steadies its noise.",
    "zeros": "The model uses their ranks, and discounts evidence that rests on a few samples.",
    "spline": "The model fits the course itself, and makes no use of the pair tests.",
    "test": "The model makes no use of the pair tests.",
}
_BY_ADJUSTMENT = "Each gene's time course was taken out of the pair tests."
# With fewer genes, in one series, the model cannot learn the shapes that courses have in common.
_GENES_FOR_COURSE = HYPER.factor_genes
# A pattern that makes up this share of what the adjustment leaves was not taken out.
_STILL_THERE = 0.25


def fix_for(result: Result, label: str, **keywords: Any) -> Fix:
    """A fix that names its method, since one that is left out is chosen by the other keywords."""
    options: dict[str, Any] = {"method": result.settings.method} | keywords
    if options["method"] != result.settings.method and result.settings.rounds > 1:
        options["rounds"] = 1  # no other method takes more
    return Fix.of(Remedy(label, **options))


def recommended(result: Result) -> Fix:
    return fix_for(result, "Switch to Recommended", method=RECOMMENDED)


def with_allowance(assumption: Assumption, result: Result, patterns: Patterns, course: Course) -> Assumption:
    """`assumption` as it bears on this result: allowed for, or with Recommended among its remedies."""
    key, modelled = assumption.key, result.method.allows_for_course
    if assumption.met is not False:
        return assumption
    wanted = assumption.fix.settings.get("p_max") if assumption.fix else None
    if wanted and result.p_max < wanted <= (longest := result.method.longest_delay(result.data, result.p_max)):
        return Assumption(key, True, assumption.text, allowed=f"The model tries up to {longest} steps, whatever p_max.")
    # Short series lower the model's probabilities, and so cost it edges only.
    if key in INCOMPLETE or (modelled and key == "length"):
        return replace(assumption, only_hides=True)
    if modelled and model_allows(key, result):
        return Assumption(key, True, assumption.text, allowed=_BY_MODEL[key])
    if modelled and key in _TIMING:
        remedy = (
            "Among so few genes in one series, the model cannot tell that from regulation. Add replicates or genes."
        )
        return replace(assumption, remedy=remedy, fix=assumption.fix if key == "trend" else None)
    if _adjusted_away(key, patterns, course, result.p_max):
        return Assumption(key, True, assumption.text, allowed=_BY_ADJUSTMENT)
    if key == "test" or not model_allows(key, result):
        return assumption
    remedy = f"The Recommended method allows for this. {assumption.remedy}".strip()
    prepares = assumption.fix and assumption.fix.preparation
    return replace(assumption, remedy=remedy, fix=assumption.fix if prepares else recommended(result))


def model_allows(key: str, result: Result) -> bool:
    """Whether the recommended method allows for this fault in these data, and can take this pair test."""
    data = result.data
    too_few = key in _TIMING and len(data.series) == 1 and len(data.names) < _GENES_FOR_COURSE
    return key in _BY_MODEL and tester_class(result.settings.test).linear and not too_few


def _adjusted_away(key: str, patterns: Patterns, course: Course, p_max: int) -> bool:
    """A spline misses a fast cycle, and a mean over replicates misses whatever they do not share."""
    basis, values = patterns.basis, patterns.values
    if course.basis is None or key not in SHARED or key == "offsets":
        return False
    if key == "cycle" and patterns.cycle:
        values = basis.centred(values[:, patterns.cycle.scores.flagged])
        pattern = basis.cycle(basis.detrended(values), patterns.periods)
    elif key == "programmes" and patterns.programmes is not None:
        pattern = patterns.programmes @ (patterns.programmes.T @ values)
    else:
        return True
    left, whole = (squares(course.remove(x[basis.step >= p_max])) for x in (pattern, values))
    return bool(np.median(left / (whole + TINY)) < _STILL_THERE)
