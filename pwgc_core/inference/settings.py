"""The choices of an analysis, checked at the boundary against the tables of methods and tests."""

from collections.abc import Collection
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

from pwgc_core.errors import InputError
from pwgc_core.inference.choices import Choices
from pwgc_core.inference.methods import METHODS
from pwgc_core.inference.methods.interface import Method
from pwgc_core.inference.methods.repeated import Repeated
from pwgc_core.inference.pairwise import TESTS
from pwgc_core.inference.pairwise.threshold import FDR_NAMES

CHOICES = {
    "method": tuple(METHODS),
    "test": ("auto", *TESTS),
    "fdr": ("auto", *FDR_NAMES),
    "bidirectional": ("stronger", "drop"),
    "adjust": ("auto", "course", "none"),
}
RECOMMENDED = "bayes"


def default_method(given: Collection[str]) -> str:
    """The method to run if none is named, by the names of the settings that were `given`."""
    is_papers = any(name in given for name in ("test", "fdr", "bidirectional", "rounds", "adjust"))
    return "pwgc" if is_papers else RECOMMENDED


@dataclass(frozen=True)
class Settings(Choices):
    """`Choices`, checked. On a `Result`, none is left as "auto" or None p_max."""

    @property
    def method_class(self) -> type[Method]:
        """What the chosen method can do, before it has run."""
        return Repeated if self.rounds > 1 and self.takes_rounds else METHODS[self.method]

    @property
    def takes_rounds(self) -> bool:
        """Whether `rounds` applies to the chosen method."""
        return METHODS[self.method].only_peels()

    def __post_init__(self) -> None:
        object.__setattr__(self, "adjust", self.adjust or "auto")
        object.__setattr__(self, "prior", None if self.prior is None else _edges(self.prior))
        for name, allowed in CHOICES.items():
            if not (name == "test" and callable(self.test)) and getattr(self, name) not in allowed:
                raise InputError(f"{name} is {getattr(self, name)!r}. Choose one of: {', '.join(allowed)}.")
        if not isinstance(self.alpha, Real) or not 0 < self.alpha < 1:
            raise InputError(f"alpha is {self.alpha!r}. Give a number between 0 and 1, such as 0.05.")
        object.__setattr__(self, "alpha", float(self.alpha))
        if self.p_max is not None:
            if not isinstance(self.p_max, Integral) or isinstance(self.p_max, bool) or self.p_max < 1:
                raise InputError(
                    f"p_max is {self.p_max!r}. Give a whole number of 1 or more, or leave it out to have it chosen."
                )
            object.__setattr__(self, "p_max", int(self.p_max))
        if not isinstance(self.rounds, Integral) or isinstance(self.rounds, bool) or self.rounds < 1:
            raise InputError(f"rounds is {self.rounds!r}. Give a whole number of 1 or more.")
        object.__setattr__(self, "rounds", int(self.rounds))
        if self.regulators is not None:
            try:
                given = [self.regulators] if isinstance(self.regulators, str) else list(self.regulators)
            except TypeError:
                raise InputError(f"regulators is {self.regulators!r}. Give a list of names.") from None
            object.__setattr__(self, "regulators", tuple(dict.fromkeys(map(str, given))))


def _edges(prior: Any) -> tuple[tuple[str, str], ...] | None:
    """The distinct edges of a table with the columns source and target, or of a list of pairs."""
    try:
        pairs = list(zip(prior["source"], prior["target"], strict=True) if hasattr(prior, "columns") else prior)
        if not any(isinstance(pair, str) for pair in pairs):
            return tuple(dict.fromkeys((str(source), str(target)) for source, target in pairs)) or None
    except (KeyError, TypeError, ValueError):
        pass
    raise InputError("prior must be a table with the columns source and target. Read a file with read_network first.")
