import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, stats
from statsmodels.api import OLS
from statsmodels.tsa.stattools import grangercausalitytests

from pwgc_core import Dataset, InputError, infer, prepare, read_table, simulate
from pwgc_core.inference.lags import standardise
from pwgc_core.inference.pairwise import all_pairs, exact, paper
from pwgc_core.inference.pairwise.all_pairs import run_pair_tests
from pwgc_core.inference.pairwise.exact import ExactTest
from pwgc_core.inference.settings import Settings
from pwgc_core.runtime import memory


@pytest.mark.parametrize("case", ["scg_n12_T1000", "scg_n20_T250", "dag_n30_T100"])
@pytest.mark.parametrize("compile_from", [0, 400])
def test_matches_the_authors_program(shared, case, compile_from, monkeypatch):
    monkeypatch.setattr(paper, "COMPILE_FROM", compile_from)
    expected = pd.read_csv(shared / "reference" / f"{case}.expected.tsv", sep="\t")
    result = infer(read_table(shared / "reference" / f"{case}.csv"), test="paper", p_max=10)
    both = expected.merge(result.pairs(), on=["source", "target"], validate="1:1")
    assert len(both) == len(expected)
    assert (both.order_x == both.order_y).all()
    np.testing.assert_allclose(both.statistic_y, both.statistic_x, rtol=1e-6, atol=1e-6)
    assert ((both.fate == "kept") == both.kept).all()


def yule_walker_errors(x, order):
    """The error covariance at one order, by solving the block Toeplitz system outright."""
    cov = [x[lag:].T @ x[: len(x) - lag] / len(x) for lag in range(order + 1)]
    if order == 0:
        return cov[0]
    gram = np.block([[cov[j - i] if j >= i else cov[i - j].T for j in range(order)] for i in range(order)])
    right = np.hstack(cov[1:])
    return cov[0] - right @ linalg.solve(gram, right.T)


def test_paper_statistic_equals_brute_force():
    data = simulate(5, 200, seed=3).data
    x, length = standardise(data.series)[0], 200

    def by_bic(columns):
        errors = [yule_walker_errors(x[:, columns], p) for p in range(7)]
        cost = len(columns) ** 2 * np.log(length) / length
        order = int(np.argmin([np.log(linalg.det(e)) + cost * p for p, e in enumerate(errors)]))
        return order, errors[order][-1, -1]

    result = infer(data, test="paper", p_max=6)
    for row in result.pairs().itertuples():
        source, target = result.index(row.source), result.index(row.target)
        order, error = by_bic([source, target])
        statistic = length / order * (by_bic([target])[1] / error - 1)
        assert (row.order, row.statistic) == (order, pytest.approx(statistic, abs=1e-8))
        assert row.p_value == pytest.approx(stats.chi2.sf(statistic, order), rel=1e-6)


@pytest.mark.parametrize("order", [1, 2, 5])
def test_exact_test_at_a_fixed_order_equals_statsmodels(order):
    x = simulate(4, 60, seed=order).data.series[0]
    sources, targets = np.nonzero(~np.eye(4, dtype=bool))
    found = ExactTest(standardise([x]), order, fixed_order=True).statistics(sources, targets)
    expected = np.array(
        [
            grangercausalitytests(x[:, [t, s]], [order])[order][0]["ssr_ftest"][:2]
            for s, t in zip(sources, targets, strict=True)
        ]
    )
    np.testing.assert_allclose(found.statistic, expected[:, 0], rtol=1e-8)
    np.testing.assert_allclose(found.p_value, expected[:, 1], rtol=1e-8)


