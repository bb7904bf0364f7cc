"""The Compare tab: the result beside a known network, a pinned run or another condition."""

from pages.components.network.choices import switch
from pages.components.network.conditions import draw_conditions
from pages.components.network.known import draw_known
from pages.components.network.pinned import draw_pinned
from pages.components.shared import state
from pwgc_core import Result

_WORDS = {"known": "Known network", "pin": "Pinned run", "condition": "Another condition"}
_VIEWS = {"known": draw_known, "pin": draw_pinned, "condition": draw_conditions}


def draw_compare(result: Result, gene: str | None) -> None:
    state.workspace().scratch.setdefault("compare_with", _usual())  # or unpinning would change the view
    _VIEWS[switch("Compare with", "compare_with", _WORDS)](result, gene)


def compares_conditions() -> bool:
    """Whether that is what the page shows."""
    scratch = state.workspace().scratch
    return scratch.get("network_tab") == "Compare" and scratch.get("compare_with", _usual()) == "condition"


def _usual() -> str:
    """A reopened analysis starts on the comparison that it holds."""
    scratch = state.workspace().scratch
    return "condition" if "sides" in scratch else "pin" if "pin" in scratch else "known"
