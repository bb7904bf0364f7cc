"""The checks that run unasked, and the verdict that goes wherever a result goes.

They are those whose failure can give false edges. What does not depend on alpha is kept with the pair tests.
"""

from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

from pwgc_core.checks.assumptions.allowance import RECOMMENDED, model_allows
from pwgc_core.checks.assumptions.diagnosis import quick_assumptions
from pwgc_core.checks.assumptions.patterns import Patterns, find_patterns
from pwgc_core.checks.assumptions.topics import SHARED, Assumption, Fix
from pwgc_core.checks.reruns.control import Control, shuffled_control
from pwgc_core.checks.reruns.stability import Stability
from pwgc_core.checks.verdict import PARTLY_CHANCE, allowed_for, judge
from pwgc_core.inference.cautions import COURSE_NOTE
from pwgc_core.inference.result import Result
from pwgc_core.runtime.parallel import one_blas_thread
from pwgc_core.text import count, listing

_SHUFFLES = 3
# Shuffles are run unasked up to so many variables, and so many of variables × samples × lags.
_FEW_VARIABLES, _LITTLE_WORK = 200, 2e5
_MOST_SAMPLES = 100_000
_ALL_CLEAR = "The quick checks of the assumptions raised no warning."


@dataclass(frozen=True, eq=False)
class QuickChecks:
    """A few shuffles are run only where a time course may mislead, to tell whether it is enough to give the edges."""

    patterns: Patterns
    assumptions: list[Assumption]
    control: Control | None


_DONE: WeakKeyDictionary[Result, QuickChecks] = WeakKeyDictionary()


def quick_checks(result: Result) -> QuickChecks:
    if result not in _DONE:
        with one_blas_thread():
            patterns = find_patterns(result)
            assumptions = quick_assumptions(result, patterns)
        shared = any(each.misleads and each.key in (*SHARED, "spline") for each in assumptions)
        control = shuffled_control(result, patterns, _SHUFFLES, 0) if shared and _reruns_quickly(result) else None
        _DONE[result] = QuickChecks(patterns, assumptions, control)
    return _DONE[result]


def _reruns_quickly(result: Result) -> bool:
    n, tests = len(result.data.names), result.fit().tests
    small = n <= _FEW_VARIABLES and n * sum(result.data.lengths) * tests.p_max <= _LITTLE_WORK
    return small and result.method.peels and tests.test in ("exact", "paper") and len(result.sources) > 0


@dataclass(frozen=True)
class Notice:
    """A verdict in few words. Its `level` is a `Verdict`'s, or ``"unchecked"``. With no edges it says nothing.

    Attributes:
        faults, allowed: What was found that can give false edges, and what the analysis allows for.
        control: The shuffled control, if it gave many edges.
    """

    level: str
    headline: str = ""
    faults: list[Assumption] = field(default_factory=list)
    allowed: list[Assumption] = field(default_factory=list)
    control: Control | None = None
    remedy: str = ""
    fix: Fix | None = None

    @property
    def warns(self) -> bool:
        return self.level in ("caution", "poor")

    @property
    def findings(self) -> str:
        """What the headline rests on."""
        said = [self.control.text] if self.control else []
        said += [f"Found: {_names(self.faults)}."] if self.faults else []
        said += [f"Allowed for: {_names(self.allowed)}."] if self.allowed and not self.warns else []
        return " ".join(said)

    @property
    def text(self) -> str:
        """All of it, as a note."""
        return " ".join(filter(None, ["Warning:" * self.warns, self.headline, self.findings, self.remedy]))

    @property
    def caption(self) -> str:
        """For a figure, which carries only a warning."""
        return f"{self.headline} {self.findings}".strip() if self.warns else ""

    @property
    def for_methods(self) -> list[str]:
        """Sentences for the methods section of a paper."""
        said = []
        if self.faults:
            said.append(f"Checks of the assumptions found what can give false edges: {_names(self.faults)}.")
        elif self.level not in ("empty", "unchecked"):
            said.append("Checks of the assumptions raised no warning.")
        if self.allowed:
            said.append(f"The analysis allowed for these features of the data: {_names(self.allowed)}.")
        if self.control:
            said.append(
                f"{count(len(self.control.counts), 'surrogate data set')} with the same time courses but no regulation "
                f"gave a mean of {self.control.mean:,.1f} edges, against {self.control.found:,}."
            )
        return said

    def beside(self, notes: list[str]) -> list[str]:
        """`notes` without the one that this notice makes redundant."""
        covered = self.fix == RECOMMENDED and any(fault.key in SHARED for fault in self.faults)
        return [note for note in notes if not (covered and note == COURSE_NOTE)]


def notice(result: Result, control: Control | None = None, stability: Stability | None = None) -> Notice:
    """The verdict of the quick checks, and of the long ones where those are given."""
    if len(result.sources) == 0:
        return Notice("empty")
    if sum(result.data.lengths) > _MOST_SAMPLES:
        return Notice("unchecked", "Series this long are not checked unasked: use the Checks page or pwgc check.")
    quick = quick_checks(result)
    control, faults = control or quick.control, [each for each in quick.assumptions if each.misleads]
    relevant = [each for each in quick.assumptions if not each.only_hides]
    verdict = judge(relevant, control, stability, modelled=result.method.ranks_itself)
    allowed = allowed_for(quick.assumptions)
    if verdict.level == "good":
        return Notice("good", _ALL_CLEAR, allowed=allowed)
    telling = control if control and control.ratio >= PARTLY_CHANCE else None
    return Notice(verdict.level, verdict.headline, faults, allowed, telling, *_remedy(result, faults))


def pair_notice(result: Result, source: str, target: str) -> str:
    """How a shared pattern bears on this pair; empty if it does not."""
    quick = quick_checks(result)
    followed = quick.patterns.followed_by(result.index(source), result.index(target))
    if not any(each.key == followed and each.misleads for each in quick.assumptions):
        return ""
    return f"{source} and {target} both follow the shared {followed}, which alone can make one predict the other."


def _remedy(result: Result, faults: list[Assumption]) -> tuple[str, Fix | None]:
    mended = [fault for fault in faults if fault.key != "test" and model_allows(fault.key, result)]
    if mended and not result.method.allows_for_course:
        what = "some of these" if len(mended) < len(faults) else "these" if mended[1:] else "this"
        return f"The Recommended method (bayes) allows for {what}.", RECOMMENDED
    return (faults[0].remedy, faults[0].fix) if faults else ("", None)


def _names(assumptions: list[Assumption]) -> str:
    return listing([each.title[0].lower() + each.title[1:] for each in assumptions], len(assumptions))
