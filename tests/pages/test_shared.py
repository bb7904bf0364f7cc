import re

import pytest

from pages.components.shared import widgets
from pwgc_core import InputError
from pwgc_core.notes import ANY, Remedy
from tests.conftest import ROOT


@pytest.mark.parametrize(
    ("route", "options", "place"),
    [
        ("network", {"log": True}, " (under Prepare on the Data page)"),
        ("data", {"log": True}, " (under Prepare)"),
        ("data", {"encoding": ANY}, " (under “Correct how it was read”)"),
        ("data", {"scale": "ct"}, " (under “Design and scale”)"),
        ("network", {"encoding": ANY}, ""),
        ("checks", {"method": "bayes"}, " (in the sidebar)"),
        ("peeling", {"rounds": 1}, " (under “Regulator list and more” in the sidebar)"),
        ("benchmark", {"p_max": 1}, ""),
        ("network", {"versus": ANY}, ""),
    ],
)
def test_a_remedy_says_where_its_control_is(route, options, place, monkeypatch):
    monkeypatch.setattr(widgets.st, "session_state", {"route": route})
    error = InputError("Gene (--x) is odd.", Remedy("Change it", **options))
    assert widgets.sentence(error) == widgets.plain(f"Gene (--x) is odd. Change it{place}.")


def test_one_file_names_the_selectors_of_streamlits_markup():
    paths = [path for folder in ("pages", "pwgc_core") for path in (ROOT / folder).rglob("*")]
    sources = [path for path in paths if path.suffix in (".py", ".js", ".css", ".html")]
    internal = re.compile(r"data-test|data-baseweb|st-key|st-emotion|\.st[A-Z]")
    assert [path.name for path in sources if internal.search(path.read_text(encoding="utf-8"))] == ["internals.py"]
