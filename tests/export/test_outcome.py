"""Opening shows what was saved."""

import io
import pickle
from dataclasses import replace

import numpy as np
import pytest

from pwgc_core import Dataset, check_result, infer, load_analysis, prepare, simulate
from pwgc_core.explanation.chances import chance_table, next_best
from pwgc_core.explanation.genes import gene_table
from pwgc_core.export import analysis as analysis_module
from pwgc_core.export import whole_result
from pwgc_core.export.analysis import Analysis
from pwgc_core.export.files import FORMATS, export_bytes
from pwgc_core.export.findings import Findings
from pwgc_core.export.outcome import outdated
from pwgc_core.export.saved import analysis_bytes
from pwgc_core.inference.methods import METHODS
from pwgc_core.notes import coded
from tests.export.examples import run, signed

MADE = simulate(45, 60, order=1, replicates=2, seed=2)


def reopened(findings):
    return load_analysis(io.BytesIO(export_bytes(findings, "network", "pwgc")))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("all_pairs_up_to", [1000, 10])
def test_a_saved_result_is_shown_without_computing(method, all_pairs_up_to, monkeypatch):
    monkeypatch.setattr(whole_result, "ALL_PAIRS_UP_TO", all_pairs_up_to)
    monkeypatch.setattr(whole_result, "_DETAILED", 300)
    settings = {"method": method, "p_max": 1, "forbid": [("x9", "x7")], "require": [("x7", "x8")]}
    before = run(Analysis("x", MADE.data, settings=settings, known=MADE.edges), gene="x3")
    saved = reopened(before)
    after = Findings(saved.result, saved, "x3")

    def shown(findings):
        result = findings.result
        tables = [
            findings.edges,
            result.ranking(50),
            gene_table(result, "x3"),
            chance_table(result, next_best(result, 9)),
        ]
        pictures = [replace(findings, gene=gene).drawing() for gene in (None, "x3")]
        values = result.layers, result.settings, result.counts, findings.report.verdict
        notes = [(note, getattr(note, "code", "")) for note in result.notes]
        return (
            [table.to_csv(float_format="%.4g") for table in tables],
            [(p.nodes, p.links) for p in pictures],
            values,
            notes,
        )

    assert len(before.edges) > 5 and shown(after) == shown(before)
    assert not after.result.has("fit")
    assert after.result.pairs().equals(before.result.pairs()) and after.result.has("fit")
    assert after.result.explain("x1", "x2") == before.result.explain("x1", "x2") and not outdated(after.result)
    assert np.array_equal(after.result.fate >= 2, before.result.fate >= 2)


def test_an_opened_result_cannot_be_changed_and_can_be_pickled():
    result = reopened(run(Analysis("x", MADE.data, settings={"p_max": 1}))).result
    with pytest.raises(AttributeError):
        result.layers = []
    assert pickle.loads(pickle.dumps(result)).pairs().equals(result.pairs())


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("whole", [True, False])
def test_the_saved_edges_are_shown_where_this_release_finds_others(method, whole, monkeypatch):
    small = simulate(8, 80, order=1, seed=1)
    analysis = Analysis("x", small.data, settings={"method": method, "p_max": 1}, known=small.edges)
    with monkeypatch.context() as earlier_release:
        real = analysis_module.infer_prepared
        backwards = replace(small.data, series=[small.data.series[0][:, [1, 0, *range(2, 8)]]])
        earlier_release.setattr(analysis_module, "infer_prepared", lambda _, *rest: real(backwards, *rest))
        then = analysis.run()
    stored = Findings(then, analysis).saved() if whole else replace(analysis, outcome=analysis.outcome_of(then))
    if whole:
        stored = replace(stored, outcome=replace(stored.outcome, whole=replace(stored.outcome.whole, data=small.data)))
    saved = load_analysis(io.BytesIO(analysis_bytes(stored)))
    result, today = saved.result, saved.run()

    assert signed(result.edges) == signed(then.edges) != signed(today.edges)
    assert coded(today.notes, "edges_changed") == today.notes[-1:]
    source, target, _ = min(
        edge for edge in signed(then.edges) if edge[:2] not in {each[:2] for each in signed(today.edges)}
    )
    assert "was an edge when this analysis was saved" in result.explain(source, target).text
    assert result.explain(source, target).fate in ("kept", "added") and len(outdated(result)) == 1
    findings = Findings(result, saved, source, pair=(source, target))
    # One picture's formats differ only in how it is saved, and the zip is made of the others.
    exports = [(content, forms[0]) for content, forms in FORMATS.items()]
    exports += [("network", form) for form in FORMATS["network"][1:] if whole and form not in ("png", "pdf", "zip")]
    exports += [("network", "zip")] * (whole and method == "bayes")
    assert all(export_bytes(findings, content, form) for content, form in exports)
    assert signed(reopened(findings).result.edges) == signed(then.edges)
    assert len(check_result(result, shuffles=1, resamples=2, sweep=False).edges) == len(then.edges)
    changed = replace(saved, settings=saved.settings | {"alpha": 0.02})
    assert not coded(changed.result.notes, "edges_changed", "edges_outdated")


def test_every_way_to_repeat_an_analysis_gives_its_edges():
    series = simulate(8, 40, order=1, replicates=3, seed=4).data.series
    data = Dataset.from_arrays(series, times=[np.arange(40) * step for step in (1, 1, 3)])
    saved = reopened(run(Analysis("x", data, {"top_variable": 7}, {"method": "bayes"})))
    by_recipe = infer(prepare(saved.data, **saved.preparation), **saved.settings)
    assert len(saved.result.data.series) == 3 and len(saved.result.edges) > 0
    assert saved.run().edges.equals(saved.result.edges) and by_recipe.edges.equals(saved.result.edges)
