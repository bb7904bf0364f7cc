from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from scipy.signal import lfilter

from benchmarks.generators import (
    damped_cycle,
    kinetic,
    linear,
    second_probe,
    smooth,
    sparse_counts,
    unequal_noise,
    unrelated_levels,
    unrelated_sparse_counts,
    warped,
)
from pwgc_core import Dataset, InputError, compare, infer, load_analysis, write_result
from pwgc_core.cli import main
from pwgc_core.inference.methods import bayes
from pwgc_core.inference.methods.bayes.alignment import aligned
from pwgc_core.inference.methods.bayes.factors import find_factors
from pwgc_core.inference.methods.bayes.hyperparameters import HYPER
from pwgc_core.inference.pipeline import decide
from pwgc_core.inference.settings import Settings

TREE = linear(4, 16, 0, n=25, course="mixed")


def known(case):
    return pd.DataFrame(np.array(case.data.names)[np.argwhere(case.truth)], columns=["source", "target"])


def pairs(table):
    return list(zip(table["source"], table["target"], strict=True))


@pytest.fixture(scope="module")
def result():
    return infer(TREE.data, "bayes")


def test_a_tree_under_a_shared_course_is_found(result):
    assert compare(result, known(TREE)).mcc > 0.8 > compare(infer(TREE.data, "pwgc"), known(TREE)).mcc
    assert result.settings.adjust == "course" and result.layers


@pytest.mark.parametrize(
    "case",
    [
        linear(3, 12, 1, n=40, linked=False, course="response"),
        linear(1, 48, 2, n=40, linked=False, course="cycle"),
        linear(3, 16, 1, n=40, linked=False, driver="regulator"),
        smooth(2, 15, 0, n=40, drift=0.08),
        smooth(4, 24, 500, n=60, drift=0.15),
        warped(3, 12, 2, n=40),
        linear(4, 24, 12, n=40, linked=False, driver="regulator"),
    ],
    ids=["response", "cycle", "driver", "drifting replicates", "faster drift", "changing pace", "a driver's proxy"],
)
def test_unconnected_genes_fool_the_paper_s_method_but_not_this_one(case):
    found = infer(case.data, "bayes")
    assert len(infer(case.data, "pwgc").edges) > 3 and found.edges.empty
    assert "The best lead" in found.notes[-1] and "What would help most" in found.notes[-1]


@pytest.mark.parametrize("alpha", [0.001, 0.05, 0.3, 0.99])
def test_edges_are_the_longest_top_within_alpha_and_nothing_is_refitted(result, alpha, monkeypatch):
    monkeypatch.delattr(bayes, "fit_model")
    other = decide(result.fit().tests, Settings("bayes", alpha))
    edges, ranking = other.edges, other.ranking()
    possible = ranking["probability"] >= HYPER.least_edge
    within = possible & ((1 - ranking["probability"]).expanding().mean() <= alpha)
    assert pairs(edges) == pairs(ranking[within])
    assert edges[["probability", "basis"]].equals(ranking[within][["probability", "basis"]])
    assert possible.is_monotonic_decreasing and ranking["probability"][possible].is_monotonic_decreasing
    assert ranking["score"].is_monotonic_decreasing and len(ranking) == 25 * 24
    assert set(edges["fate"]) <= {"kept", "added"} and sum(other.counts.values()) == 25 * 24


def test_scores_ranking_and_explanations_agree(result):
    for row in result.ranking().iloc[::37].itertuples():
        why = result.explain(row.source, row.target)
        assert (why.probability, why.basis) == (pytest.approx(row.probability, rel=1e-3), row.basis)
        assert result.scores[result.index(row.source), result.index(row.target)] == row.score


def test_an_explanation_names_the_rival(result):
    edge = result.edges.iloc[0]
    other = next(name for name in result.data.names if name not in (edge.source, edge.target))
    why = result.explain(other, edge.target)
    assert why.rival == edge.source and f"{edge.source} explains {edge.target} better" in why.text
    assert result.explain(edge.source, edge.target).rival is None


