"""Test whether the data meet what the method assumes. Of all the checks, only this asks for the fitted model."""

from dataclasses import dataclass

import numpy as np

from pwgc_core.checks.assumptions.allowance import with_allowance
from pwgc_core.checks.assumptions.delays import Delays, longer_delays
from pwgc_core.checks.assumptions.loops import find_loops
from pwgc_core.checks.assumptions.patterns import Patterns, find_patterns
from pwgc_core.checks.assumptions.residuals import Regressions, Residuals
from pwgc_core.checks.assumptions.topics import TOPICS, Assumption
from pwgc_core.checks.assumptions.wording import Wording
from pwgc_core.inference.result import Result
from pwgc_core.runtime.parallel import one_blas_thread


@dataclass(frozen=True, eq=False, repr=False)
class Diagnosis:
    """The assumptions of one result, and the measurements that its pictures and shuffles need."""

    assumptions: list[Assumption]
    patterns: Patterns
    residuals: Residuals
    delays: Delays

    def misleading_pattern(self, *genes: int) -> str:
        """The shared pattern that all these genes follow, unless the analysis allows for it; otherwise empty."""
        followed = self.patterns.followed_by(*genes)
        return followed if any(each.key == followed and each.misleads for each in self.assumptions) else ""


def diagnose(result: Result) -> Diagnosis:
    """Test every assumption. Large data are sampled."""
    fit = result.fit()
    words, regressions = Wording(result, fit.tests), Regressions(fit.tests, fit.model, result.method.allows_for_course)
    linked = np.union1d(result.sources, result.targets).astype(int)
    with one_blas_thread():
        patterns, residuals = find_patterns(fit.tests, linked), Residuals.of(regressions)
        found = [*words.design(), *words.scale(residuals), *words.zeros(), *words.patterns(patterns)]
        delays, loops = longer_delays(regressions), find_loops(result, fit.tests, words.conditional)
        found += [words.memory(residuals), words.delays(delays, residuals, fit.model.orders), loops]
        found += [*words.spline(residuals), *words.noise(residuals, loops.met is False)]
        found.sort(key=lambda each: list(TOPICS).index(each.key))
        assumptions = [with_allowance(each, result, patterns, residuals.course) for each in found]
    return Diagnosis(assumptions, patterns, residuals, delays)
