"""The Compare tab's view of another condition, and the figures in it."""

import io
from dataclasses import replace

import numpy as np
from streamlit.testing.v1 import AppTest

from pages.components.shared import state
from pwgc_core import contrast, read_table
from pwgc_core.figures.conditions.network import contrast_drawing
from tests.conditions.examples import CHANGED, LINKS, side, table
from tests.conftest import ROOT

WT, KO = side(LINKS, 0, condition="wt"), side(CHANGED, 1, replicates=4, condition="ko")


def opened(*sides, name="both.csv"):
    app = AppTest.from_file(ROOT / "app.py", default_timeout=60).switch_page("pages/network.py")
    work = app.session_state["workspace"] = state.Workspace(name, read_table(io.BytesIO(table(*sides).encode())))
    work.scratch.update(network_tab="Compare", compare_with="condition")
    return app.run(), work


def shown(app):
    app.run()
    assert not app.exception and not app.error
    return " ".join(element.value for element in app.markdown).replace("\\", "")


def box(app, label):
    return next(box for box in app.selectbox if box.label == label)


def test_conditions_are_offered_compared_renamed_and_inspected():
    app, work = opened(WT, side(CHANGED | {("a", "d"): -0.8}, 1, replicates=4, condition="ko"))
    box(app, "Second side").set_value("ko")
    assert "1 is stronger in wt, 1 in ko, 1 has opposite signs, 3 shared" in shown(app)
    assert {"opposite signs", "stronger in ko"} < set(app.dataframe[0].value["verdict"])
    app.text_input(key="side_name_1").set_value("mutant")
    assert "1 in mutant" in shown(app) and work.scratch["sides"].names == ["wt", "mutant"]
    app.session_state["network_asked"] = ("e", "h")
    assert "clear in mutant only" in shown(app)
    work.settings = replace(work.settings, require=[("a", "b")])
    assert "Required by you" in shown(app) and "shared (required)" in set(app.dataframe[0].value["verdict"])
    work.preparation = {"series": work.data.labels[:-1]}
    assert "with mutant (3 series" in shown(app)
    box(app, "First side").set_value("ko")
    assert "stronger in" not in shown(app) and "sides" not in work.scratch and box(app, "First side").value == "ko"


def test_a_second_file_is_asked_about_here_and_named_by_what_differs():
    app, work = opened(WT, name="GSE1234_wt_expression.csv")
    app.file_uploader[0].set_value([("empty.csv", b"gene,x,y\na,1,2\nb,3,5\n", "text/csv")]).run()
    assert "was not read" in app.error[0].value and "equal steps" not in app.error[0].value
    app.file_uploader[0].set_value([("GSE1234_ko_expression.csv", table(KO).encode(), "text/csv")])
    assert "1 is stronger in wt, 1 in ko" in shown(app)
    assert {"stronger in wt", "stronger in ko"} < set(app.dataframe[0].value["verdict"])
    box(app, "Second side").set_value("Another file…").run()
    heading = ",".join(["gene", *(f"x_{80 + replicate}_{time + 1}" for replicate in range(4) for time in range(24))])
    rows = [",".join([name, *map(str, values)]) for name, values in zip(KO.names, np.vstack(KO.series).T, strict=True)]
    app.file_uploader[0].set_value([("GSE1234_ko_expression.csv", "\n".join([heading, *rows]).encode(), "text/csv")])
    next(button for button in app.run().button if "as time 24" in button.label).click()
    assert "1 is stronger in wt, 1 in ko" in shown(app)
    box(app, "Second side").set_value(None)
    assert "Which links differ" in shown(app) and "second_data" not in work.scratch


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