def test_order_and_units_of_the_genes_do_not_matter(result):
    order = np.random.default_rng(0).permutation(25)
    series = [values[:, order] * 1e6 + 3 for values in TREE.data.series]
    other = infer(Dataset.from_arrays(series, np.array(TREE.data.names)[order]), "bayes").ranking()
    both = result.ranking().merge(other, on=["source", "target"])
    assert np.abs(both["probability_x"] - both["probability_y"]).max() < 0.1


def test_fast_regulation_takes_its_direction_from_the_list_or_is_split():
    rng = np.random.default_rng(0)
    series = rng.standard_normal((3, 16, 14))
    series[..., 1] = 0.4 * series[..., 1] - series[..., 0]
    edge = infer(list(series), "bayes", regulators=["x1", "x3"], alpha=0.3).edges.iloc[0]
    assert (edge.source, edge.target, edge.basis, edge.sign) == (
        "x1",
        "x2",
        "regulator_list",
        -1,
    ) and edge.probability < 0.9
    unlisted = infer(list(series), "bayes")
    assert unlisted.edges.empty and set(pairs(unlisted.ranking(2))) == {("x1", "x2"), ("x2", "x1")}
    assert unlisted.ranking(2)["probability"].between(0.3, 0.35).all()
    assert "no direction" in unlisted.explain("x1", "x2").text and any("no direction" in n for n in unlisted.notes)


def test_series_of_any_steps_are_used_in_real_time():
    rng, series, times = np.random.default_rng(1), [], []
    for step in (2, 2, 5, 12):
        fine = np.zeros((400, 6))
        for t in range(1, 400):
            fine[t] = 0.9 * fine[t - 1] + rng.standard_normal(6) + np.eye(6)[1] * -0.2 * fine[t - 1, 0]
        times.append(40 + step * np.arange(25))
        series.append(fine[times[-1]])
    found = infer(Dataset.from_arrays(series, times=times), "bayes")
    assert len(found.data.series) == 4 and not any("Pooled" in note or "left out" in note for note in found.notes)
    assert found.edges[["source", "target", "sign"]].to_numpy().tolist() == [["x1", "x2", -1]]


def test_samples_from_different_animals_are_recognised(result):
    afresh = infer(linear(4, 16, 0, n=25, course="mixed", trajectories=False).data, "bayes")
    assert any("another animal" in note for note in afresh.notes)
    assert not any("another animal" in note for note in result.notes)


def test_courses_in_only_a_part_of_the_genes_make_no_edge():
    parts = smooth(1, 48, 0, n=60), linear(1, 48, 0, n=150, linked=False)
    assert infer(np.hstack([part.data.series[0] for part in parts]), "bayes", p_max=2).edges.empty


def test_independent_sparse_counts_give_no_edge():
    assert infer(sparse_counts(1, 24, 0, n=150).data, "bayes").edges.empty


def test_counts_are_logged_once_with_a_note():
    found = infer(kinetic("stimulus", 0, n=16).data, "bayes")
    assert any("log2" in note for note in found.notes) and any("unasked" in note for note in found.notes)
    assert all(map(np.array_equal, found.data.series, infer(found.data, "bayes").data.series))


def test_skewed_levels_are_logged_and_heavy_tails_make_no_edge():
    levels = infer([np.exp(values) / 7 for values in linear(4, 16, 0, n=25).data.series], "bayes")
    assert pairs(levels.edges) == pairs(infer(linear(4, 16, 0, n=25).data, "bayes").edges)
    shocks = np.random.default_rng(0).standard_cauchy((3, 16, 40))
    for series in (shocks, lfilter([1], [1, -0.6], shocks, axis=1)):
        assert infer(list(series), "bayes").edges.empty


