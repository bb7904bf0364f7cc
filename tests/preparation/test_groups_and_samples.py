"""Groups of genes, outlying samples and low counts, on simulated data."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from pwgc_core import Dataset, InputError, compare, infer, load_analysis, prepare
from pwgc_core.cli import main
from pwgc_core.preparation.groups import NO_GROUP, co_expressed
from pwgc_core.preparation.quality import sample_quality
from pwgc_core.tables.writing import table_text
from tests.conftest import ROOT


def modules(seed, size=15):
    """Three regulators, each followed a step later by its module; and five genes of noise."""
    random = np.random.default_rng(seed)
    drivers = random.normal(size=(61, 3))
    members = np.repeat(drivers[:-1], size, axis=1) + 0.6 * random.normal(size=(60, 3 * size))
    values = np.hstack([drivers[1:], members * random.uniform(1, 50, 3 * size) + 9, random.normal(size=(60, 5))])
    names = [*"ABC", *(f"{letter}{k}" for letter in "abc" for k in range(size)), *(f"n{k}" for k in range(5))]
    return Dataset.from_arrays(values, names)


@pytest.mark.parametrize("seed", range(3))
def test_modules_become_groups_and_their_regulators_are_found(seed):
    data = prepare(modules(seed), groups=3, regulators=list("ABC"))
    assert sorted(map(sorted, data.groups.values())) == [sorted(f"{x}{k}" for k in range(15)) for x in "abc"]
    assert data.set_aside["n0"] == NO_GROUP
    edges = infer(data, "pwgc", regulators=list("ABC"), alpha=0.001).edges
    assert sorted(edges["source"] + edges["target"].str[0]) == ["Aa", "Bb", "Cc"]


@pytest.mark.parametrize("regulators", [None, list("ABC")])
def test_a_known_network_does_not_call_an_edge_to_a_group_wrong(regulators):
    result = infer(prepare(modules(0), groups=3, regulators=regulators), "pwgc", alpha=0.001)
    judged = compare(result, pd.DataFrame({"source": ["A", "A"], "target": ["a0", "B"]}))
    assert judged.counts["wrong"] == 0
    assert "0 right" in str(judged)


def test_groups_ignore_the_order_of_genes_and_keep_regulators_through_a_choice():
    data = modules(0)
    backwards = Dataset.from_arrays(data.series[0][:, ::-1], data.names[::-1])
    assert prepare(backwards, groups=6).groups == prepare(data, groups=6).groups
    assert prepare(data, top_variable=20, groups=3, regulators=["A"]).names[0] == "A"
    assert prepare(data, groups=500).names == data.names
    with pytest.raises(InputError, match=r"groups is 0\. Give a whole number of 1 or more"):
        prepare(data, groups=0)


def test_groups_are_offered_for_co_expression_and_not_for_short_noise():
    assert co_expressed(modules(0, size=500)) > 700
    assert co_expressed(Dataset.from_arrays(np.random.default_rng(0).normal(size=(8, 1500)))) < 200


def courses(seed, replicates):
    """A sharp response at the fourth time, which all replicates share."""
    random = np.random.default_rng(seed)
    course = np.cumsum(0.3 * random.normal(size=(10, 200)), axis=0)
    course[3] += 3 * random.normal(size=200) * (replicates > 1)
    return Dataset.from_arrays([course + 0.3 * random.normal(size=course.shape) for _ in range(replicates)])


@pytest.mark.parametrize("replicates", [1, 2, 3])
def test_a_spoilt_sample_is_flagged_and_a_shared_response_is_not(replicates):
    data = courses(replicates, replicates)
    assert sample_quality(data, {}).outliers == []
    data.series[0][6] += 1.5 * np.random.default_rng(9).normal(size=200)
    assert sample_quality(data, {}).outliers == ["series 1 at 6"]
    assert sample_quality(data, {"leave_out": ["series 1 at 6"]}).outliers == []


def test_components_and_agreement_are_the_textbook_ones():
    data = courses(0, 2)
    quality, stacked = sample_quality(data, {}), np.concatenate(data.series)
    variances = np.linalg.eigvalsh(np.cov(stacked.T))[::-1]
    assert np.allclose(quality.explained, variances[:2] / variances.sum())
    assert np.isclose(quality.agreement[0, 1], np.corrcoef([(v - v.mean(axis=0)).ravel() for v in data.series])[0, 1])


def test_a_sample_that_is_left_out_has_no_say_and_keeps_its_place():
    data = courses(0, 2)
    spoilt = replace(data, series=[data.series[0] + 99 * (np.arange(10) == 4)[:, None], data.series[1]])
    first, second = (prepare(each, leave_out=["series 1 at 4", "series 2 at 9"]) for each in (data, spoilt))
    assert first.lengths == [10, 9]
    assert np.array_equal(first.series[0], second.series[0])
    with pytest.raises(InputError, match="no sample “rep 7”"):
        prepare(data, leave_out=["rep 7"])


def test_low_counts_are_judged_as_read_and_count_towards_the_depth():
    counts = np.random.default_rng(0).poisson([500, 300, 1, 1], size=(2, 8, 4))
    counts[:, 3, 3] = 40
    data = Dataset.from_arrays(list(counts), ["high", "middle", "low", "pulse"])
    kept = prepare(data, min_count=10, cpm=True)
    assert (kept.names, list(kept.set_aside)) == (["high", "middle", "pulse"], ["low"])
    assert np.array_equal(kept.series[0], prepare(data, cpm=True).series[0][:, [0, 1, 3]])


def test_listed_regulators_stay_beside_the_most_variable_genes_but_not_in_an_earlier_saved_analysis(tmp_path):
    data, listed = modules(0), [*"ABC"]  # the regulators vary least
    cut = prepare(data, top_variable=10)
    assert not set(listed) & set(cut.names)
    for given in (cut, prepare(cut, detrend=True)):
        assert set(infer(given, "pwgc", regulators=listed).data.names) == {*listed, *cut.names}

    (table := tmp_path / "table.csv").write_text(table_text(data))
    flags = ["--top-variable", "10", "--regulators", "A,B,C", "-o", str(saved := tmp_path / "new.pwgc")]
    assert CliRunner().invoke(main, ["infer", str(table), *flags]).exit_code == 0
    assert set(load_analysis(saved).result.data.names) == {*listed, *cut.names}

    old = load_analysis(ROOT / "tests/preparation/most_variable_version_2.pwgc")  # of the same table, rounded
    assert old.settings["regulators"] == ("A", "B", "C", cut.names[0])
    for result in (old.result, old.run(), infer(prepare(old.data, **old.preparation), **old.settings)):
        assert result.data.names == cut.names
