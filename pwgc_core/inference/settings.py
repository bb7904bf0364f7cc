"""The choices of an analysis, checked at the boundary against the tables of methods and tests."""

from collections.abc import Collection, Mapping, Set
from dataclasses import dataclass
from numbers import Real
from typing import Any

from pwgc_core.errors import InputError, whole_number
from pwgc_core.inference.choices import Choices, NamePair
from pwgc_core.inference.methods import METHODS
from pwgc_core.inference.methods.interface import Method
from pwgc_core.inference.methods.repeated import Repeated
from pwgc_core.inference.pairwise import TESTS
from pwgc_core.inference.pairwise.threshold import FDR_NAMES
from pwgc_core.text import arrows

CHOICES = {
    "method": tuple(METHODS),
    "test": ("auto", *TESTS),
    "fdr": ("auto", *FDR_NAMES),
    "bidirectional": ("stronger", "drop"),
    "adjust": ("auto", "course", "none"),
}
RECOMMENDED = "bayes"
_NO_PRIOR = "prior must be a table with the columns source and target. Read a file with read_network first."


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
        object.__setattr__(self, "prior", _pairs(self.prior, _NO_PRIOR) or None)
        self._check_lists()
        for name, allowed in CHOICES.items():
            if not (name == "test" and callable(self.test)) and getattr(self, name) not in allowed:
                raise InputError(f"{name} is {getattr(self, name)!r}. Choose one of: {', '.join(allowed)}.")
        if not isinstance(self.alpha, Real) or not 0 < self.alpha < 1:
            raise InputError(f"alpha is {self.alpha!r}. Give a number between 0 and 1, such as 0.05.")
        object.__setattr__(self, "alpha", float(self.alpha))
        if self.p_max is not None:
            object.__setattr__(self, "p_max", whole_number("p_max", self.p_max, 1, "leave it out to have it chosen"))
        object.__setattr__(self, "rounds", whole_number("rounds", self.rounds))
        if self.regulators is not None:
            try:
                given = [self.regulators] if isinstance(self.regulators, str) else list(self.regulators)
            except TypeError:
                raise InputError(f"regulators is {self.regulators!r}. Give a list of names.") from None
            object.__setattr__(self, "regulators", tuple(dict.fromkeys(map(str, given))))

    def _check_lists(self) -> None:
        """Their form only: `Knowledge` holds them against the data."""
        for name in ("forbid", "require"):
            malformed = f"{name} must be a list of (source, target) pairs, such as [('A', 'B')]."
            object.__setattr__(self, name, _pairs(getattr(self, name), malformed))
        for pair in (*self.forbid, *self.require):
            if pair[0] == pair[1]:
                raise InputError(
                    f"{arrows(pair)} can be neither forbidden nor required: a variable's own past is always in its "
                    "model, and is never an edge. Name two different variables."
                )
        if both := set(self.forbid) & set(self.require):
            raise InputError(f"{arrows(min(both))} is both forbidden and required. Take it out of one list.")


class _Checked(tuple[NamePair, ...]):
    """Pairs that need no second look. A prior can hold 200,000, and the app copies its settings at every click."""


def _pairs(given: Any, malformed: str) -> tuple[NamePair, ...]:
    """The distinct rows of a table with the columns source and target, or of a list of pairs."""
    if given is None or isinstance(given, _Checked):
        return given or ()
    try:
        pairs = list(zip(given["source"], given["target"], strict=True) if hasattr(given, "columns") else given)
        # Two letters would unpack as a pair, and so would a set, in either order.
        if not any(isinstance(pair, str | bytes | Set | Mapping) for pair in pairs):
            return _Checked(dict.fromkeys((str(source), str(target)) for source, target in pairs))
    except (KeyError, TypeError, ValueError):
        pass
    raise InputError(malformed)