def test_exact_test_stacks_replicates_and_pays_for_the_order():
    data = simulate(3, 15, order=2, replicates=4, seed=1).data
    result = infer(data, "pwgc", p_max=3)

    def lag(variable, k):
        return np.concatenate([values[3 - k : 15 - k, variable] for values in data.series])

    def fit(target, terms):
        return OLS(lag(target, 0), np.column_stack([np.ones(48), *(lag(*term) for term in terms)])).fit()

    for row in result.pairs().itertuples():
        s, t = result.index(row.source), result.index(row.target)
        own = min(([(t, k) for k in range(1, p + 1)] for p in (1, 2, 3)), key=lambda terms: fit(t, terms).bic)
        p_values = [fit(t, own + [(s, k) for k in range(1, p + 1)]).compare_f_test(fit(t, own))[1] for p in (1, 2, 3)]
        assert row.order == 1 + np.argmin(p_values)
        assert row.p_value == pytest.approx(min(1, 3 * min(p_values)), rel=1e-8)


@pytest.mark.parametrize("test", ["paper", "exact"])
def test_tiles_agree_with_single_pairs_whatever_their_size_and_threads(test, monkeypatch):
    data, settings = prepare(simulate(23, 120, seed=2).data), Settings(test=test, p_max=4)
    whole = run_pair_tests(data, settings)
    pairs = np.nonzero(~np.eye(23, dtype=bool))
    precise = whole.statistics(*pairs).evidence
    np.testing.assert_allclose(np.maximum(whole.evidence[pairs], 0), precise, rtol=1e-5, atol=1e-5)
    for threads, size in (("1", 5), ("3", 8)):
        monkeypatch.setenv("PWGC_THREADS", threads)
        tiled = run_pair_tests(data, settings, tile_size=size)
        np.testing.assert_allclose(tiled.evidence, whole.evidence, rtol=2e-7, atol=1e-7)


def test_the_compiled_kernel_agrees_with_numpy(monkeypatch):
    data, settings = prepare(simulate(20, 150, seed=4).data), Settings(test="paper", p_max=6)
    plain = run_pair_tests(data, settings)
    monkeypatch.setattr(paper, "COMPILE_FROM", 0)
    np.testing.assert_allclose(run_pair_tests(data, settings).strength, plain.strength, rtol=1e-6, atol=1e-6)


def awkward_series(length: int, seed: int) -> np.ndarray:
    """A simulated system, with copies and near copies, exact curves and a spike."""
    rng, time = np.random.default_rng(seed), np.arange(length)
    x = simulate(30, length, seed=seed).data.series[0].copy()
    x[:, 1], x[1:, 2], x[:, 3], x[:, 4], x[:, 5] = x[:, 0], x[:-1, 0], np.sin(time / 3), time, time == 0
    for k, noise in enumerate((1e-2, 1e-4, 1e-8)):
        x[:, 10 + k] = x[:, 9] + noise * rng.standard_normal(length)
        x[:, 15 + k] = np.sin(time / 7 + k) + noise * rng.standard_normal(length)
    return x


@pytest.mark.parametrize("by_shifts", [False, True])
@pytest.mark.parametrize(
    ("lengths", "options"),
    [
        ([48], {"p_max": 2}),
        ([300], {"p_max": 10, "regulators": ("x1", "x2", "x4", "x11", "x17", "x30")}),
        ([90, 61, 20], {"p_max": 4}),
        ([30] * 3, {"p_max": 3, "adjust": "course"}),
    ],
)
def test_the_exact_tests_kernel_agrees_with_numpy(lengths, options, by_shifts, monkeypatch):
    names = [f"x{k}" for k in range(1, 31)]
    data = Dataset.from_arrays([pd.DataFrame(awkward_series(n, k), columns=names) for k, n in enumerate(lengths)])
    settings = Settings(test="exact", **options)
    plain = run_pair_tests(data, settings)
    monkeypatch.setattr(exact, "COMPILE_FROM", 0)
    monkeypatch.setattr(exact, "saving", lambda *_: 9 * by_shifts)
    fast = run_pair_tests(data, settings, tile_size=16)
    assert fast.tester.compiled and not plain.tester.compiled and (fast.tester.shifts is not None) == by_shifts
    assert fast.tested == plain.tested < 30 * 29
    np.testing.assert_allclose(fast.evidence, plain.evidence, rtol=1e-4, atol=1e-4)
    np.testing.assert_allclose(fast.evidence[:, 18:][[0, -1]], plain.evidence[:, 18:][[0, -1]], rtol=2e-7, atol=2e-7)


