"""The checks that run unasked, and the verdict that goes wherever a result goes.

They are those whose failure can give false edges. What does not depend on alpha is kept with the pair tests.
"""

from dataclasses import dataclass, field
from typing import NamedTuple
from weakref import WeakKeyDictionary

from pwgc_core.checks.assumptions.allowance import model_allows, recommended
from pwgc_core.checks.assumptions.diagnosis import Diagnosis, diagnose
from pwgc_core.checks.assumptions.topics import SHARED, Assumption, Fix
from pwgc_core.checks.reruns.control import Control, shuffled_control
from pwgc_core.checks.reruns.stability import Stability
from pwgc_core.checks.verdict import PARTLY_CHANCE, allowed_for, judge
from pwgc_core.inference.result import Result
from pwgc_core.notes import Note, coded, without
from pwgc_core.text import listing

_SHUFFLES = 3
# Shuffles are run unasked up to so many variables, and so many of variables × samples × lags.
_FEW_VARIABLES, _LITTLE_WORK = 200, 2e5
_MOST_SAMPLES = 100_000


@dataclass(frozen=True)
class Notice:
    """A verdict in few words, which is saved with its result. With no edges it says nothing.

    Attributes:
        level: A `Verdict`'s, or ``"unchecked"``.
        faults, allowed: What can give false edges, and what the analysis allows for. Each code is an assumption's key.
        control, control_for_methods: What the shuffled control found, if it gave many edges.
        advice: What to do first, if anything. Its remedy is the `fix`.
    """

    level: str
    headline: str = ""
    faults: list[Note] = field(default_factory=list)
    allowed: list[Note] = field(default_factory=list)
    control: str = ""
    control_for_methods: str = ""
    advice: list[Note] = field(default_factory=list)

    @property
    def warns(self) -> bool:
        return self.level in ("caution", "poor")

    @property
    def remedy(self) -> str:
        return " ".join(note.text for note in self.advice)

    @property
    def fix(self) -> Fix | None:
        return next((Fix.of(remedy) for note in self.advice for remedy in note.remedies), None)

    @property
    def findings(self) -> str:
        """What the headline rests on."""
        if self.warns:
            return f"{self.control} Found: {_names(self.faults)}.".strip() if self.faults else self.control
        return f"Allowed for: {_names(self.allowed)}." if self.allowed else ""

    @property
    def text(self) -> str:
        """All of it, for a reader with no controls at hand."""
        return " ".join(filter(None, ["Warning:" if self.warns else "", self.headline, self.findings, self.remedy]))

    @property
    def note(self) -> Note:
        """The `text` and the `fix`, for a front end to word."""
        remedies = (remedy for note in self.advice for remedy in note.remedies)
        return Note("quick_checks", self.text, *remedies, severity="warning" if self.warns else "info")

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
        return [*said, self.control_for_methods] if self.control else said

    def beside(self, notes: list[str]) -> list[str]:
        """`notes` without the one that this notice makes redundant."""
        is_covered = coded(self.advice, "recommended") and coded(self.faults, *SHARED)
        return without(notes, "shared_course") if is_covered else notes


class QuickChecks(NamedTuple):
    """A few shuffles are run only where a fault that they keep may be enough to give the edges."""

    diagnosis: Diagnosis
    control: Control | None


_DONE: WeakKeyDictionary[Result, QuickChecks] = WeakKeyDictionary()
_SAVED: WeakKeyDictionary[Result, Notice] = WeakKeyDictionary()


def quick_checks(result: Result) -> QuickChecks:
    if result not in _DONE:
        diagnosis, n = diagnose(result, quick=True), len(result.data.names)
        suspect = any(each.misleads and each.key in (*SHARED, "spline", "scale") for each in diagnosis.assumptions)
        small = n <= _FEW_VARIABLES and n * sum(result.data.lengths) * result.p_max <= _LITTLE_WORK
        cheap = small and result.method.peels and result.settings.test in ("exact", "paper") and len(result.sources) > 0
        control = shuffled_control(result, diagnosis.patterns, _SHUFFLES, 0) if suspect and cheap else None
        _DONE[result] = QuickChecks(diagnosis, control)
    return _DONE[result]


def restore_notice(result: Result, saved: Notice) -> None:
    """Have `notice` give what was `saved` with this result, and compute nothing, until the model is fitted again."""
    _SAVED[result] = saved


def notice(result: Result, control: Control | None = None, stability: Stability | None = None) -> Notice:
    """The verdict of the quick checks, and of the long ones where those are given."""
    if result in _SAVED and not result.has("fit"):
        return _SAVED[result]
    if len(result.sources) == 0:
        return Notice("empty")
    if sum(result.data.lengths) > _MOST_SAMPLES:
        return Notice("unchecked", "Series this long are not checked unasked: use the Checks page or pwgc check.")
    quick = quick_checks(result)
    assumptions = [each for each in quick.diagnosis.assumptions if not each.only_hides]
    control = control or quick.control
    verdict, allowed = judge(assumptions, control, stability, modelled=result.graded), _titles(allowed_for(assumptions))
    if verdict.level == "good":
        return Notice("good", "The quick checks of the assumptions raised no warning.", allowed=allowed)
    faults = [each for each in assumptions if each.misleads]
    brief, formal = (control.text, control.for_methods) if control and control.ratio >= PARTLY_CHANCE else ("", "")
    return Notice(verdict.level, verdict.headline, _titles(faults), allowed, brief, formal, _advice(result, faults))


def pair_notice(result: Result, source: str, target: str) -> str:
    """How a shared pattern bears on this pair; empty if it does not."""
    if pattern := quick_checks(result).diagnosis.misleading_pattern(result.index(source), result.index(target)):
        return f"{source} and {target} both follow the shared {pattern}, which alone can make one predict the other."
    return ""


def _advice(result: Result, faults: list[Assumption]) -> list[Note]:
    """Recommended if it helps; but the log first, as unlogged values cause other faults, unless timing is shared."""
    by_key = {fault.key: fault for fault in faults}
    mended = [key for key in by_key if key != "test" and model_allows(key, result)]
    if "scale" in by_key and by_key.keys().isdisjoint(SHARED):
        return [by_key["scale"].advice]
    if mended and not result.method.allows_for_course:
        what = "some of these" if len(mended) < len(faults) else "these" if mended[1:] else "this"
        return [Note("recommended", f"The Recommended method (bayes) allows for {what}.", recommended(result).remedy)]
    return [fault.advice for fault in faults[:1]]


def _titles(assumptions: list[Assumption]) -> list[Note]:
    return [Note(each.key, each.title[0].lower() + each.title[1:]) for each in assumptions]


def _names(titles: list[Note]) -> str:
    return listing(titles, len(titles))
