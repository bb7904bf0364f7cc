"""Test whether the data meet what the method assumes."""

from dataclasses import dataclass

from pwgc_core.checks.assumptions.allowance import with_allowance
from pwgc_core.checks.assumptions.delays import Delays, longer_delays
from pwgc_core.checks.assumptions.loops import Loops, find_loops
from pwgc_core.checks.assumptions.patterns import Patterns, find_patterns
from pwgc_core.checks.assumptions.residuals import Residuals
from pwgc_core.checks.assumptions.topics import TOPICS, Assumption
from pwgc_core.checks.assumptions.wording import Wording
from pwgc_core.inference.result import Result
from pwgc_core.runtime.parallel import one_blas_thread


@dataclass(frozen=True, eq=False, repr=False)
class Diagnosis:
    """The measurements behind the assumptions of one result."""

    patterns: Patterns
    residuals: Residuals
    delays: Delays
    loops: Loops | None
    assumptions: list[Assumption]


def diagnose(result: Result) -> Diagnosis:
    """Test every assumption. Large data are sampled, so this stays quick."""
    with one_blas_thread():
        patterns, residuals, delays = find_patterns(result), Residuals.of(result), longer_delays(result)
        loops = find_loops(result) if result.method.only_peels() and result.fit().tests.tester.linear else None
        words = Wording(result)
        slow = [words.memory(residuals), words.delays(delays, residuals), words.loops(loops)]
        return Diagnosis(patterns, residuals, delays, loops, _listed(result, patterns, residuals, loops, slow))


def quick_assumptions(result: Result, patterns: Patterns) -> list[Assumption]:
    """Only those whose failure can give false edges, which need no further analysis."""
    return _listed(result, patterns, Residuals.of(result), None, [])


def _listed(
    result: Result, patterns: Patterns, residuals: Residuals, loops: Loops | None, more: list[Assumption]
) -> list[Assumption]:
    words = Wording(result)
    found = [*words.design(), *words.zeros(), *words.patterns(patterns), *more]
    found += [*words.spline(residuals), *words.noise(residuals, loops)]
    return [with_allowance(each, result, patterns) for each in sorted(found, key=lambda a: list(TOPICS).index(a.key))]
