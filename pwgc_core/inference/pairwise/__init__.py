"""The pair tests, by the name that `infer` takes."""

from pwgc_core.inference.pairwise.exact import ExactTest
from pwgc_core.inference.pairwise.interface import Tester
from pwgc_core.inference.pairwise.paper import PaperTest

TESTS: dict[str, type[Tester]] = {"paper": PaperTest, "exact": ExactTest}
