from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import Ridge

from benchmarks.stimulus import stimulus
from pwgc_core import InputError, activities
from pwgc_core.notes import coded
from pwgc_core.response import regulators

SMALL = {"genes": 1500, "regulators": 40, "active": 5}
MADE = stimulus(0, **SMALL)
FOUND = activities(MADE.data, MADE.prior)


def active(found):
    return found.regulators.query("active").set_index("regulator")


def test_the_active_regulators_come_first_in_their_waves_though_the_first_have_flat_transcripts():
    table = active(FOUND)
    assert set(table.index) == set(MADE.waves) == set(FOUND.regulators.regulator[:5])
    truth = table.index.map(MADE.waves).to_numpy()
    assert (table.wave.to_numpy()[:, None] < table.wave.to_numpy())[truth[:, None] < truth].all()
    assert (table.direction == 1).all() and table.wave.min() == 0
    assert list(table.transcript_responds) == list(MADE.change[table.index] > 0) != [True] * 5
    assert FOUND.regulators.query("not active").wave.isna().all()
    assert "act first, by time" in FOUND.summary and table.index[0] in FOUND.summary


def test_activities_are_a_ridge_regression_on_the_prior():
    fit = FOUND.fit
    theirs = Ridge(alpha=5).fit(fit.regulons.matrix.toarray(), fit.changes.T).coef_
    np.testing.assert_allclose(fit.activity, theirs, atol=1e-9)
    assert FOUND.activity.lengths == MADE.data.lengths and set(FOUND.activity.names) == set(FOUND.regulators.regulator)


def test_the_probabilities_of_targets_are_about_calibrated():
    edges = FOUND.edges.assign(
        right=[edge in MADE.edges for edge in zip(FOUND.edges.source, FOUND.edges.target, strict=True)]
    )
    assert edges.query("probability > 0.5").right.mean() > 0.8 > 0.05 > edges.query("probability < 0.1").right.mean()
    assert edges.probability.sum() == pytest.approx(edges.right.sum(), rel=0.25)
    assert edges.query("not prior and probability > 0.5").right.sum() > 30
    assert edges.query("prior and not right").probability.mean() < 0.15
    silent = FOUND.genes.table.query("q_value > 0.5").gene
    assert 0 < edges[edges.target.isin(silent)].probability.max() < 0.5  # however well the prior does otherwise


@pytest.mark.parametrize("seed", range(3))
def test_nothing_is_called_for_a_general_response_or_a_shuffled_prior(seed):
    idle = stimulus(seed, **SMALL | {"active": 0, "general": 0.4})
    shuffled = MADE.prior.assign(target=np.random.default_rng(seed).permutation(MADE.prior.target))
    for found in (activities(idle.data, idle.prior), activities(MADE.data, shuffled)):
        assert active(found).empty and found.edges.empty and "No regulator" in found.summary


def test_a_knock_out_shows_the_lost_regulator_falling():
    made = stimulus(1, **SMALL, knock_out=True)
    ((lost, downstream),) = made.downstream.items()
    found = activities(made.data, made.prior, "ko", "wt")
    assert active(found).direction[lost] == -1 and set(active(found).index) <= downstream
    assert "lower in ko than in wt" in found.explain(lost)


def test_a_copy_of_a_regulon_is_explained_by_the_original():
    best = FOUND.regulators.regulator[0]
    own = MADE.prior.query("source == @best")
    few = pd.DataFrame({"source": "rare", "target": ["g100", "g101"], "sign": 1})
    found = activities(
        MADE.data, pd.concat([MADE.prior, own.sample(frac=0.5, random_state=0).assign(source="IHF"), few])
    )
    assert "IHF" not in active(found).index and f"{best} explains them better" in found.explain("ihf")
    assert pd.isna(found.regulators.set_index("regulator").transcript_responds["IHF"])
    assert "has 2 measured targets" in found.explain("rare")
    with pytest.raises(InputError, match="Did you mean rare"):
        found.explain("raree")


def test_a_rhythm_orders_the_regulators_by_phase():
    made = stimulus(2, **SMALL, times=np.arange(16) * 3, period=24, general=0)
    table = active(activities(made.data, made.prior)).sort_values("phase")
    assert set(table.index) >= set(made.waves) and len(table) <= 6 and table.wave.is_monotonic_increasing
    assert table.period.iloc[0] == pytest.approx(24, rel=0.05) and (table.amplitude > 0).all()


def test_a_new_alpha_tests_nothing_again(monkeypatch):
    strict = activities(MADE.data, MADE.prior, alpha=1e-9)
    monkeypatch.setattr(regulators, "select", None)
    again = FOUND.at(1e-9)
    assert again.regulators.equals(strict.regulators) and again.edges.equals(strict.edges)
    assert 0 < len(active(again)) < 5 and (again.regulators.active == (again.regulators.q_value <= 1e-9)).all()


def test_the_order_and_case_of_the_prior_and_the_order_of_the_genes_change_nothing():
    prior = MADE.prior.sample(frac=1, random_state=0).apply(lambda c: c.str.upper() if c.name != "sign" else c)
    data = replace(MADE.data, names=MADE.data.names[::-1], series=[values[:, ::-1] for values in MADE.data.series])
    pd.testing.assert_frame_equal(
        *(active(found).drop(columns="q_value") for found in (activities(data, prior), FOUND)), rtol=1e-3
    )


def test_an_unsigned_prior_is_said_to_give_the_targets_direction():
    assert coded(activities(MADE.data, MADE.prior[["source", "target"]]).notes, "unsigned_prior")
    assert not coded(FOUND.notes, "unsigned_prior")


def test_a_prior_for_other_genes_is_refused_with_the_likely_cause():
    other = MADE.prior.assign(target=["".join(chr(97 + int(c)) for c in str(k)) for k in range(len(MADE.prior))])
    with pytest.raises(InputError, match="IDs"):
        activities(MADE.data, other)
    with pytest.raises(InputError, match="read_network"):
        activities(MADE.data, "prior.tsv")
