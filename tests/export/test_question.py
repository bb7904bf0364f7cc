import io
from dataclasses import replace

import pandas as pd
import pytest

from benchmarks.stimulus import stimulus
from pwgc_core import InputError, activities, load_analysis, responses
from pwgc_core.export import analysis as analysis_module
from pwgc_core.export import store
from pwgc_core.export.analysis import Analysis
from pwgc_core.export.question import Prior, Question
from pwgc_core.export.saved import analysis_bytes, archive_bytes, describe
from pwgc_core.response import regulators

SIMULATED = stimulus(0, genes=400, regulators=12, active=3, times=(0, 60), replicates=3, knock_out=True)


def experiment(**extras):
    chosen = {"question": Question("wt"), "response_prior": Prior(SIMULATED.prior, "prior.tsv")} | extras
    return Analysis("heat", SIMULATED.data, extras=chosen)


def reopened(analysis):
    return load_analysis(io.BytesIO(analysis_bytes(analysis)))


def test_both_results_open_as_saved_without_any_granger_test(monkeypatch):
    analysis = experiment()
    then = analysis.answer().activities
    monkeypatch.setattr(analysis_module, "answer", None)
    monkeypatch.setattr(analysis_module, "run_pair_tests", None)
    saved = reopened(analysis)
    assert then.regulators["wave"].isna().any() and then.regulators["active"].any()
    pd.testing.assert_frame_equal(saved.activities.regulators, then.regulators)
    pd.testing.assert_frame_equal(saved.activities.edges, then.edges)
    pd.testing.assert_frame_equal(saved.responses, responses(SIMULATED.data, "wt"))
    assert saved.responses.attrs == responses(SIMULATED.data, "wt").attrs
    assert (saved.activities.summary, saved.activities.reasons) == (then.summary, then.reasons)
    assert analysis_bytes(saved) == analysis_bytes(analysis)


def test_data_too_short_for_granger_tests_are_saved_too():
    analysis = Analysis("short", SIMULATED.data.take([0, 1]))
    summary = analysis.answer().summary
    assert reopened(analysis).current_answer.summary == summary
    with pytest.raises(InputError, match="Too few time points"):
        analysis.run()


def test_without_a_prior_only_the_genes_are_saved():
    analysis = experiment(response_prior=None, question=Question("ko", "wt", None))
    analysis.answer()
    saved = reopened(analysis)
    assert saved.current_answer.summary == analysis.answer().summary and "between ko and wt" in saved.answer().summary
    with pytest.raises(InputError, match="no prior"):
        saved.activities  # noqa: B018


@pytest.mark.parametrize(
    "change",
    [
        {"data": replace(SIMULATED.data)},
        {"settings": {"alpha": 0.01}},
        {"preparation": {"leave_out": ["series 1 at 60"]}},
        {"preparation": {"series": ["wt"]}},
        {"extras": {"question": Question("ko")}},
        {"extras": {"response_prior": Prior(SIMULATED.prior.head(200), "prior.tsv")}},
    ],
)
def test_an_answer_is_neither_shown_nor_saved_after_a_change(change):
    analysis = experiment()
    analysis.answer()
    changed = replace(analysis, **change | {"extras": analysis.extras | change.get("extras", {})})
    assert changed.current_answer is None and "answer" not in reopened(changed).extras


def test_of_the_preparation_only_the_choice_of_samples_counts():
    analysis = experiment(question=Question())
    analysis = replace(analysis, preparation={"series": ["wt"]})
    found = analysis.answer()
    other = {"preparation": {"series": ["wt"], "top_variable": 10, "log": True}, "settings": {"method": "refined"}}
    assert replace(analysis, **other).current_answer is found
    assert found.activities.regulators.equals(activities(SIMULATED.data, SIMULATED.prior, "wt").regulators)
    fewer = replace(analysis, preparation={"series": ["wt"], "leave_out": ["series 1 at 60"]})
    assert sorted(fewer.answer().activities.activity.lengths) == [1, 2, 2]


def test_a_new_alpha_tests_nothing_again_unless_the_answer_was_opened(monkeypatch):
    analysis = experiment()
    analysis.answer()
    assert replace(reopened(analysis), settings={"alpha": 0.2}).activities.alpha == 0.2
    monkeypatch.setattr(regulators, "fit_genes", None)
    assert replace(analysis, settings={"alpha": 0.2}).activities.alpha == 0.2


@pytest.mark.parametrize("damage", [{"answer": {"table": 1}}, {"answer": "text"}, {"question": {"dose": 2}}])
def test_an_answer_that_cannot_be_trusted_is_passed_over(damage):
    analysis = experiment()
    analysis.answer()
    description = describe(analysis)
    description["extras"] |= damage
    assert "answer" not in load_analysis(io.BytesIO(archive_bytes(description))).extras


def test_kept_work_holds_the_answer_and_packs_it_once(tmp_path, monkeypatch):
    monkeypatch.setenv("PWGC_DATA_DIR", str(tmp_path))
    monkeypatch.delenv("PWGC_KEEP", raising=False)
    analysis, slot = experiment(), store.Slot()
    summary = analysis.answer().summary
    store.Store().keep(slot, analysis)
    packed, pack = [], store._part_bytes
    monkeypatch.setattr(store, "_part_bytes", lambda value: packed.append(value) or pack(value))
    assert store.Store().keep(slot, replace(analysis, extras=analysis.extras | {"gene": "g20"})) and packed == []
    assert store.Store().open(slot.id)[0].current_answer.summary == summary
