import re

import numpy as np
import pytest

from pwgc_core import infer, simulate
from pwgc_core.inference.methods import METHODS


@pytest.mark.parametrize("method", METHODS)
def test_every_method_names_mostly_zero_genes(method):
    values = np.random.default_rng(0).poisson(20, (16, 5)).astype(float)
    values[:, 3:] = 0
    values[6, 3] = values[7, 4] = 2
    result = infer(np.log2(values + 1), method)
    assert any("mostly zero: x4 and x5" in note for note in result.notes)
    assert "x4 is mostly zero: it is above that in 1 of 16" in result.explain("x4", "x5").text
    assert "mostly zero" not in result.explain("x1", "x2").text


def test_a_link_between_smooth_series_that_the_paper_s_test_misses_is_named():
    data = simulate(20, 250, seed=0).data
    result, exact = infer(data, "pwgc"), infer(data, test="exact").pairs().set_index(["source", "target"])
    source, target = re.search(r"exact test finds (\w+) → (\w+)", " ".join(result.notes)).groups()
    why = result.explain(source, target)
    assert why.fate == "not_significant" and "The exact test disagrees" in why.text
    assert exact.loc[(source, target), "p_value"] < 1e-30


@pytest.mark.parametrize("seed", range(3))
def test_ordinary_long_series_get_no_caution(seed):
    assert len(infer(simulate(20, 250, order=1, seed=seed).data, "pwgc").notes) == 2
