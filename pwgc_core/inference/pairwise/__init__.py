"""The pair tests, by the name that `infer` takes."""

from pwgc_core.inference.choices import PairFunction
from pwgc_core.inference.pairwise.exact import ExactTest
from pwgc_core.inference.pairwise.function import FunctionTest
from pwgc_core.inference.pairwise.interface import Tester
from pwgc_core.inference.pairwise.nonlinear import NonlinearTest
from pwgc_core.inference.pairwise.paper import PaperTest
from pwgc_core.inference.pairwise.state_space import StateSpaceTest

TESTS: dict[str, type[Tester]] = {
    "paper": PaperTest,
    "exact": ExactTest,
    "nonlinear": NonlinearTest,
    "state-space": StateSpaceTest,
}


def tester_class(test: str | PairFunction) -> type[Tester]:
    """The class behind a name in `TESTS`, or behind the user's own function."""
    return TESTS[test] if isinstance(test, str) else FunctionTest
