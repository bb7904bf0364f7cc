"""With no setting changed, unconnected genes get no edge."""

import numpy as np
import pytest
from scipy.signal import lfilter

from benchmarks.generators import linear
from pwgc_core import infer, load_analysis, write_result
from pwgc_core.notes import ANY, coded


@pytest.mark.parametrize("shared", [{"course": "mixed"}, {"driver": "regulator"}], ids=str)
def test_genes_that_only_share_a_course_or_a_driver(shared):
    data = linear(3, 24, 1, linked=False, **shared).data
    assert infer(data).edges.empty and len(infer(data, "pwgc").edges) > 50


@pytest.mark.parametrize(("genes", "memory"), [(10, 0.5), (10, 0.9), (30, 0), (30, 0.8), (100, 0.6)])
def test_independent_genes_in_tpm(genes, memory):
    logs = lfilter([1], [1, -memory], np.random.default_rng(genes).standard_normal((3, 74, genes)), axis=1)[:, 50:]
    result = infer(list(100 * np.exp(0.7 * logs)))
    assert result.edges.empty
    assert genes < 30 or coded(result.notes, "logged_unasked")  # among fewer, skew need not be a matter of scale


def test_what_would_help_an_empty_result_is_saved_with_it(tmp_path):
    write_result(infer(linear(1, 24, 0, n=25, linked=False).data), tmp_path / "empty.pwgc")
    saved = load_analysis(tmp_path / "empty.pwgc").result
    advice = coded(saved.notes, "would_help")
    assert [note.remedies[0].options for note in advice] == [{"regulators": ANY}, {}, {"prior": ANY}]
    assert not saved.has("fit")
