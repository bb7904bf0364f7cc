import io
from dataclasses import replace

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from benchmarks.stimulus import stimulus
from pages.components.response import question
from pages.components.shared import state
from pages.components.shared.widgets import plain
from pwgc_core import activities
from pwgc_core.export.packing import MemoryFile
from pwgc_core.export.question import Prior, Question
from pwgc_core.export.saved import analysis_bytes, load_analysis
from pwgc_core.response import regulators
from pwgc_core.runtime.cache import BoundedCache
from pwgc_core.workspace.parts import file_part
from tests.conftest import ROOT

MADE = stimulus(0, 400, 12, 3, regulon=25, knock_out=True)
WILD = MADE.data.take(MADE.data.conditions["wt"])
PRIOR = Prior(MADE.prior, "prior.tsv")


@pytest.fixture
def app(monkeypatch):
    monkeypatch.setattr(state, "_CACHE", BoundedCache(2**30, 400))
    return AppTest.from_file(ROOT / "app.py", default_timeout=60).switch_page("pages/response.py")


def start(app, data, **extras):
    work = app.session_state["workspace"] = state.Workspace("mine", data, settings={"method": "bayes"}, extras=extras)
    shown(app)
    return work


def shown(app):
    app.run()
    assert not app.exception and not app.error
    return "\n".join(each.value for each in app.main.markdown)


def button(app, label):
    return next(each for each in app.button if each.label == label)


def test_it_answers_as_the_library_does_and_a_new_alpha_tests_nothing_again(app, monkeypatch):
    expected, fits, fit_genes = activities(WILD, MADE.prior), [], regulators.fit_genes
    monkeypatch.setattr(regulators, "fit_genes", lambda *given: fits.append(1) or fit_genes(*given))
    start(app, WILD, response_prior=PRIOR)
    assert plain(expected.summary) in shown(app) and expected.regulators["active"].any()
    assert not app.sidebar.selectbox and not app.sidebar.slider
    app.select_slider(key="setting_alpha").set_value(0.001)
    assert plain(expected.at(0.001).summary) in shown(app) and len(fits) == 1


@pytest.mark.parametrize(
    ("names", "expected"), [(("ko", "wt"), ("wt", None)), (("DMSO", "drug"), ("drug", "DMSO"))], ids=str
)
def test_it_starts_on_a_sensible_question_and_follows_the_series_in_use(app, names, expected):
    work = start(app, MADE.data.with_design({"condition": np.repeat(names, 3)}))
    assert work.scratch["question"] == Question(*expected) and "Add a prior network" in shown(app)
    work.preparation = {"series": [names[1]], "top_variable": 5, "difference": True}
    assert "of 400 genes respond" in shown(app) and work.scratch["answer"].genes.condition == names[1]


def test_choosing_the_control_as_the_condition_drops_the_control(app):
    work = start(app, MADE.data, question=Question("ko", "wt"))
    app.selectbox(key="response_condition").set_value("wt")
    assert "genes respond" in shown(app) and work.scratch["question"] == Question("wt", None)


def test_any_regulator_or_gene_can_be_looked_up(app):
    found = start(app, WILD, response_prior=PRIOR).scratch["answer"].activities
    idle, edge = found.regulators["regulator"].iloc[-1], found.edges.iloc[0]
    app.selectbox(key="response_search").set_value(idle)
    assert plain(found.explain(idle)) in shown(app)
    assert set(app.code[0].value.split()) <= set(MADE.prior["target"][MADE.prior["source"] == idle])
    app.selectbox(key="response_search").set_value(edge["target"])
    assert plain(f"It may be a target of {edge['source']} (sure, ") in shown(app)


def drop(app, name, content):
    app.file_uploader[0].set_value((name, content, "text/plain"))
    return shown(app)


def test_there_is_one_prior_wherever_it_was_dropped_and_it_can_be_undone(app):
    work, expected = start(app, WILD), plain(activities(WILD, MADE.prior).summary)
    work.take(work.inputs.sort_out([MemoryFile("collectri.csv", MADE.prior.to_csv(index=False).encode())]))
    assert "Add a prior network" in shown(app)  # as that is taken for the known network
    button(app, plain("Use collectri.csv")).click()
    assert expected in shown(app) and len(work.settings.prior) == len(MADE.prior)

    assert "of 400 genes respond" in drop(app, "few.tsv", b"tf1\tg20\ntf1\tg21\n")
    assert "no regulator has 5 measured targets" in app.warning[0].value and len(work.settings.prior) == 2
    button(app, "Remove this prior").click()
    assert expected in shown(app) and not app.warning
    button(app, "Remove this prior").click()
    assert "Add a prior network" in shown(app) and work.settings.prior is None
    work.undo()
    assert expected in shown(app)


def test_a_saved_response_is_shown_without_computing(app, monkeypatch):
    work = start(app, MADE.data, response_prior=PRIOR, question=Question("ko", "wt"))
    before = shown(app)
    with monkeypatch.context() as patch:
        patch.setattr(state, "workspace", lambda: work)
        saved = load_analysis(io.BytesIO(analysis_bytes(state.analysis())))
    monkeypatch.setattr(question, "answer", None)
    start(app, saved.data, **saved.extras)
    assert shown(app) == before


def test_peeling_gets_a_few_genes_and_says_so_and_the_response_stays(app):
    work = start(app, MADE.data, response_prior=PRIOR, question=Question("ko", "wt"))
    work.take([file_part("regulators", MemoryFile("mine.txt", b"g300\ng301\n"))])
    found, before = work.scratch["answer"], work.inputs
    button(app, "Go on to Peeling").click().run()
    assert not app.exception and "From the Response page" in app.info[0].value
    active = found.activities.regulators.query("active")["regulator"]
    assert set(work.settings.regulators) == {*active, "g300", "g301"} < set(work.preparation["genes"])
    assert before.last("regulators") in work.inputs.parts
    assert len(work.preparation["genes"]) <= 40
    app.switch_page("pages/peeling.py")
    button(app, "Undo, and go back").click().run()
    assert work.inputs is before and work.scratch["answer"] is found


def test_data_too_short_for_granger_tests_load_and_lead_here(app):
    ends = replace(WILD, series=[values[[0, -1]] for values in WILD.series], times=[t[[0, -1]] for t in WILD.times])
    start(app, ends)
    assert "of 400 genes respond" in shown(app)
    for route in ("data", "peeling", "network"):
        app.switch_page(f"pages/{route}.py").run()
        assert not app.exception and any("what responds" in link.proto.label for link in app.main.get("page_link"))


def test_prepare_offers_one_way_to_even_out_depth(app):
    work = start(app, stimulus(0, 600, 12, 3).data)
    for preparation, offered in (({}, "size_factors"), ({"cpm": True}, "cpm")):
        work.preparation = preparation
        shown(app.switch_page("pages/data.py"))
        boxes = {box.key: box.value for box in app.checkbox if box.key in ("prepare_size_factors", "prepare_cpm")}
        assert boxes == {f"prepare_{offered}": True} and button(app, "Next: see what responds")
