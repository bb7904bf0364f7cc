"""The checks that run unasked, once for each result: the assumptions, and perhaps a few shuffles."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

from pwgc_core.checks.assumptions.diagnosis import Diagnosis, diagnose
from pwgc_core.checks.assumptions.topics import SHARED
from pwgc_core.checks.reruns.control import Control, shuffled_control
from pwgc_core.checks.reruns.followed import found_edges
from pwgc_core.inference.result import Result

_SHUFFLES = 3
# Shuffles are run unasked up to so many variables, and so many of variables × samples × lags.
_FEW_VARIABLES, _LITTLE_WORK = 200, 2e5
_MOST_SAMPLES = 100_000


class QuickChecks(NamedTuple):
    """A few shuffles are run only where a fault that they keep may be enough to give the edges."""

    diagnosis: Diagnosis
    control: Control | None


_DONE: WeakKeyDictionary[Result, QuickChecks] = WeakKeyDictionary()


def quick_checks(result: Result) -> QuickChecks:
    if result not in _DONE:
        diagnosis, n = diagnose(result), len(result.data.names)
        suspect = any(each.misleads and each.key in (*SHARED, "spline", "scale") for each in diagnosis.assumptions)
        small = n <= _FEW_VARIABLES and n * sum(result.data.lengths) * result.p_max <= _LITTLE_WORK
        cheap = small and (result.method.peels or result.graded) and result.settings.test in ("exact", "paper")
        wanted = suspect and cheap and len(found_edges(result)) > 0
        control = shuffled_control(result, diagnosis.patterns, _SHUFFLES, 0) if wanted else None
        _DONE[result] = QuickChecks(diagnosis, control)
    return _DONE[result]


def must_be_asked(result: Result) -> bool:
    """Whether the series are so long that even these checks wait until someone asks for them."""
    return result not in _DONE and sum(result.data.lengths) > _MOST_SAMPLES