def test_no_edge_rests_on_one_or_two_samples():
    values = np.random.default_rng(0).standard_normal((30, 6))
    values[:, :2] = 0
    values[[4, 20], 0] = values[[5, 21], 1] = 9  # mostly zero
    values[10, 2] = values[11, 3] = 40  # one outlier each
    assert {("x1", "x2"), ("x3", "x4")} <= set(pairs(infer(values, "pwgc", p_max=1).edges))
    found = infer(values, "bayes", p_max=1)
    assert found.ranking(1)["probability"][0] < 0.5 and "mostly zero" in found.explain("x1", "x2").text
    assert "too few genes" in infer(values[:, :2], "bayes").notes[-1]


def test_a_true_prior_helps_and_a_shuffled_one_does_no_harm():
    case = linear(1, 18, 0, n=40)
    truth = known(case)
    shuffled = truth.assign(target=np.roll(truth["target"], 17))
    plain, helped, misled = (infer(case.data, "bayes", prior=prior) for prior in (None, truth[::2], shuffled))
    assert compare(helped, truth).aupr > compare(plain, truth).aupr + 0.1
    assert compare(misled, truth).aupr == pytest.approx(compare(plain, truth).aupr, abs=0.02)
    assert any("no weight" in note for note in misled.notes)
    ranking = helped.ranking()
    assert set(pairs(ranking[ranking["prior"]])) == set(pairs(truth[::2])) and "prior" not in plain.ranking(1)
    assert "circular" in str(compare(helped, truth)) and "circular" not in str(compare(plain, truth))


@pytest.mark.parametrize(
    ("method", "prior", "message"),
    [("pwgc", [("x1", "x2")], "'bayes' only"), ("bayes", "edges.tsv", "read_network"), ("bayes", 3, "read_network")],
)
def test_a_prior_that_cannot_be_used_is_refused(method, prior, message):
    with pytest.raises(InputError, match=message):
        infer(TREE.data, method, prior=prior)


def test_flags_and_saving_keep_the_prior(tmp_path):
    table, prior, saved = (str(tmp_path / name) for name in ("data.csv", "prior.tsv", "saved.pwgc"))
    case = linear(1, 40, 0, n=8)
    pd.DataFrame(case.data.series[0], columns=case.data.names).rename_axis("time").to_csv(table)
    known(case).to_csv(prior, sep="\t", index=False)
    ran = CliRunner().invoke(main, ["infer", table, "--method", "bayes", "--prior", prior, "-o", saved])
    assert ran.exit_code == 0, ran.output
    analysis = load_analysis(saved)
    reopened = infer(analysis.data, **analysis.settings)
    assert pairs(reopened.edges) == pairs(infer(case.data, "bayes", prior=known(case)).edges) != []
    write_result(reopened, tmp_path / "edges.tsv")
    assert {"probability", "basis", "prior"} <= set(pd.read_csv(tmp_path / "edges.tsv", sep="\t"))


def test_progress_names_the_model():
    seen = []
    infer(linear(2, 12, 0, n=6).data, "bayes", progress=lambda share, doing: seen.append((doing, share)))
    shares = [share for doing, share in seen if doing == "Weighing the regulators"]
    assert shares[-1] == 1 and all(a <= b for a, b in pairwise(shares))


def test_ancestors_do_not_stand_in_for_a_course_that_a_regulator_passes_on():
    data, truth, _ = linear(10, 48, 303, course="mixed")
    result = infer(data, "bayes")
    right = truth[result.sources, result.targets]
    assert right.sum() == truth.sum()
    assert np.count_nonzero(result.edges.probability.to_numpy()[~right] > 0.5) <= 3


def test_the_probabilities_are_calibrated():
    kinds = [{}, {"course": "response"}, {"driver": "regulator"}, {"linked": False, "course": "cycle"}]
    stated, true = [], []
    for seed, kind in enumerate(kinds * 2, 500):
        case = linear(2, 12, seed, n=60, **kind)
        ranking = infer(case.data).ranking()
        stated += ranking["probability"].tolist()
        true += pd.Series(pairs(ranking)).isin(pairs(known(case))).tolist()
    found = pd.DataFrame({"stated": stated, "true": true})
    bins = found.groupby(pd.cut(found["stated"], [0.1, 0.5, 0.9, 1]), observed=False)
    assert (bins.size() >= 30).all() and ((bins["stated"].mean() - bins["true"].mean()).abs() < 0.12).all()


