import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from sklearn.metrics import matthews_corrcoef

from pwgc_core import infer
from pwgc_core.figures.paper_benchmark import benchmark_figure
from pwgc_core.paper_benchmark.designs import EXPERIMENTS, METHODS, Cell
from pwgc_core.paper_benchmark.job import Job
from pwgc_core.paper_benchmark.kept import Choice, KeptRuns
from pwgc_core.paper_benchmark.runs import Conditions, draw, log_relative_error, plan, run_benchmark
from pwgc_core.paper_benchmark.summary import summarise, wide_table

CELL = Cell(8, 200, "scg")
SMALL = replace(EXPERIMENTS["length"], sizes=(6,), lengths=(60, 120), methods=("pairwise", "pwgc"))


def scores_of(cells, methods, runs):
    return [score for scores in run_benchmark(plan(cells, methods, runs), Conditions()) for score in scores]


@pytest.fixture
def small(monkeypatch):
    monkeypatch.setitem(EXPERIMENTS, "small", SMALL)
    return Choice("small", runs=2)


def finish(job):
    job.start()
    job._thread.join()
    return sorted(score[:6] for score in job.scores)


@pytest.mark.parametrize("method", ["pwgc", "refined", "adalasso"])
def test_a_score_is_that_of_infer_on_the_same_data(method):
    system, data, _ = draw(CELL, 1, Conditions())
    model = infer(data, method, p_max=10, test="paper").fit().model
    truth, found, others = np.zeros((8, 8), bool), np.zeros((8, 8), bool), ~np.eye(8, dtype=bool)
    truth[system.sources, system.targets] = found[model.sources, model.targets] = True
    (score,) = scores_of([CELL], [method], 1)
    assert score.mcc == pytest.approx(matthews_corrcoef(truth[others], found[others]))
    assert score.fdp == pytest.approx(1 - truth[found & others].mean())


def test_lre_is_near_1_for_a_good_model_and_above_it_for_a_poor_one():
    def lre(length, alpha):
        system, data, later = draw(Cell(20, length, "scg"), 1, Conditions())
        model = infer(data, "refined" if alpha else "pwgc", alpha=alpha or 1e-300, p_max=6).fit().model
        return log_relative_error(model, data.series[0], later, system.noise)

    assert lre(1500, 0.05) == pytest.approx(1, abs=0.03) and lre(60, 0) > 1.2


def test_the_summary_agrees_with_scipy_in_any_order():
    scores = scores_of([CELL], ["pairwise", "pwgc"], 6)
    summary = summarise(scores[::-1], Conditions())
    ours, theirs = ([s.mcc for s in sorted(scores) if s.method == method] for method in ("pairwise", "pwgc"))
    row = summary.query("method == 'pairwise' and metric == 'mcc'").iloc[0]
    assert (row["mean"], row["se"]) == pytest.approx((np.mean(ours), stats.sem(ours)))
    assert row["p_value"] == pytest.approx(stats.ttest_rel(ours, theirs).pvalue)
    assert ("▼" in wide_table(summary, "mcc").loc[0, "Pairwise only"]) == (row["p_value"] < 0.05)


def test_published_figures_stand_only_beside_the_papers_settings():
    scores = scores_of([Cell(50, 50, "scg")], ["pwgc"], 1)
    assert summarise(scores, Conditions(seed=3))["paper"].tolist()[:3] == [0.55, 0.08, 1.55]
    assert all(map(math.isnan, summarise(scores, Conditions(alpha=0.1))["paper"]))


def test_no_choice_and_no_restart_loses_a_finished_run(small, tmp_path):
    kept = KeptRuns(tmp_path / "benchmark")
    fewer = small._replace(methods=("pwgc",), runs=1)
    assert len(finish(Job(fewer, kept))) == 4
    whole = finish(Job(small, kept))
    assert whole == finish(Job(small, KeptRuns())) and len(whole) == 16
    assert len(finish(Job(fewer, kept))) == 4 and len(Job(small, kept).scores) == 16
    assert not Job(small._replace(conditions=Conditions(test="exact")), kept).scores
    restarted = KeptRuns(kept.folder)
    assert restarted.last_choice() == fewer and Job(small, restarted).scores == Job(small, kept).scores


def test_runs_that_cannot_be_written_are_still_shown(small, tmp_path):
    (tmp_path / "file").touch()
    kept = KeptRuns(tmp_path / "file" / "benchmark")
    assert len(finish(Job(small._replace(runs=1), kept))) == 8
    assert "benchmark" in kept.problem and kept.last_choice() == Choice()


def test_a_stopped_job_ends_early(small):
    job = Job(small._replace(runs=5000), KeptRuns())
    job.start()
    job.stop()
    job._thread.join()
    assert len(job.scores) < job.total and not job.status.problem


def test_the_figure_has_a_line_for_each_method_and_graph():
    summary = summarise(scores_of(SMALL.cells, SMALL.methods, 2), Conditions())
    lines = benchmark_figure(SMALL, summary, "fdp").data
    assert [line.name for line in lines] == [METHODS[method] for method in SMALL.methods] * 2
    assert list(lines[1].y) == summary.query("method == 'pwgc' and metric == 'fdp' and graph == 'scg'")["mean"].tolist()
