"""Verdicts, numerics and refusals of `contrast`."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from pwgc_core import Dataset, InputError, contrast
from pwgc_core.conditions.effects import fit_effects
from pwgc_core.conditions.fluctuations import Fluctuations, course_free
from pwgc_core.conditions.pipeline import contrast_within
from pwgc_core.conditions.sides import offered_sides
from pwgc_core.inference.methods import METHODS
from pwgc_core.inference.settings import Settings
from tests.conditions.examples import CHANGED, EXPECTED, LINKS, NAMES, side, verdicts

FIRST, SECOND = side(LINKS, 0), side(CHANGED, 1, replicates=4)


def differences(found):
    return found.counts["first"] + found.counts["second"]


@pytest.mark.parametrize(
    "settings",
    [
        *({"method": method} for method in METHODS),
        {"rounds": 2, "adjust": "course", "fdr": "by"},
        {"test": "nonlinear", "p_max": 1},
        {"method": "bayes", "prior": [("a", "b")], "regulators": list("abef")},
    ],
    ids=str,
)
def test_a_cut_a_gained_and_the_shared_links_are_told_apart(settings):
    found = contrast(FIRST, SECOND, **settings)
    assert verdicts(found) == EXPECTED
    assert ((found.edges["q_value"] <= 0.05) == found.edges["verdict"].isin(["first", "second"])).all()


def test_swapping_the_sides_mirrors_the_answer_and_the_order_of_genes_is_idle():
    backwards = replace(SECOND, names=NAMES[::-1], series=[values[:, ::-1] for values in SECOND.series])
    one, other = (
        contrast(*sides).edges.set_index(["source", "target"]) for sides in ((FIRST, SECOND), (backwards, FIRST))
    )
    other = other.loc[one.index]
    assert np.allclose(one[["effect_first", "q_value"]], other[["effect_second", "q_value"]], rtol=1e-6, atol=1e-9)
    assert one["verdict"].tolist() == other["verdict"].replace({"first": "second", "second": "first"}).tolist()


def test_slopes_and_the_jackknife_agree_with_statsmodels():
    values = np.array(FIRST.series)

    def fitted(part):
        dummies = np.tile(np.eye(23), (len(part), 1))
        past = part[:, :-1].reshape(-1, 8)
        return sm.OLS(part[:, 1:, 1].ravel(), np.column_stack([past[:, [0, 1]], dummies])).fit()

    whole, parts = fitted(values), [fitted(np.delete(values, k, axis=0)) for k in range(5)]
    effect = fit_effects(Fluctuations(FIRST, 1, 4), 1, [(1, 1), (0, 1)])[1]
    assert np.allclose(
        [*effect.slopes, *effect.covariance[0], effect.dof], [whole.params[0], whole.bse[0] ** 2, whole.df_resid]
    )
    moved = sum((part.params[0] - whole.params[0]) ** 2 for part in parts)
    added = sum(part.normalized_cov_params[0, 0] - whole.normalized_cov_params[0, 0] for part in parts) * whole.scale
    assert effect.scatter == pytest.approx(moved / added)


def test_course_free_series_hold_just_the_spread_between_replicates():
    values = np.array(FIRST.series)
    made = np.array(course_free(FIRST).series)
    assert len(made) == 4
    assert np.allclose((made**2).sum(axis=0), ((values - values.mean(axis=0)) ** 2).sum(axis=0))


def test_the_points_behind_a_link_have_its_slopes():
    found = contrast(FIRST, SECOND, p_max=1, names=("wt", "ko"))
    row = found.link("b", "c")
    assert np.allclose([x @ y / (x @ x) for x, y in found.points("b", "c")], [row.effect_first, row.effect_second])
    assert "clear in wt only" in found.explain("b", "c")


def test_links_that_vary_between_replicates_are_no_difference_between_conditions():
    runs = [contrast(*(side(LINKS, 2 * seed + k, 6, 60, spread=0.5) for k in (0, 1)), p_max=1) for seed in range(8)]
    assert sum(map(differences, runs)) <= 3


def test_the_best_of_many_pairs_in_few_samples_is_no_finding():
    rng = np.random.default_rng(0)
    runs = [contrast(*rng.standard_normal((2, 3, 4, 80))) for _ in range(5)]
    assert [verdicts(found) for found in runs] == [{}] * 5
    assert len(runs[0].edges) >= 12 and "of 6 samples" in runs[0].caution


def test_the_same_series_on_both_sides_are_pointed_out():
    found = contrast(FIRST, FIRST)
    assert differences(found) == 0 and "on both sides" in found.caution


def test_a_course_that_cannot_be_taken_out_gives_no_verdict():
    lone = Dataset.from_arrays(side(LINKS, 4, 12, 6).series, NAMES, conditions=list("abcdefghijkl"))
    found = contrast(FIRST, lone)
    assert verdicts(found) == {} and "second has no replicates" in found.caution


def test_units_make_no_difference():
    same, units = side(LINKS, 2), np.geomspace(1e3, 1e6, 8)[[3, 0, 6, 1, 7, 2, 5, 4]]
    found = contrast(FIRST, replace(same, series=[7 + units * values for values in same.series]))
    assert verdicts(found) == dict.fromkeys(LINKS, "shared")


def test_shared_needs_evidence_on_both_sides():
    found = contrast(FIRST, side(dict.fromkeys(LINKS, 0), 3, replicates=2, length=6))
    assert found.counts["shared"] == 0 and found.counts["undecided"] > 0


def test_a_gene_that_is_off_on_one_side_is_undecided_and_says_why():
    found = contrast(FIRST, replace(SECOND, series=[values * (np.arange(8) > 0) for values in SECOND.series]), "bayes")
    assert found.link("a", "b").verdict == "undecided" and found.link("a", "b").effect_first > 0
    assert "in second, one of the two does not vary" in found.explain("a", "b")
    assert len(found.points("a", "b")) == 2


def test_both_sides_keep_one_gene_set():
    fewer = replace(SECOND, names=[*NAMES[:7], "z"])
    found = contrast(FIRST, fewer, preparation={"top_variable": 5})
    assert found.data[0].names == found.data[1].names and len(found.data[0].names) == 5
    assert found.data[0].set_aside["z"] == "only second has it"


def test_with_other_time_steps_no_difference_is_claimed():
    found = contrast(FIRST, replace(SECOND, times=[2.5 * times for times in SECOND.times]))
    assert differences(found) == 0 and found.counts["shared"] == 4 and "different time steps" in found.caution
    hours, minutes = (
        replace(FIRST, time_unit="h"),
        replace(SECOND, times=[60 * t for t in SECOND.times], time_unit="min"),
    )
    assert verdicts(contrast(hours, minutes)) == EXPECTED


def test_single_series_ragged_replicates_and_gaps():
    assert verdicts(contrast(side(LINKS, 0, 1, 200), side(CHANGED, 1, 1, 150))) == EXPECTED
    ragged = [values[k : 24 - k].copy() for k, values in enumerate(FIRST.series)]
    ragged[0][5, 2] = np.nan
    first = replace(FIRST, series=ragged, times=[times[k : 24 - k] for k, times in enumerate(FIRST.times)])
    assert verdicts(contrast(first, SECOND)) == EXPECTED


@pytest.mark.parametrize(
    ("second", "keywords", "cause"),
    [
        (replace(SECOND, names=list("stuvwxyz")), {}, "0 variables in common"),
        (pd.DataFrame(np.arange(24).reshape(3, 8) ** 0.5, columns=NAMES), {}, "nothing to compare"),
        (Dataset.from_arrays(np.ones((1, 8)), NAMES), {}, "No series of second"),
        (replace(SECOND, series=[np.round(np.exp(abs(v))) for v in SECOND.series], scale="counts"), {}, "raw counts"),
        ("file.csv", {}, "read_table"),
        (SECOND, {"top_variable": 3}, "preparation="),
        (SECOND, {"preparation": {"series": ["rep 1"]}}, "one side only"),
        (SECOND, {"names": ("wt", "wt")}, "two different names"),
        (SECOND, {"regulators": ["nobody"]}, "None of the"),
    ],
)
def test_refusals_name_their_cause(second, keywords, cause):
    with pytest.raises(InputError, match=cause):
        contrast(FIRST, second, **keywords)


def test_a_factor_of_the_conditions_is_offered_as_a_side():
    media, heats = ["YPD"] * 4 + ["RPMI"] * 4, ["25C", "25C", "37C", "37C"] * 2
    data = Dataset.from_arrays(np.zeros((8, 3, 2)), conditions=map(" ".join, zip(media, heats, strict=True)))
    offered = offered_sides(replace(data, factors=data.factors | {"medium": media, "heat": heats}))
    assert list(offered)[:5] == ["YPD", "RPMI", "25C", "37C", "YPD 25C"] and offered["YPD"] == data.labels[:4]
    assert offered_sides(FIRST) == {}


def test_replicates_are_known_by_the_design_whatever_their_labels():
    months = ["jan", "feb", "mar", "apr", "may", "jun"]
    renamed = [replace(data, labels=months[: len(data.series)]) for data in (FIRST, SECOND)]
    found = contrast(*renamed)
    assert found.edges.equals(contrast(FIRST, SECOND).edges)
    assert found.data[1].design.equals(renamed[1].design)


def test_a_series_that_the_preparation_removes_decides_no_verdict():
    conditions = ["wt"] * len(FIRST.series) + ["ko"] * len(SECOND.series)
    data = Dataset.from_arrays(FIRST.series + SECOND.series, NAMES, conditions=conditions)

    def compared(series):
        return contrast_within(data, [["wt"], ["ko"]], None, ["wt", "ko"], {"series": series}, Settings("pwgc"))

    assert compared(data.labels[:-1]).edges.equals(contrast(FIRST, SECOND.take([0, 1, 2])).edges)
    with pytest.raises(InputError, match="No series of ko is in use"):
        compared(["wt"])
