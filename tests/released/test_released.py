"""What was released keeps working. These tests stay for good, and the files beside them are never written again.

version_1/ holds simulated data, saved by commit 9c9091a with each method, and the tables that it exported for them.
version_2/ holds the same from 131ee81; an analysis of pooled series, written from Python; and a kept workspace.
"""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import pwgc_core
from pages.components.shared.shell import PAGES
from pwgc_core import check_result, compare, infer, load_analysis, prepare, simulate
from pwgc_core.export.store import Store
from tests.conftest import ROOT
from tests.export.examples import signed
from tests.released import interface

FOLDER = Path(__file__).parent
RELEASED = json.loads((FOLDER / "9c9091a.json").read_text(encoding="utf-8"))


def reopened(method):
    saved = load_analysis(FOLDER / "version_1" / f"{method}.pwgc")
    return saved, infer(prepare(saved.data, **saved.preparation), **saved.settings)


@pytest.mark.parametrize("method", ["pwgc", "refined", "adalasso"])
def test_a_version_1_analysis_gives_the_edges_and_ranking_that_it_gave(method):
    saved, result = reopened(method)
    assert saved.result.edges.equals(result.edges)
    assert result.settings.method == method
    for name, table, dropped in (("edges", result.edges, "verdict"), ("ranking", result.ranking(12), "fate")):
        then = pd.read_csv(FOLDER / "version_1" / f"{method}_{name}.tsv", sep="\t")
        then = then.drop(columns=dropped, errors="ignore")
        near_zero = 1e-4 if name == "ranking" else 0  # a score is a sum of far larger terms, in single precision
        pd.testing.assert_frame_equal(table, then, check_dtype=False, rtol=1e-3, atol=near_zero)


@pytest.mark.parametrize("name", ["bayes", "pwgc", "refined", "adalasso", "pooled"])
def test_a_version_2_analysis_shows_the_edges_that_it_had(name):
    saved = load_analysis(FOLDER / "version_2" / f"{name}.pwgc")
    then = pd.read_csv(FOLDER / "version_2" / f"{name}_edges.tsv", sep="\t").drop(columns="verdict", errors="ignore")
    assert signed(saved.result.edges) == signed(then) != set()
    assert list(saved.data.design) == ["label", "condition", "replicate"] and saved.data.scale
    if name != "bayes":  # which may improve
        by_recipe = infer(prepare(saved.data, **saved.preparation), **saved.settings)
        for result in (saved.result, saved.run(), by_recipe):
            pd.testing.assert_frame_equal(result.edges, then, check_dtype=False, rtol=1e-3, atol=0)


def test_work_kept_by_version_2_opens_with_its_files(tmp_path, monkeypatch):
    monkeypatch.setenv("PWGC_DATA_DIR", str(shutil.copytree(FOLDER / "version_2" / "kept", tmp_path / "kept")))
    (entry,) = Store().recent()
    kept, _ = Store().open(entry.id)
    assert (kept.name, kept.extras["gene"], len(kept.known)) == ("simulated.csv", "b", 4)
    assert pwgc_core.read_table(kept.source.files, **kept.source.options).lengths == kept.data.lengths
    assert signed(kept.result.edges) == signed(pd.read_csv(FOLDER / "version_2" / "refined_edges.tsv", sep="\t"))


def test_released_names_stay():
    assert set(RELEASED["names"]) <= set(pwgc_core.__all__)


@pytest.mark.parametrize("name", RELEASED["functions"])
def test_released_arguments_keep_their_places_and_defaults(name):
    then, now = RELEASED["functions"][name], interface.functions()[name]
    if name == "infer":  # None now stands for "not given", which picks the method; see CHANGELOG.md
        then = [[*each[:2], "None"] if each[0] in ("method", "test", "fdr", "bidirectional") else each for each in then]
    positional = [argument for argument in then if argument[1] != "KEYWORD_ONLY"]
    assert now[: len(positional)] == positional
    assert [argument for argument in then if argument not in now] == []
    assert [argument for argument in now if argument not in then and argument[2] == "required"] == []


def test_released_flags_keep_their_defaults_and_choices():
    now = interface.flags()
    for flag, (default, values, choices) in RELEASED["flags"].items():
        assert now[flag][:2] == ["None" if flag.endswith("--method") else default, values], flag
        assert set(choices) <= set(now[flag][2]), flag


def test_released_members_stay():
    saved, result = reopened("pwgc")
    report = check_result(result, shuffles=2, resamples=2)
    members = [
        (saved, "name data preparation settings known known_name named_only"),
        (saved.data, "names series times labels lengths time_unit notes set_aside describe"),
        (result, "edges pairs ranking layers explain to_networkx data settings notes"),
        (result.settings, "method alpha p_max test fdr bidirectional regulators"),
        (result.explain("x1", "x2"), "fate text path ancestor paths given"),
        (compare(result, saved.known), "edges counts mcc fdp aupr auroc notes"),
        (report, "verdict assumptions edges about"),
        (report.verdict, "level headline reasons"),
        (report.assumptions[0], "key title met text why remedy fix"),
        *((check, "text") for check in (report.control, report.stability, report.sweep)),
        (simulate(n=3, length=20), "data edges coefficients noise"),
    ]
    assert [name for owner, names in members for name in names.split() if not hasattr(owner, name)] == []
    assert list(result.pairs()) == ["source", "target", "order", "statistic", "p_value", "q_value", "fate"]
    assert issubclass(pwgc_core.InputError, ValueError)


@pytest.mark.parametrize("route", ["data", "peeling", "network", "checks", "learn", "benchmark"])
def test_released_routes_stay(route):
    assert route in PAGES and (ROOT / "pages" / f"{route}.py").is_file()
