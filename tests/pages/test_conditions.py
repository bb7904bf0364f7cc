"""The Compare conditions tab, and the figures on it."""

import io

from streamlit.testing.v1 import AppTest

from pages.components.network.sides import CONDITIONS_TAB
from pages.components.shared import state
from pwgc_core import contrast, read_table
from pwgc_core.figures.conditions.network import contrast_drawing
from tests.conditions.examples import CHANGED, LINKS, side, table
from tests.conftest import ROOT

WT, KO = side(LINKS, 0, condition="wt"), side(CHANGED, 1, replicates=4, condition="ko")


def test_conditions_are_offered_compared_renamed_and_inspected():
    app = AppTest.from_file(ROOT / "app.py", default_timeout=60).switch_page("pages/network.py")
    work = state.Workspace("both.csv", read_table(io.BytesIO(table(WT, KO).encode())))
    work.scratch["network_tab"], app.session_state["workspace"] = CONDITIONS_TAB, work

    def shown():
        app.run()
        assert not app.exception and not app.error
        return " ".join(element.value for element in app.markdown)

    shown()
    next(button for button in app.button if button.label == "Compare").click()
    assert "1 stronger in wt, 1 in ko, 4 shared" in shown()
    app.text_input(key="side_name_1").set_value("mutant")
    assert "1 in mutant" in shown() and work.scratch["sides"].names == ["wt", "mutant"]
    app.session_state["network_asked"] = ("e", "h")
    assert "clear in mutant only" in shown()
    work.preparation = {"series": work.data.labels[:-1]}
    assert "with mutant (3 series" in shown().replace("\\", "")


def test_one_picture_marks_both_sides_and_follows_a_gene():
    found = contrast(WT, KO, names=("wt", "ko"))
    pens = {(link.source, link.target): (link.pen.label, link.sign) for link in contrast_drawing(found).links}
    assert (pens["b", "c"], pens["e", "h"], pens["a", "b"]) == (
        ("Stronger in wt", -1),
        ("Stronger in ko", 1),
        ("Shared", 1),
    )
    around = contrast_drawing(found, "e").links
    assert len(around) >= 2 and all("e" in link[:2] for link in around)
