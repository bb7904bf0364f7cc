"""What the method assumes, and why each assumption matters."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pwgc_core.inference.settings import Settings
from pwgc_core.notes import Note, Remedy


class Topic(NamedTuple):
    """What is assumed, what is found when that fails, and why it matters."""

    assumed: str
    found: str
    why: str


# Those that invent edges come first.
TOPICS = {
    "test": Topic(
        "The test suits the series", "Too short for this test", "The paper's test is right only for long series."
    ),
    "spline": Topic(
        "The course is known from replicates",
        "Course taken out without replicates",
        "Taking a spline out of one series leaves a pattern in the errors, so unconnected pairs can pass the test.",
    ),
    "scale": Topic(
        "No few values outweigh the rest", "Unlogged values", "Two large values in a row can pass for a link."
    ),
    "cycle": Topic(
        "No shared cycle",
        "Shared cycle",
        "On a shared cycle, a gene that peaks early predicts every gene that peaks later, regulator or not.",
    ),
    "trend": Topic(
        "No trends (stationarity)", "Trends", "Any two genes that drift predict each other, regulator or not."
    ),
    "response": Topic(
        "No shared response to a stimulus",
        "Shared response",
        "When all respond to one stimulus, early responders predict late ones, regulator or not.",
    ),
    "course": Topic(
        "No shared time course",
        "Shared time course",
        "Along a shared course, genes that move early predict those that move late, regulator or not.",
    ),
    "programmes": Topic(
        "Genes vary on their own",
        "Genes move in groups",
        "When many genes follow the same few courses, any member of a group can stand in for the true regulator.",
    ),
    "offsets": Topic(
        "Replicates share one baseline",
        "Replicates at different levels",
        "Genes that are high in the same replicates predict each other, regulator or not.",
    ),
    "zeros": Topic(
        "No edge rests on a few samples",
        "Mostly-zero genes",
        "Two such genes that burst in neighbouring samples look like a perfect link.",
    ),
    "length": Topic(
        "Enough time points",
        "Few time points",
        "With few time points and many genes, a bystander often fits as well as the true regulator.",
    ),
    "together": Topic(
        "No same-time correlation",
        "Same-time correlation",
        "Genes that jump at the same moment point to a sample artefact, a regulator that was not measured, or "
        "regulation faster than the sampling. Edges among them may point the wrong way.",
    ),
    "spread": Topic(
        "Steady noise (stationarity)",
        "Unsteady noise",
        "When a few noisy time points carry most of the weight, p-values look better than they are.",
    ),
    "steps": Topic("Even time steps", "Uneven time steps", "A pair test counts each step as the same delay."),
    "memory": Topic(
        "No pattern in the errors (whiteness)",
        "Pattern in the errors",
        "A pattern in the errors of prediction means a missing delay or regulator, which other genes may stand in for.",
    ),
    "delays": Topic(
        "p_max is long enough", "Delays beyond p_max", "A regulator that acts later than p_max is seen poorly."
    ),
    "loops": Topic(
        "No loops (strong causality)",
        "Loops",
        "Peeling keeps at most one path between two genes, so it loses feedback and feed-forward loops.",
    ),
}
# These lose true edges rather than invent false ones.
INCOMPLETE = ("memory", "delays", "loops")
# The shuffled control keeps these patterns.
SHARED = ("cycle", "trend", "response", "course", "programmes", "offsets")


@dataclass(frozen=True)
class Fix:
    """A remedy that can be applied: changes to the keywords of `infer`, which name the method, and of `prepare`."""

    label: str
    settings: dict[str, Any] = field(default_factory=dict)
    preparation: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, remedy: Remedy) -> "Fix":
        settings = {name: value for name, value in remedy.options.items() if hasattr(Settings, name)}
        return cls(
            remedy.advice, settings, {name: value for name, value in remedy.options.items() if name not in settings}
        )

    @property
    def remedy(self) -> Remedy:
        return Remedy(self.label, **self.settings, **self.preparation)


@dataclass(frozen=True)
class Assumption:
    """One assumption.

    Attributes:
        key: One of `TOPICS`.
        met: None if these data cannot tell. True also if it is `allowed`.
        text: What was found.
        remedy, fix: What to do, in words and as keywords; empty unless it is broken.
        allowed: How this analysis allows for what was found, if it does.
        only_hides: Whether its failure loses true edges rather than invents false ones.
    """

    key: str
    met: bool | None
    text: str
    remedy: str = ""
    fix: Fix | None = None
    allowed: str = ""
    only_hides: bool = False

    @property
    def title(self) -> str:
        """What was found, or else what is assumed."""
        return TOPICS[self.key].found if self.met is False or self.allowed else TOPICS[self.key].assumed

    @property
    def state(self) -> str:
        """``"warning"``, ``"allowed for"``, ``"met"`` or ``"unknown"``."""
        return "allowed for" if self.allowed else {False: "warning", True: "met", None: "unknown"}[self.met]

    @property
    def misleads(self) -> bool:
        """Whether it failed in a way that can give false edges."""
        return self.met is False and not self.only_hides

    @property
    def advice(self) -> Note:
        """The `remedy` and the `fix`, for a front end to word."""
        return Note(self.key, self.remedy, *([self.fix.remedy] if self.fix else []))

    @property
    def why(self) -> str:
        """Why it matters."""
        return TOPICS[self.key].why


def judged(key: str, broken: bool, text: str, remedy: str, fix: Fix | None = None) -> Assumption:
    """An assumption that could be tested. If it is met, a `text` that starts with a count says "Only" first."""
    if broken:
        return Assumption(key, False, text, remedy, fix)
    return Assumption(key, True, f"Only {text}" if text[0].isdigit() else text)
