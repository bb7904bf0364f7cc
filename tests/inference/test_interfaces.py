"""What every entry of the tables of methods and pair tests must do."""

import ast
import graphlib
import re

import numpy as np
import pytest
from click.testing import CliRunner
from streamlit.testing.v1 import AppTest

from pages.components.shared import state
from pwgc_core import Dataset, infer, read_table, simulate
from pwgc_core.cli import main
from pwgc_core.inference.methods import METHODS
from pwgc_core.inference.methods.pwgc import RevisingMethod
from pwgc_core.inference.pairwise import TESTS
from pwgc_core.inference.peeling.fates import Fate, count_fates
from pwgc_core.notes import Note
from pwgc_core.samples import SAMPLES
from tests.conftest import ROOT

DATA = simulate(8, 120, "dag", q=0.4, order=2, seed=1).data


@pytest.mark.parametrize("key", METHODS)
def test_a_method_does_what_its_class_says_and_its_answers_agree(key):
    result = infer(DATA, key, p_max=2)
    method, names = result.method, result.data.names
    assert method.peels == (result.fit().peeling is not None)
    assert (method.revision is not None) == issubclass(method, RevisingMethod)
    assert result.counts == count_fates(result.fate)
    edges = set(zip(result.edges.source, result.edges.target, strict=True))
    assert (
        edges == {(names[a], names[b]) for a, b in np.argwhere(np.isin(result.fate, [Fate.KEPT, Fate.ADDED]))} != set()
    )
    assert all(result.explain(row.source, row.target).fate == row.fate for row in result.pairs().itertuples())
    assert len(result.strengths) == len(edges) and (result.strengths >= 0).all()
    assert np.array_equal(np.isnan(result.scores), result.fate == Fate.NOT_TESTED)
    assert all(isinstance(note, Note) and "--" not in note for note in result.notes)
    if not method.uses_alpha:
        assert np.array_equal(infer(DATA, key, p_max=2, alpha=1e-9).fate, result.fate)


def test_no_files_import_each_other_in_a_circle():
    imports = {}
    for path in (ROOT / "pwgc_core/inference").rglob("*.py"):
        found = [node for node in ast.walk(ast.parse(path.read_bytes())) if isinstance(node, ast.ImportFrom)]
        name = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
        named = ((node.module, f"{node.module}.{alias.name}") for node in found for alias in node.names)
        imports[name] = {
            inner if (ROOT / f"{inner.replace('.', '/')}.py").exists() else outer for outer, inner in named
        }
    assert "pwgc_core.inference.pipeline" in graphlib.TopologicalSorter(imports).static_order()


@pytest.mark.parametrize("key", TESTS)
def test_a_pair_test_gives_the_same_evidence_in_tiles_and_for_listed_pairs(key):
    tests = infer(DATA, test=key, p_max=2).fit().tests
    pairs = np.nonzero(~np.eye(8, dtype=bool))
    np.testing.assert_allclose(np.maximum(tests.evidence[pairs], 0), tests.statistics(*pairs).evidence, 1e-3, 1e-3)


@pytest.mark.parametrize(("keyword", "table"), [("method", METHODS), ("test", TESTS)])
def test_the_reference_names_every_entry(keyword, table):
    row = re.search(rf"^\| `{keyword}` \|.*", (ROOT / "docs/reference.md").read_text(encoding="utf-8"), re.MULTILINE)
    assert [key for key in table if f'`"{key}"`' not in row[0]] == []


def test_a_methods_default_preparation_reaches_infer_the_command_and_the_app(monkeypatch, tmp_path):
    def two_variables(cls, data: Dataset, chosen: dict) -> dict:
        return {"top_variable": 2} | chosen

    monkeypatch.setattr(METHODS["refined"], "preparation", classmethod(two_variables))
    path, script = str(SAMPLES[0].path), tmp_path / "again.py"
    assert len(infer(read_table(path), "refined").data.names) == 2
    ran = CliRunner().invoke(main, ["infer", path, "--method", "refined", "-o", str(script)])
    assert "among 2 variables" in ran.stderr and "top_variable=2" in script.read_text(encoding="utf-8")

    sizes, run_pair_tests = [], state.run_pair_tests

    def counted(data, settings, **keywords):
        sizes.append(len(data.names))
        return run_pair_tests(data, settings, **keywords)

    monkeypatch.setattr(state, "run_pair_tests", counted)
    app = AppTest.from_file(ROOT / "app.py", default_timeout=60).switch_page("pages/peeling.py").run()
    app.selectbox(key="setting_method").set_value("refined").run()
    assert not app.exception and sizes == [len(SAMPLES[0].data().names), 2]
