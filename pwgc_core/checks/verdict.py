"""The one answer to "how far can I trust this?", in each length that a page or a file has room for."""

from dataclasses import dataclass, field

from pwgc_core.checks.assumptions.topics import SHARED, Fix
from pwgc_core.notes import Note, coded, without
from pwgc_core.text import listing


@dataclass(frozen=True)
class Verdict:
    """What the checks that have run come to. It is saved with its result.

    Attributes:
        level: ``"good"``, ``"caution"`` or ``"poor"``; ``"empty"`` if no edge was found; or ``"unchecked"``.
        reasons: What each long check found, and the first assumption that failed.
        doubts: What the long checks found against the edges, and `reruns` what they did, for a methods section.
        faults: The failed assumptions that can give false edges. Each code is an assumption's key.
        losses, allowed: Likewise those that only lose true edges, and those that the analysis allows for.
        advice: What to do first, if anything. Its remedy is the `fix`.
        long_checks: The names of those that it takes in.
    """

    level: str
    headline: str
    reasons: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    reruns: list[str] = field(default_factory=list)
    faults: list[Note] = field(default_factory=list)
    losses: list[Note] = field(default_factory=list)
    allowed: list[Note] = field(default_factory=list)
    advice: list[Note] = field(default_factory=list)
    long_checks: list[str] = field(default_factory=list)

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
        """What the headline rests on, in brief."""
        if self.warns:
            return " ".join([*self.doubts[:1], *_naming("Found", self.faults + self.losses)])
        return " ".join(_naming("Allowed for", self.allowed))

    @property
    def text(self) -> str:
        """All of it, for a reader with no controls at hand."""
        return " ".join(filter(None, ["Warning:" if self.warns else "", self.headline, self.findings, self.remedy]))

    @property
    def note(self) -> Note:
        """The `text` and the `fix`, for a front end to word."""
        remedies = (remedy for note in self.advice for remedy in note.remedies)
        return Note("verdict", self.text, *remedies, severity="warning" if self.warns else "info")

    @property
    def caption(self) -> str:
        """For a figure, which carries only a warning about the edges that it shows."""
        return f"{self.headline} {self.findings}" if self.faults or self.doubts else ""

    @property
    def for_methods(self) -> list[str]:
        """Sentences for the methods section of a paper."""
        if self.level in ("empty", "unchecked"):
            return []
        found = _naming("Checks of the assumptions found what can give false edges", self.faults)
        found += _naming(f"{'They' if found else 'Checks of the assumptions'} found what can hide edges", self.losses)
        allowed = _naming("The analysis allowed for these features of the data", self.allowed)
        return [*(found or ["Checks of the assumptions raised no warning."]), *allowed, *self.reruns]

    def beside(self, notes: list[str]) -> list[str]:
        """`notes` without the one that this verdict makes redundant."""
        is_covered = coded(self.advice, "recommended") and coded(self.faults, *SHARED)
        return without(notes, "shared_course") if is_covered else notes


def _naming(opening: str, titles: list[Note]) -> list[str]:
    return [f"{opening}: {listing(titles, len(titles))}."] if titles else []
