import numpy as np
import pytest
from scipy import stats

from pwgc_core import Dataset, InputError, infer, prepare
from pwgc_core.checks.data_health import check_health, detectable_correlation, require_usable
from pwgc_core.checks.report import CheckReport

NOISE = np.random.default_rng(0).standard_normal((100, 6))


def worries(values, **keywords):
    read = Dataset.from_arrays(values, **keywords)
    return [finding.topic for finding in check_health(prepare(read)) if finding.level != "good"]


def test_each_fault_raises_its_own_warning():
    gapped, sparse = NOISE.copy(), NOISE.copy()
    gapped[1::5, ::2] = gapped[3::5, 1::2] = np.nan
    sparse[:, 0] = np.maximum(sparse[:, 0] - 1, 0)
    assert worries(NOISE) == []
    assert worries(NOISE[:8]) == ["Time points"]
    assert worries(gapped) == ["Gaps"]
    assert worries(sparse) == ["Flat genes"]
    assert worries(NOISE + np.arange(100)[:, None]) == ["Trends"]
    assert worries(NOISE, times=[np.arange(100) ** 2]) == ["Time steps"]
    assert worries(np.round(100 * np.exp(NOISE))) == ["Scale"]
    assert worries(100 * np.exp(np.random.default_rng(0).standard_normal((100, 20)))) == ["Scale"]


@pytest.mark.parametrize("slope", [0, 3])
def test_the_summary_and_the_assumptions_agree_on_trends_and_length(slope):
    wandering = np.cumsum(NOISE[:12], axis=0) + slope * np.arange(12)[:, None]
    result = infer(wandering, "pwgc")
    is_good = {finding.topic: finding.level == "good" for finding in check_health(result.data)}
    is_met = {each.key: each.met for each in CheckReport(result).assumptions}
    assert is_good["Trends"] == is_met["trend"] == (slope == 0) and is_good["Time points"] == is_met["length"]


def test_a_left_out_sample_counts_as_gaps_only_if_it_was_filled_in():
    def gaps(time):
        read = Dataset.from_arrays(NOISE, labels=["wt"])
        return next(
            each.text for each in check_health(prepare(read, leave_out=[f"wt at {time}"])) if each.topic == "Gaps"
        )

    assert gaps(50).startswith("Filled 6 gaps in 6 variables (1% of") and gaps(0).startswith("None")


def test_the_detectable_correlation_lies_on_the_threshold():
    r, freedom = detectable_correlation([12], 10), 11 - 3
    assert stats.f.sf(freedom * r**2 / (1 - r**2), 1, freedom) == pytest.approx(0.05 / 90)


@pytest.mark.parametrize(
    ("values", "cause"), [(NOISE[:3], "at least 6"), (NOISE * [1, 0, 0, 0, 0, 0], "two variables")]
)
def test_hopeless_data_are_refused(values, cause):
    with pytest.raises(InputError, match=cause):
        require_usable(Dataset.from_arrays(values))
