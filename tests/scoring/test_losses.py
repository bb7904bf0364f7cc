from itertools import permutations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from sklearn import metrics

from pwgc_core import compare, infer, simulate
from pwgc_core.inference.pairwise.threshold import Threshold
from pwgc_core.inference.peeling.algorithm import peel
from pwgc_core.inference.peeling.fates import Fate
from pwgc_core.inference.peeling.paths import as_pairs
from pwgc_core.scoring.metrics import edge_set
from pwgc_core.scoring.mistakes import mistakes
from tests.inference.peeling.test_algorithm import is_strongly_causal

MADE = simulate(16, 200, "dag", q=0.3, order=2, seed=1)
TRUE = sorted(edge_set(MADE.edges))
PEELING = ["significance", "two-way rule", "layers", "paths"]


@pytest.mark.parametrize(
    ("settings", "stages"),
    [
        ({"method": "pwgc"}, PEELING),
        ({"rounds": 2}, [*PEELING, "revision"]),
        ({"method": "refined"}, [*PEELING, "revision"]),
        ({"method": "adalasso"}, ["selection"]),
        ({"method": "bayes"}, ["selection"]),
    ],
)
def test_every_missed_edge_is_lost_at_one_stage_and_the_funnel_adds_up(settings, stages):
    regulators = [name for name in MADE.data.names if name != TRUE[0][0]]
    result = infer(MADE.data, p_max=2, regulators=regulators, forbid=TRUE[-1:], **settings)
    judged = compare(result, MADE.edges)
    losses, funnel = judged.losses, judged.funnel
    assert list(losses.columns) == ["source", "target", "stage"] and losses["stage"].is_monotonic_increasing
    assert edge_set(losses) == set(TRUE) - edge_set(result.edges) and len(losses) == judged.counts["missed"]
    assert list(losses["stage"].cat.categories) == [stage.key for stage in funnel] == ["untested", "forbidden", *stages]
    assert [(*pair, stage.key) for stage in funnel for pair in stage.lost] == list(map(tuple, losses.to_numpy()))
    assert funnel[1].lost == TRUE[-1:] and funnel[-1].left == judged.counts["right"] and judged.true == len(TRUE)
    if result.method.uses_peeling():
        at = [(result.index(a), result.index(b)) for a, b in TRUE[:-1]]
        peeling = result.fit().peeling
        assert funnel[2].left == sum(result.evidence[pair] >= result.threshold.evidence for pair in at)
        assert funnel[5].left == len(set(at) & set(as_pairs((peeling.sources, peeling.targets))))
        assert any(stage.regained for stage in funnel) == ("revision" in stages)


def test_required_edges_are_left_out_of_every_score():
    required = [TRUE[0], TRUE[-1][::-1]]
    result = infer(MADE.data, "refined", p_max=2, require=required)
    judged, ranked = compare(result, MADE.edges), result.ranking()
    assert edge_set(judged.edges).isdisjoint(required) and len(ranked) == 16 * 15 - 2
    assert "Left out 2 edges that you required (1 known)." in judged.notes
    index = pd.MultiIndex.from_frame(ranked[["source", "target"]])
    true, found = index.isin(TRUE), index.isin(edge_set(result.edges))
    assert judged.mcc == pytest.approx(metrics.matthews_corrcoef(true, found))
    assert judged.aupr == pytest.approx(metrics.average_precision_score(true, ranked["score"]))
    assert judged.auroc == pytest.approx(metrics.roc_auc_score(true, ranked["score"]))


def peeled(strengths, names="ABCDE"):
    evidence = np.zeros((len(names), len(names)), np.float32)
    np.fill_diagonal(evidence, np.nan)
    for (a, b), strength in strengths.items():
        evidence[names.index(a), names.index(b)] = strength
    return peel(evidence, evidence, Threshold(0.05, "bh", 20, len(strengths), 4.0))


def test_a_mistake_says_what_followed_from_it():
    true, everyone = {(0, 1), (1, 2), (2, 3), (3, 4)}, np.ones(5, bool)
    found = mistakes(peeled({"AB": 20, "AC": 30, "BC": 10, "CD": 9, "CE": 9}), "ABCDE", true, everyone)
    assert {pair: mistake.text for pair, mistake in found.items()} == {
        (0, 2): "Keeping A → C here blocks the true B → C later.",
        (1, 2): "",
        (2, 4): "",
        (3, 4): "Losing D → E leaves room for the wrong C → E, which is kept.",
    }
    assert mistakes(peeled({"AB": 20, "CE": 9}), "ABCDE", {(0, 1)}, np.arange(5) < 2) == {}


def test_what_followed_is_true_of_the_trace():
    said = set()
    for seed in range(25):
        rng = np.random.default_rng(seed)
        true = {pair for pair in permutations(range(10), 2) if rng.random() < 0.2}
        evidence = rng.exponential(2, (10, 10)).astype(np.float32)
        evidence[tuple(np.transpose(list(true)))] += 2
        np.fill_diagonal(evidence, np.nan)
        peeling = peel(evidence, evidence, Threshold(0.05, "bh", 90, 0, 4.0))
        kept = set(as_pairs((peeling.sources, peeling.targets)))
        found = mistakes(peeling, "ABCDEFGHIJ", true, np.ones(10, bool))
        assert found.keys() == kept ^ true
        turn = {edge: (peeling.layer[edge[1]], -evidence[edge]) for edge in found}
        for edge, mistake in found.items():
            assert mistake.wrong == (edge in kept) and bool(mistake.text) == bool(mistake.followed)
            for other in mistake.followed:
                said.add(mistake.wrong)
                assert found[other].wrong != mistake.wrong
                if mistake.wrong:
                    assert turn[other] > turn[edge] and peeling.fate[other] in (Fate.INDIRECT, Fate.CONFOUNDED)
                else:  # the two cannot stand together among the edges into the wrong one's target and above it
                    graph = nx.DiGraph([*kept, edge])
                    above = graph.subgraph({other[1], *nx.ancestors(graph, other[1])})
                    assert above.has_edge(*edge) and not is_strongly_causal(above)
    assert said == {True, False}