@pytest.mark.parametrize(("lengths", "p_max"), [([48], 5), ([9] * 3, 1), ([90, 61, 20], 4)])
def test_the_scan_in_single_precision_agrees_with_numpy_and_serves_only_a_method_that_ranks_itself(
    lengths, p_max, monkeypatch
):
    rng = np.random.default_rng(0)
    data = Dataset.from_arrays([np.c_[awkward_series(n, k), rng.normal(size=(n, 450))] for k, n in enumerate(lengths)])
    plain = run_pair_tests(data, Settings("bayes", p_max=p_max))
    monkeypatch.setattr(exact, "COMPILE_FROM", 0)
    monkeypatch.setattr(exact, "saving", lambda *_: 0)
    fast = run_pair_tests(data, Settings("bayes", p_max=p_max))
    assert fast.tester.single is not None and plain.tester.single is None and fast.tested == plain.tested
    np.testing.assert_allclose(fast.evidence, plain.evidence, rtol=1e-3, atol=1e-3)
    assert run_pair_tests(data, Settings("pwgc", p_max=p_max, adjust="course")).tester.single is None


def test_small_data_do_not_load_the_compiler():
    script = (
        "import sys, numpy, pwgc_core;"
        "pwgc_core.infer(numpy.random.default_rng(0).standard_normal((48, 500))).edges;"
        "sys.exit('numba' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True, cwd=Path(__file__).parents[3])


@pytest.mark.parametrize("length", [12, 24, 50, 150])
@pytest.mark.parametrize("memory", [0, 0.8])
def test_independent_series_give_at_most_one_edge_a_run(length, memory):
    from scipy.signal import lfilter

    rng = np.random.default_rng(length)
    runs = [lfilter([1], [1, -memory], rng.standard_normal((length + 50, 100)), axis=0)[50:] for _ in range(5)]
    for method in ("pwgc", "refined") if length in (12, 50) else ("pwgc",):
        assert np.mean([len(infer(x, method).edges) for x in runs]) <= 1


@pytest.mark.parametrize(
    ("lengths", "test", "p_max"),
    [([12], "exact", 1), ([99], "exact", 10), ([100], "paper", 10), ([500], "paper", 10), ([120, 120], "exact", 10)],
)
def test_defaults(lengths, test, p_max):
    rng = np.random.default_rng(0)
    settings = infer([rng.standard_normal((length, 3)) for length in lengths], "pwgc").settings
    assert (settings.test, settings.p_max, settings.fdr) == (test, p_max, {"exact": "bh", "paper": "by"}[test])


def test_a_p_max_that_the_data_cannot_carry_is_lowered():
    result = infer(np.random.default_rng(0).standard_normal((14, 3)), "pwgc", p_max=9)
    assert result.settings.p_max == 3
    assert any("lowered from 9 to 3" in note for note in result.notes)


@pytest.mark.parametrize("test", ["paper", "exact"])
def test_regulators_limit_the_tests_and_their_burden(test):
    data = simulate(10, 150, seed=1).data
    everyone, listed = infer(data, test=test), infer(data, test=test, regulators=["x2", "x7", "absent"])
    assert listed.threshold.tested == 18
    assert set(listed.edges.source) <= {"x2", "x7"}
    np.testing.assert_allclose(listed.evidence[[1, 6]], everyone.evidence[[1, 6]], rtol=1e-6)
    assert "not a listed regulator" in listed.explain("x1", "x2").text
    assert any("2 of 3 listed regulators matched" in note and "absent" in note for note in listed.notes)


def test_a_job_too_large_for_memory_is_refused_beforehand(monkeypatch):
    for module in (memory, all_pairs):
        monkeypatch.setattr(module, "available_memory", lambda: 2**28)
    data = Dataset.from_arrays(np.random.default_rng(0).standard_normal((12, 12_000)))
    with pytest.raises(InputError, match=r"needs about 1\.\d GiB.*Keep about [\d,]+ variables"):
        infer(data, "pwgc")
