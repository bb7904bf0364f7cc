from itertools import product

import pytest
from streamlit.testing.v1 import AppTest

from pwgc_core.theory.lessons import LESSONS
from tests.conftest import ROOT


def run(app):
    app.run()
    assert not app.exception and not app.error
    return " ".join(element.proto.body for element in app.get("html")).replace("\u00a0", " ")


def opened(lesson):
    app = AppTest.from_file(ROOT / "app.py", default_timeout=60).switch_page("pages/learn.py")
    app.query_params["lesson"] = lesson
    run(app)
    return app


@pytest.mark.parametrize("name", LESSONS)
def test_every_lesson_at_the_extremes_of_its_knobs(name):
    app, lesson = opened(name), LESSONS[name]
    for ends in product((0, -1), repeat=len(lesson.knobs)):
        for knob, end in zip(lesson.knobs, ends, strict=True):
            app.session_state[f"learn_{name}_{knob.name}"] = (knob.words or knob.values)[end]
        said = run(app)
        assert app.subheader[0].value == lesson.title
        if lesson.notice:
            values = {knob.name: knob.values[end] for knob, end in zip(lesson.knobs, ends, strict=True)}
            assert all(remark.headline.replace("\u00a0", " ") in said for remark in lesson.remarks(values))


def test_an_unknown_link_opens_the_first_lesson():
    app = opened("<b>x</b>")
    assert app.subheader[0].value == LESSONS["chain"].title and app.toast


def test_the_sandbox_from_no_edges_to_the_most():
    app = opened("sandbox")
    while remove := [button for button in app.button if button.label == "✕"]:
        remove[0].click()
        said = run(app)
    assert "no false link to prune" in said
    for _ in range(20):
        next(button for button in app.button if button.label == "Add an edge").click()
        said = run(app)
    assert next(button for button in app.button if button.label == "Add an edge").disabled
    assert "Not strongly causal" in said
    app.slider(key="learn_memory").set_value(1.0)
    assert "Unstable" in run(app)
