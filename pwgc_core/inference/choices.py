"""The choices that define an analysis, as every stage reads them. `settings.py` ties them to the methods."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from pwgc_core.errors import InputError
from pwgc_core.notes import ANY, Remedy

# Called as function(source, target, p_max), with one array for each replicate.
PairFunction = Callable[[list[np.ndarray], list[np.ndarray], int], float]
NamePair = tuple[str, str]  # source and target


class MethodNeeds:
    """What the pair tests must know of the method that will read them."""

    name: ClassVar[str]  # in reports and sentences
    peels: ClassVar[bool] = False
    any_test: ClassVar[bool] = False  # whether it leaves every judgement of a pair to the pair test
    allows_for_course: ClassVar[bool] = False  # and for mostly-zero genes, so that it needs no warning of either
    ranks_itself: ClassVar[bool] = False  # by `best`, which needs no matrix of all `scores`
    pair_bytes: ClassVar[int] = 0  # the memory it adds for each ordered pair

    @classmethod
    def only_peels(cls) -> bool:
        """Whether the peeled edges are final, so that no pair is judged given its target's other regulators."""
        raise NotImplementedError

    @classmethod
    def require_test(cls, test: type[Any]) -> None:
        """Refuse a class of `Tester` whose findings this method would undo."""
        if not (test.linear or cls.any_test):
            raise InputError(
                f"{cls.name} fits straight lines, so it would lose the links that only {test.name} finds.",
                Remedy("Choose the paper's method, with more rounds if you expect loops", method="pwgc"),
                Remedy("Or choose another pair test", test=ANY),
                code="test_unsuited",
            )


@dataclass(frozen=True)
class Choices:
    """The keywords of `infer` that shape the result."""

    method: str = "pwgc"
    alpha: float = 0.05
    p_max: int | None = None
    test: str | PairFunction = "auto"
    fdr: str = "auto"
    bidirectional: str = "stronger"
    regulators: tuple[str, ...] | None = None
    rounds: int = 1
    adjust: str = "auto"
    prior: tuple[NamePair, ...] | None = field(default=None, repr=False)
    forbid: tuple[NamePair, ...] = ()
    require: tuple[NamePair, ...] = ()

    @property
    def method_class(self) -> type[MethodNeeds]:
        raise NotImplementedError

    @property
    def pair_columns(self) -> list[str]:
        """The method's own values of a pair, which the tables of edges and of the ranking show."""
        if not self.method_class.ranks_itself:
            return []
        return ["probability", "basis", "prior"] if self.prior else ["probability", "basis"]
