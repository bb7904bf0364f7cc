from itertools import combinations, product

import pytest
from streamlit.testing.v1 import AppTest

from pwgc_core.theory.lessons import LESSONS
from tests.conftest import ROOT


def run(app):
    app.run()
    assert not app.exception and not app.error
    return " ".join(element.proto.body for element in app.get("html")).replace("\u00a0", " ")


def opened(lesson, **settings):
    app = AppTest.from_file(ROOT / "app.py", default_timeout=60).switch_page("pages/learn.py")
    app.query_params.update(lesson=lesson, **settings)
    run(app)
    return app


def reloaded(app):
    return opened(**app.query_params)


def button(app, label):
    return next(button for button in app.button if button.label == label)


@pytest.mark.parametrize("name", LESSONS)
def test_every_lesson_at_the_extremes_of_its_knobs(name):
    app, lesson = opened(name), LESSONS[name]
    for ends in product((0, -1), repeat=len(lesson.knobs)):
        for knob, end in zip(lesson.knobs, ends, strict=True):
            app.session_state[f"learn_{name}_{knob.name}"] = knob.values[end]
        said = run(app)
        assert app.subheader[0].value == lesson.title
        if lesson.notice:
            values = {knob.name: knob.values[end] for knob, end in zip(lesson.knobs, ends, strict=True)}
            assert all(remark.headline.replace("\u00a0", " ") in said for remark in lesson.remarks(values))


def test_an_unknown_link_opens_the_first_lesson():
    app = opened("<b>x</b>")
    assert app.subheader[0].value == LESSONS["chain"].title and app.toast


def test_a_link_sets_the_knobs_and_the_address_follows_them():
    app = opened("fork", memory="0", delay="7")
    assert app.select_slider[0].value == 0 and "Gene 3 responds" in app.toast[0].value
    app.select_slider[0].set_value(0.5)
    assert "runs both ways" in run(app)
    assert reloaded(app).select_slider[0].value == 0.5


def test_a_system_survives_a_reload_and_the_edit_button_of_a_lesson():
    def weights(app):
        return [box.value for box in app.number_input]

    app = opened("sandbox", edges="1:2:0.4:1,2:3:-0.5:2", memory="0.5")
    assert weights(reloaded(app)) == [0.4, -0.5]
    app.number_input[0].set_value(0.7).run()
    assert weights(reloaded(app)) == [0.7, -0.5]
    app.radio(key="learn_list").set_value("chain").run()
    button(app, "Edit").click().run()
    assert weights(app) == [0.8, 0.8] and any("Undo brings" in each.value for each in app.caption)
    button(app, "Undo").click().run()
    assert weights(app) == weights(reloaded(app)) == [0.7, -0.5]


def test_a_bad_link_to_the_sandbox_is_explained_beside_the_usual_system():
    app = opened("sandbox", edges="1:2:much:1")
    assert "holds no system" in app.warning[0].value and len(app.number_input) == 5


def test_the_sandbox_with_no_edges_and_with_the_most():
    app = opened("sandbox", edges="1:2:0.5:1")
    button(app, "✕").click()
    assert "no false link to prune" in run(app)
    app = opened("sandbox", edges=",".join([f"{a}:{b}:2:5" for a, b in combinations(range(1, 9), 2)][:19]))
    button(app, "Add an edge").click()
    assert "Not strongly causal" in run(app) and button(app, "Add an edge").disabled
    app.slider(key="learn_memory").set_value(1.0)
    assert "Unstable" in run(app)
