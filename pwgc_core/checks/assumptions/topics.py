"""What the method assumes, and why each assumption matters."""

from dataclasses import dataclass, field
from typing import Any

# Key: what is assumed, and why it matters. Those that invent edges come first.
TOPICS = {
    "test": ("The test suits the series", "The paper's test is right only for long series."),
    "scale": ("No few values outweigh the rest", "Two large values in a row can pass for a link."),
    "cycle": (
        "No shared cycle",
        "On a shared cycle, a gene that peaks early predicts every gene that peaks later, regulator or not.",
    ),
    "trend": (
        "No trends (stationarity)",
        "Any two genes that drift predict each other, regulator or not.",
    ),
    "response": (
        "No shared response to a stimulus",
        "When all respond to one stimulus, early responders predict late ones, regulator or not.",
    ),
    "programmes": (
        "Genes vary on their own",
        "When many genes follow the same few courses, any member of a group can stand in for the true regulator.",
    ),
    "offsets": (
        "Replicates share one baseline",
        "Genes that are high in the same replicates predict each other, regulator or not.",
    ),
    "length": (
        "Enough time points",
        "With few time points and many genes, a bystander often fits as well as the true regulator.",
    ),
    "together": (
        "No same-time correlation",
        "Genes that jump at the same moment point to a sample artefact, a regulator that was not measured, or "
        "regulation faster than the sampling. Edges among them may point the wrong way.",
    ),
    "spread": (
        "Steady noise (stationarity)",
        "When a few noisy time points carry most of the weight, p-values look better than they are.",
    ),
    "steps": ("Even time steps", "Each step counts as the same delay, however long it was."),
    "memory": (
        "No pattern in the errors (whiteness)",
        "A pattern in the errors of prediction means a missing delay or regulator, which other genes may stand in for.",
    ),
    "delays": ("p_max is long enough", "A regulator that acts later than p_max is seen poorly."),
    "loops": (
        "No loops (strong causality)",
        "Peeling keeps at most one path between two genes, so it loses feedback and feed-forward loops.",
    ),
}
# These lose true edges rather than invent false ones.
INCOMPLETE = ("memory", "delays", "loops")
# The shuffled control keeps these patterns.
SHARED = ("cycle", "trend", "response", "programmes", "offsets")


@dataclass(frozen=True)
class Fix:
    """A remedy that can be applied: changes to the keywords of `infer` and of `prepare`."""

    label: str
    settings: dict[str, Any] = field(default_factory=dict)
    preparation: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Assumption:
    """One assumption.

    Attributes:
        key: One of `TOPICS`.
        met: None if these data cannot tell.
        text: What was found.
        remedy, fix: What to do, in words and as keywords; empty unless it is broken.
    """

    key: str
    met: bool | None
    text: str
    remedy: str = ""
    fix: Fix | None = None

    @property
    def title(self) -> str:
        return TOPICS[self.key][0]

    @property
    def why(self) -> str:
        """Why it matters."""
        return TOPICS[self.key][1]
