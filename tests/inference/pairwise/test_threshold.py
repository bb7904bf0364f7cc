import numpy as np
import pytest
from scipy import integrate, stats
from statsmodels.stats.multitest import multipletests

from pwgc_core.inference.pairwise import threshold as fdr
from pwgc_core.inference.pairwise.tails import chi2_evidence, evidence_tables, f_evidence, look_up
from pwgc_core.text import p_text


@pytest.mark.parametrize("rule", ["bh", "by"])
@pytest.mark.parametrize("seed", range(4))
def test_threshold_and_q_values_equal_statsmodels(rule, seed, monkeypatch):
    monkeypatch.setattr(fdr, "_PIECE", 37)
    monkeypatch.setattr(fdr, "_LAST_BIN", 64)
    monkeypatch.setattr(fdr, "_BINS_PER_NAT", 8)
    rng = np.random.default_rng(seed)
    evidence = (rng.exponential(size=400) * rng.choice([1, 1 + 3 * seed], 400)).astype(np.float32)
    rejected, q, *_ = multipletests(np.exp(-evidence.astype(float)), 0.1, f"fdr_{rule}")
    padded = np.r_[evidence, np.full(9, np.nan, np.float32)]
    threshold = fdr.find_threshold(padded, 400, 0.1, rule)
    assert threshold.significant == rejected.sum()
    assert ((evidence >= threshold.evidence) == rejected).all()
    np.testing.assert_allclose(fdr.q_values(padded, threshold, evidence), q, rtol=1e-9)
    np.testing.assert_allclose(fdr.q_values(padded, threshold, evidence[rejected]), q[rejected], rtol=1e-9)


def test_the_threshold_is_found_where_p_values_hug_the_line(monkeypatch):
    monkeypatch.setattr(fdr, "_PIECE", 64)
    monkeypatch.setattr(fdr, "_LAST_BIN", 64)
    monkeypatch.setattr(fdr, "_BINS_PER_NAT", 8)
    for seed in range(20):
        rng = np.random.default_rng(seed)
        share = np.arange(1, 601) / 600
        evidence = -np.log(0.1 * share * (rng.uniform(0.9, 1.05) + 0.1 * share + 0.02 * rng.random(600)))
        evidence = np.round(evidence, 2 + seed % 3).astype(np.float32)  # with ties
        rejected, q, *_ = multipletests(np.exp(-evidence.astype(float)), 0.1, "fdr_bh")
        threshold = fdr.find_threshold(evidence, 600, 0.1, "bh")
        assert threshold.significant == rejected.sum()
        few = rng.choice(600, 5)
        np.testing.assert_allclose(fdr.q_values(evidence, threshold, evidence[few]), q[few], rtol=1e-9)


def far_tail(law, x):
    """-ln of the upper tail, by integrating the density relative to its value at x."""
    rest = integrate.quad(lambda u: np.exp(law.logpdf(x + u) - law.logpdf(x)), 0, np.inf)[0]
    return -law.logpdf(x) - np.log(rest)


@pytest.mark.parametrize("order", [1, 2, 7])
@pytest.mark.parametrize("statistic", [3.0, 80.0, 5000.0])
def test_evidence_does_not_underflow(order, statistic):
    assert chi2_evidence(statistic, order) == pytest.approx(far_tail(stats.chi2(order), statistic), rel=1e-6)
    ratio = np.log1p(statistic * order / 900)
    assert f_evidence(ratio, order, 900) == pytest.approx(far_tail(stats.f(order, 900), statistic), rel=1e-6)


def test_tables_agree_with_the_functions():
    deviance = np.geomspace(1e-4, 1e4, 300)
    tables = evidence_tables([(3, np.inf), (2, 40)])
    for which, exact in enumerate([chi2_evidence(deviance, 3), f_evidence(deviance / 40, 2, 40)]):
        np.testing.assert_allclose(look_up(tables, np.array(which), deviance), exact, rtol=1e-5, atol=1e-5)


def test_p_values_print_beyond_the_range_of_floats():
    assert [p_text(-np.log(0.034)), p_text(-np.log(9.99e-6)), p_text(1000 * np.log(10) - np.log(2))] == [
        "0.034",
        "1.0e-5",
        "2.0e-1000",
    ]


@pytest.mark.parametrize("per_nat", [1, 8, 1024])
def test_q_values_are_the_same_by_histogram_as_by_sorting(per_nat, monkeypatch):
    monkeypatch.setattr(fdr, "_BINS_PER_NAT", per_nat)
    monkeypatch.setattr(fdr, "_LAST_BIN", 6 * per_nat)
    for seed in range(60):
        rng = np.random.default_rng(seed)
        # Below 0 where the exact test's correction takes p past 1.
        evidence = rng.exponential(rng.choice([1, rng.uniform(1, 4)], 500)) - seed % 2 / 2
        evidence = np.round(evidence, 1 + seed % 5).astype(np.float32)
        threshold = fdr.find_threshold(evidence, 500, 0.2, "bh")
        asked = rng.choice(evidence[evidence >= min(threshold.evidence * (seed % 3 - 1), evidence.max())], 1 + seed % 7)
        monkeypatch.setattr(fdr, "_PIECE", 2**20)
        expected = fdr.q_values(evidence, threshold, asked)
        monkeypatch.setattr(fdr, "_PIECE", 20)
        np.testing.assert_array_equal(fdr.q_values(evidence, threshold, asked), expected)
