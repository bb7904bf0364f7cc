import zipfile

import numpy as np
import pytest
from statsmodels.tsa.stattools import grangercausalitytests

from pwgc_core import InputError, infer, simulate, write_result

MADE = simulate(5, 200, order=2, seed=2)


def granger(source, target, p_max):
    return grangercausalitytests(np.c_[target[0], source[0]], [p_max])[p_max][0]["ssr_ftest"][1]


def test_its_p_values_are_peeled_and_reported_as_given():
    result, values = infer(MADE.data, test=granger, p_max=2), MADE.data.series[0]
    asked = [granger([values[:, a]], [values[:, b]], 2) for a in range(5) for b in range(5) if a != b]
    np.testing.assert_allclose(result.pairs().p_value, asked, rtol=1e-12)
    assert {*zip(result.edges.source, result.edges.target, strict=True)} == {
        *zip(MADE.edges.source, MADE.edges.target, strict=True)
    }


def test_it_is_called_once_a_pair_with_copies_of_each_replicate():
    data, calls = simulate(3, 30, replicates=2).data, []

    def spoiling(source, target, p_max):
        calls.append(([part.copy() for part in source], len(target), p_max))
        source[0][:] = 0
        return 0

    result = infer(data, test=spoiling, regulators=["x2"])
    assert len(result.pairs()) == 6 and "p = 0 for 2" in " ".join(result.notes)
    assert [call[1:] for call in calls] == [(2, 3)] * 2
    np.testing.assert_array_equal(calls[1][0], [values[:, 1] for values in data.series])


@pytest.mark.parametrize("answer", [1.5, -0.1, np.nan, None, "0.5", True, (0.1, 0.2), ZeroDivisionError])
def test_a_failure_names_the_pair(answer):
    def faulty(source, target, p_max):
        if source[0][0] != MADE.data.series[0][0, 2]:
            return 0.5
        return 1 / 0 if answer is ZeroDivisionError else answer

    with pytest.raises(InputError, match="x3 → x1"):
        infer(MADE.data, test=faulty)


def test_it_cannot_be_saved_but_can_be_exported(tmp_path):
    result = infer(MADE.data, test=granger, p_max=2)
    with pytest.raises(InputError, match="holds no code"):
        write_result(result, tmp_path / "a.pwgc")
    write_result(result, tmp_path / "a.py")
    names = {"granger": granger, "table": MADE.data}
    exec((tmp_path / "a.py").read_text(encoding="utf-8"), names)
    assert names["result"].edges.equals(result.edges) and not (tmp_path / "a.pwgc").exists()
    write_result(result, tmp_path / "a.zip")
    with zipfile.ZipFile(tmp_path / "a.zip") as archive:
        assert "a function supplied by the analyst" in archive.read("a_report.html").decode()
