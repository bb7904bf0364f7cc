import numpy as np
import pandas as pd
import pytest

from pwgc_core import check_result, infer
from pwgc_core.figures.checks import reruns as figures
from pwgc_core.figures.checks.assumptions import evidence_figure
from tests.checks.examples import hostile_data


@pytest.fixture(scope="module")
def report():
    return check_result(
        infer(hostile_data(), "pwgc", p_max=2), shuffles=3, resamples=4, alphas=[1e-40, 0.05], p_maxes=[1, 2, 4]
    )


def test_the_control_shows_every_shuffle(report):
    bars, dots = figures.control_figure(report.control).data
    assert list(bars.x) == [len(report.edges), report.control.mean] and list(dots.x) == list(report.control.counts)


def test_the_sweep_shows_each_setting_and_outlines_the_present_one(report):
    figure, grid = figures.sweep_figure(report.sweep, 0.05, 2), report.sweep.grid
    assert figure.data[0].customdata.ravel().tolist() == grid["edges"].tolist()
    assert grid["edges"].nunique() > 1
    assert (figure.layout.shapes[0].x0, figure.layout.shapes[0].y0) == (0.5, 0.5)
    cells = figures.presence_figure(report.sweep).data[0].z
    assert (cells[:, ~np.isnan(cells[0])] == report.sweep.present).all()


def test_stability_is_counted_in_tenths():
    assert list(figures.stability_histogram(pd.Series(np.arange(41) / 40)).data[0].y) == [4] * 9 + [5]


def test_names_are_never_markup(report):
    figure = figures.presence_figure(report.sweep)
    assert any(label.startswith("&lt;b&gt;x&lt;/b&gt;") for label in figure.layout.yaxis.ticktext)
    assert "<b>x" not in str(figure.to_dict())
    assert "<b>x" not in str(evidence_figure(report, "trend")[0].to_dict())


def test_the_bic_curve_marks_p_max(report):
    figure, caption = evidence_figure(report, "delays")
    assert figure.layout.shapes[0].x0 == 2 and "BIC" in caption
    assert np.argmin(figure.data[1].y) == 1  # the simulated links have one lag
    assert evidence_figure(report, "response") is None  # one series cannot show it
