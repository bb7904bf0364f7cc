import networkx as nx
import numpy as np
import pytest

from pwgc_core import Dataset, compare, infer, load_analysis, simulate, write_result
from pwgc_core.explanation.chances import believed
from pwgc_core.explanation.genes import best_pair, gene_table, hubs, ranks_quickly, regulator_summary


@pytest.mark.parametrize("method", ["pwgc", "refined", "adalasso"])
def test_tables_agree_with_the_edges_and_the_ranking(method):
    result = infer(simulate(n=10, length=150, topology="dag", q=0.3, seed=0).data, method, p_max=4)
    graph, ranking = result.to_networkx(), result.ranking()
    for gene in result.data.names:
        table = gene_table(result, gene, candidates=3)
        for role, end, edges in (("regulator", "target", graph.in_edges), ("target", "source", graph.out_edges)):
            rows = table[table["role"] == role]
            assert set(map(tuple, rows[rows["edge"]][["source", "target", "sign"]].values)) == set(edges(gene, "sign"))
            rest = [[a, b] for a, b, _ in ranking[ranking[end] == gene].values if not graph.has_edge(a, b)]
            assert rows[~rows["edge"]][["source", "target"]].values.tolist() == rest[:3]
        assert best_pair(result, gene) == tuple(table.iloc[0][["source", "target"]])
        assert ("No regulator" in regulator_summary(result, gene)) == (graph.in_degree(gene) == 0)
    listed = hubs(result)
    assert listed["targets"].is_monotonic_decreasing
    assert listed["targets"].sum() == len(result.edges)
    assert listed["downstream"].tolist() == [len(nx.descendants(graph, gene)) for gene in listed["gene"]]


def test_noise_is_seldom_called_a_lead():
    result = infer(np.random.default_rng(0).normal(size=(18, 200)), "pwgc")
    summaries = [regulator_summary(result, gene) for gene in result.data.names]
    assert hubs(result).empty
    assert all(text.startswith("No regulator") for text in summaries)
    assert sum("stands out" in text for text in summaries) <= 20  # 5% are expected to
    assert sum("chance alone" in text for text in summaries) >= 180


def test_words_for_an_edge_a_pruned_link_and_an_untested_gene():
    x = np.random.default_rng(0).normal(size=(300, 3))
    x[1:, 1] -= x[:-1, 0]
    data = Dataset.from_arrays(x, list("abc"))
    listed = infer(data, "pwgc", regulators=["a"])
    assert regulator_summary(listed, "b") == "The data suggest that b is repressed by a."
    assert regulator_summary(listed, "a") == "No regulator of a could be tested."
    assert best_pair(listed, "a") == ("b", "a")
    x[2:, 0] += 0.5 * x[:-2, 1]
    both = infer(Dataset.from_arrays(x, list("abc")), bidirectional="drop")
    assert "1 link into it passed the test but was pruned" in regulator_summary(both, "a")


@pytest.mark.parametrize("method", ["pwgc", "bayes"])
def test_a_saved_result_answers_without_its_fit(method, tmp_path):
    sim = simulate(n=8, length=60, seed=0)
    fresh = infer(sim.data, method)
    write_result(fresh, tmp_path / "saved.pwgc")
    opened = load_analysis(tmp_path / "saved.pwgc").result

    def answers(result):
        gene, ranked = result.data.names[result.targets[0]], ranks_quickly(opened)
        tables = gene_table(result, gene, ranked=ranked), hubs(result), compare(result, sim.edges).edges
        return [table.to_csv(float_format="%.3g") for table in tables], regulator_summary(result, gene, ranked=ranked)

    assert answers(opened) == answers(fresh) and believed(opened).keys() == believed(fresh).keys()
    assert not opened.has("fit")