@pytest.mark.parametrize(
    "data",
    [
        Dataset.from_arrays(np.random.default_rng(0).standard_normal((3, 8, 150))),
        linear(3, 8, 500, linked=False, course="response").data,
        damped_cycle(500).data,
        unrelated_levels(3, 12, 500, n=150).data,
    ],
    ids=["white noise", "pulses", "a damped cycle", "unrelated levels"],
)
def test_the_leads_among_unconnected_genes_add_up_to_little(data):
    found = infer(data)
    assert found.edges.empty and found.ranking(30)["probability"].sum() <= 1.5


def test_p_max_changes_nothing_within_the_delays_that_are_averaged():
    data = linear(2, 24, 500, n=10).data
    assert infer(data, p_max=2).ranking().equals(infer(data, p_max=6).ranking())


def test_unlisted_genes_still_explain_their_targets():
    leaves = [name for name, targets in zip(TREE.data.names, TREE.truth, strict=True) if not targets.any()]
    found = infer(TREE.data, regulators=leaves)
    assert found.edges.empty and "unlisted_regulators" in [note.code for note in found.notes]


def test_a_second_probe_takes_no_target_from_a_hub_and_is_no_link():
    case = linear(4, 16, 500, n=25, hubs=3)
    hub = case.data.names[case.truth.sum(axis=1).argmax()]
    alone, both = (infer(each.data).edges for each in (case, second_probe(case, 0)))
    targets = [set(edges["target"][edges["source"] == hub]) for edges in (alone, both)]
    assert len(targets[0] & targets[1]) >= 0.8 * len(targets[0]) > 4
    assert set(both["twins"][both["source"] == hub]) == {"probe"}
    assert not {(hub, "probe"), ("probe", hub)} & set(pairs(both))


@pytest.mark.parametrize("genes", [8, 60])
def test_aligned_replicates_differ_by_their_noise_alone(genes):
    data = smooth(4, 24, 1, n=genes, course="cycle", drift=0.15).data
    values = np.concatenate(data.series).T
    before, after = (x.reshape(genes, 4, 24).std(axis=1, ddof=1).mean() for x in (values, aligned(data, values)))
    assert before > 2.5 and 0.8 < after < 1.1  # the noise's is 1


def test_replicates_that_keep_time_are_not_aligned():
    values = np.concatenate(TREE.data.series).T
    np.testing.assert_array_equal(aligned(TREE.data, values), values)


@pytest.mark.parametrize("case", [unrelated_sparse_counts(3, 12, 701, n=150), unequal_noise(3, 12, 1)])
def test_genes_whose_variance_lies_in_few_samples_get_no_regulator(case):
    assert infer(case.data).ranking(30)["probability"].sum() < 1.5


def test_hubs_under_a_course_are_not_taken_for_unmeasured_factors():
    case = linear(1, 48, 1, hubs=4, course="mixed")
    assert compare(infer(case.data), known(case)).mcc > 0.6


@pytest.mark.parametrize("seed", range(3))
def test_a_factor_does_not_mix_two_modules(seed):
    noise = np.random.default_rng(seed).standard_normal((34, 300))
    residuals = noise[2:] + np.r_[noise[:2].repeat(8, axis=0), np.zeros((16, 300))]
    shares = np.square(find_factors(residuals, 300)[:, :16]).reshape(-1, 2, 8).sum(axis=2)
    assert (shares.min(axis=1) < 0.05).all() and (shares.max(axis=0) > 0.9).all()


def test_among_many_genes_those_that_move_together_are_seldom_taken_for_regulator_and_target():
    x = np.random.default_rng(0).standard_normal((3, 16, 400))
    x[..., 1:20:2] += 2 * x[..., :20:2]
    best = infer(list(x)).ranking(10)
    assert set(best["basis"]) == {"same_step"} and best["probability"].between(0.05, 0.1).all()
