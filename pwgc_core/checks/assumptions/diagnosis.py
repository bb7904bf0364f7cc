"""Test whether the data meet what the method assumes. Of all the checks, only this asks for the fitted model."""

from dataclasses import dataclass

from pwgc_core.checks.assumptions.allowance import with_allowance
from pwgc_core.checks.assumptions.delays import Delays, longer_delays
from pwgc_core.checks.assumptions.loops import Loops, find_loops
from pwgc_core.checks.assumptions.patterns import Patterns, find_patterns
from pwgc_core.checks.assumptions.residuals import Regressions, Residuals
from pwgc_core.checks.assumptions.topics import TOPICS, Assumption
from pwgc_core.checks.assumptions.wording import Wording
from pwgc_core.checks.subsets import linked_genes
from pwgc_core.inference.result import Result
from pwgc_core.runtime.parallel import one_blas_thread


@dataclass(frozen=True, eq=False, repr=False)
class Diagnosis:
    """The assumptions of one result, and the measurements that its pictures and shuffles need."""

    assumptions: list[Assumption]
    patterns: Patterns
    residuals: Residuals
    delays: Delays | None

    def misleading_pattern(self, *genes: int) -> str:
        """The shared pattern that all these genes follow, unless the analysis allows for it; otherwise empty."""
        followed = self.patterns.followed_by(*genes)
        return followed if any(each.key == followed and each.misleads for each in self.assumptions) else ""


def diagnose(result: Result, *, quick: bool = False) -> Diagnosis:
    """Test every assumption; or, if `quick`, those whose failure can give false edges. Large data are sampled."""
    fit = result.fit()
    words, regressions = Wording(result, fit.tests), Regressions(fit.tests, fit.model, result.method.allows_for_course)
    found: list[Assumption] = []
    delays: Delays | None = None
    loops: Loops | None = None
    with one_blas_thread():
        patterns, residuals = find_patterns(fit.tests, linked_genes(result)), Residuals.of(regressions)
        if not quick:
            delays, loops = longer_delays(regressions), find_loops(result, fit.tests) if words.conditional else None
            found += [words.memory(residuals), words.delays(delays, residuals, fit.model.orders), words.loops(loops)]
        found += [*words.design(), *words.scale(residuals), *words.zeros(), *words.patterns(patterns)]
        found += [*words.spline(residuals), *words.noise(residuals, loops)]
        found.sort(key=lambda each: list(TOPICS).index(each.key))
        assumptions = [with_allowance(each, result, patterns, residuals.course) for each in found]
    return Diagnosis(assumptions, patterns, residuals, delays)
