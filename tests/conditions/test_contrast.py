"""Verdicts, numerics and refusals of `contrast`."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from pwgc_core import Dataset, InputError, contrast
from pwgc_core.conditions.effects import fit_effects
from pwgc_core.conditions.fluctuations import Fluctuations, course_free
from pwgc_core.conditions.names import differing_parts
from pwgc_core.conditions.pipeline import contrast_within
from pwgc_core.conditions.regressions import Regressions
from pwgc_core.conditions.sides import offered_sides
from pwgc_core.inference.methods import METHODS
from pwgc_core.inference.settings import Settings
from tests.conditions.examples import CHANGED, EXPECTED, LINKS, NAMES, side, verdicts

FIRST, SECOND = side(LINKS, 0), side(CHANGED, 1, replicates=4)


def differences(found):
    return found.counts["first"] + found.counts["second"] + found.counts["opposite"]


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
    effect = fit_effects(Fluctuations(FIRST, 1, 4), Regressions(*map(np.array, ([1], [[1, 0]], [[1, 1]]))))
    found = effect.slopes.item(), effect.covariance.item(), effect.dof.item()
    assert np.allclose(found, [whole.params[0], whole.bse[0] ** 2, whole.df_resid])
    moved = sum((part.params[0] - whole.params[0]) ** 2 for part in parts)
    added = sum(part.normalized_cov_params[0, 0] - whole.normalized_cov_params[0, 0] for part in parts) * whole.scale
    assert effect.scatter.item() == pytest.approx(moved / added)


def test_several_lags_and_a_copied_regulator_agree_with_statsmodels():
    values = np.array(FIRST.series)
    values[..., 7] = values[..., 4]
    # Of b: its own past, e and its copy h, and last a with two lags; or else e last, beside its copy.
    links = Regressions(*map(np.array, ([1, 1], [[1, 4, 7, 0], [1, 0, 7, 4]], [[2, 1, 1, 2], [2, 2, 1, 1]])))
    effects = fit_effects(Fluctuations(replace(FIRST, series=list(values)), 2, 4), links)
    columns = [values[:, 2 - lag : 24 - lag, gene].ravel() for gene, lag in ((0, 1), (0, 2), (1, 1), (1, 2), (4, 1))]
    fit = sm.OLS(values[:, 2:, 1].ravel(), np.column_stack([*columns, np.tile(np.eye(22), (5, 1))])).fit()
    assert effects.known.tolist() == [True, False] and effects.dof[0] == fit.df_resid
    assert np.allclose(effects.slopes[0], fit.params[:2]) and np.allclose(
        effects.covariance[0], fit.cov_params()[:2, :2]
    )


def test_a_reversed_link_has_opposite_signs_and_a_lost_one_does_not():
    found = contrast(FIRST, side(CHANGED | {("a", "d"): -0.8}, 1))
    assert verdicts(found) == EXPECTED | {("a", "d"): "opposite"}
    assert "1 has opposite signs" in found.summary and "opposite signs" in found.explain("a", "d")
    runs = [contrast(side(LINKS, seed), side(dict.fromkeys(LINKS, 0), seed + 10)) for seed in range(10)]
    assert sum(found.counts["first"] for found in runs) >= 45 and sum(found.counts["opposite"] for found in runs) <= 1


def test_a_reversed_link_has_opposite_signs_even_if_one_side_has_few_samples():
    reversed_links = {pair: -weight for pair, weight in LINKS.items()}
    edges = pd.concat(contrast(side(LINKS, seed, 2, 12), side(reversed_links, 9, 8)).edges for seed in range(3))
    alike = edges[(edges["q_value"] <= 0.05) & (edges["effect_first"] / edges["effect_second"]).between(-2, -0.5)]
    assert set(alike["verdict"]) == {"opposite"} and (alike["p_first"] > 0.05).any()


@pytest.mark.parametrize("method", ["pwgc", "bayes"])
def test_a_forbidden_pair_is_never_compared_and_a_required_link_always(method):
    found = contrast(FIRST, SECOND, method, forbid=[("b", "c"), ("f", "g")], require=[("a", "b"), ("d", "e")])
    rows = found.edges.set_index(["source", "target"])
    assert not {("b", "c"), ("f", "g")} & set(rows.index) and "probability" not in rows
    assert rows["verdict"][rows["required"]].to_dict() == {("a", "b"): "shared", ("d", "e"): "undecided"}
    assert "You required" in found.explain("d", "e") and any("Forbidden by you" in note for note in found.notes)


def test_a_pair_that_cannot_be_obeyed_lies_idle_in_an_analysis():
    settings = Settings(require=[("a", "nobody")])
    found = contrast_within(FIRST, [None, None], SECOND, ["wt", "ko"], {}, settings)
    assert verdicts(found) == EXPECTED and [note.code for note in found.cautions] == ["idle_choices"]


@pytest.mark.parametrize(
    ("first", "second", "short"),
    [
        ("GSE1234_wt_expression", "GSE1234_ko_expression", ("wt", "ko")),
        ("GSE1234wtExpression", "GSE1234koExpression", ("wt", "ko")),
        ("liver_day10_counts", "liver_day12_counts", ("day10", "day12")),
        ("liver_expression", "liver_expression_ko", ("expression", "expression_ko")),
        ("aaaaaaaaaaaaaaaaaaxaaaaaaaaaaaa", "aaaaaaaaaaaaaaaaaayaaaaaaaaaaaa", ("…aaaaxaaaaaaa…", "…aaaayaaaaaaa…")),
        ("時系列実験の野生型サンプルの発現量", "時系列実験の変異体サンプルの発現量", ("野生型", "変異体")),
        ("wt 37C", "ko 37C", ("wt 37C", "ko 37C")),
    ],
)
def test_long_names_keep_the_part_that_differs(first, second, short):
    assert differing_parts(first, second, 14) == short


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
    assert len(runs[0].edges) >= 12 and "of 6 samples" in runs[0].cautions[-1]


def test_the_same_series_on_both_sides_are_pointed_out():
    found = contrast(FIRST, FIRST)
    assert differences(found) == 0 and "on both sides" in found.cautions[-1]


def test_a_course_that_cannot_be_taken_out_gives_no_verdict():
    lone = Dataset.from_arrays(side(LINKS, 4, 12, 6).series, NAMES, conditions=list("abcdefghijkl"))
    found = contrast(FIRST, lone)
    assert verdicts(found) == {} and "second has no replicates" in found.cautions[-1]
    assert found.edges[["p_value", "q_value"]].isna().all(axis=None)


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
    assert np.isnan(found.link("a", "b").q_value)
    assert "in second, one of the two does not vary" in found.explain("a", "b")
    assert len(found.points("a", "b")) == 2


def test_both_sides_keep_one_gene_set():
    fewer = replace(SECOND, names=[*NAMES[:7], "z"])
    found = contrast(FIRST, fewer, preparation={"top_variable": 5})
    assert found.data[0].names == found.data[1].names and len(found.data[0].names) == 5
    assert found.data[0].set_aside["z"] == "only second has it"


def test_with_other_time_steps_no_difference_is_claimed():
    found = contrast(FIRST, replace(SECOND, times=[2.5 * times for times in SECOND.times]))
    assert differences(found) == 0 and found.counts["shared"] == 4 and "different time steps" in found.cautions[-1]
    assert found.edges[["p_value", "q_value"]].isna().all(axis=None)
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
        (SECOND, {"require": [("a", "nobody")]}, "cannot be required"),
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
