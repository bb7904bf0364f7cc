import pytest
from streamlit.testing.v1 import AppTest

from pwgc_core import read_table
from pwgc_core.export.analysis import Draft
from pwgc_core.export.store import Store
from tests.conftest import ROOT, contents
from tests.tables.makers import as_file, zipped
from tests.workspace.examples import FILES, IDS, SAMPLES, SYMBOLS

OTHERS = ROOT / "tests/tables/containers/files"


@pytest.fixture
def app():
    return AppTest.from_file(ROOT / "app.py", default_timeout=60).switch_page("pages/data.py").run()


def work(app):
    return app.session_state["workspace"]


def said(app):
    assert not app.run().exception
    return " ".join(each.value for each in [*app.markdown, *app.caption, *app.warning, *app.error]).replace("\\", "")


def drop(app, *names, **others):
    files = {name: FILES[name][0].encode() for name in names} | others
    app.file_uploader[0].set_value([(name, content, "text/plain") for name, content in files.items()])
    return said(app)


def press(app, label):
    next(button for button in app.button if button.label == label).click()
    return said(app)


def reloaded(app):
    new = AppTest.from_file(ROOT / "app.py", default_timeout=60).switch_page("pages/data.py")
    new.query_params["analysis"] = work(app).slot.id
    return new.run()


def row(app, kind, control=""):
    key = next(b.key for b in app.button if f"_{id(work(app).shown.last(kind))}_remove" in str(b.key))
    return app.button(key=key) if control else app.selectbox(key=key.removesuffix("_remove"))


def test_each_file_is_listed_and_can_be_retaken_removed_and_brought_back(app):
    shown = drop(app, "table.tsv", "names.tsv", "gold.tsv", "nobody.txt", "one.gmt")
    assert "table.tsv: 8 genes" in shown and "Not used.] 0 of 2 names matched" in shown
    assert "Added two.gmt as gene sets, beside one.gmt" in drop(app, "two.gmt")
    row(app, "known").select("prior")
    assert "7 edges, for the Response page" in said(app) and work(app).known is None

    app.selectbox(key="prepare_mode").select("My list").run()
    app.text_area(key="prepare_text").input("Sym1 Sym2 Sym3").run()
    row(app, "annotation", "remove").click()
    assert "In use: 3 genes" in said(app) and app.text_area(key="prepare_text").value.split() == IDS[1:4]
    assert len(work(app).data.gene_sets) == 4 and work(app).settings.prior[0] == tuple(IDS[:2])
    assert "Undone: Removed names.tsv" in press(app, "Undo") and work(app).data.names == SYMBOLS
    assert "In use: 8 genes" in press(app, "Undo") and app.selectbox(key="prepare_mode").value == "All"
    for _ in range(3):
        shown = press(app, "Undo")
    assert "Gene circuit (simulated): 10 genes" in shown


def test_typed_cells_outlast_a_bad_time_a_question_a_change_of_page_and_a_reload(app):
    drop(app, "table.tsv")
    times = ["0", "15", "30", "soon", *(f"{hour}h" for hour in range(2, 10))] * 2
    cells = {(sample, "time"): time for sample, time in zip(SAMPLES, times, strict=True)}
    work(app).drafts["table.tsv", "sample_sheet"] = Draft(cells)

    def sheet():
        return next(each.value for each in app.dataframe if "sample" in each.value)

    assert f"{SAMPLES[3]}: “soon” is not a time" in said(app) and sheet()["time"][3] == "soon"
    assert "is not a time" in press(app, "Use this sheet") and not work(app).inputs.last("sample_sheet")
    work(app).drafts["table.tsv", "sample_sheet"] = Draft(cells | {(SAMPLES[row], "time"): "1h" for row in (3, 15)})
    said(app)
    assert "needs an answer" in press(app, "Use this sheet")
    app.switch_page("pages/learn.py").run().switch_page("pages/data.py").run()
    app = reloaded(app)
    assert sheet()["time"].tolist()[:4] == ["0", "15", "30", "1h"]

    minutes = next(n for n, each in enumerate(work(app).waiting.answers) if each.options == {"time_unit": "min"})
    app.button(key=f"answer_choice_{minutes}").click().run()
    assert work(app).data.times[0][:5].tolist() == [0, 15, 30, 60, 120] and not work(app).drafts


def test_a_table_that_waits_outlasts_a_reload_and_then_leaves_the_analysis_before_it(app):
    drop(app, "unnamed.tsv", "tfs.txt", **{"empty.csv": b"sample,time\n"})
    app = reloaded(app)
    earlier = work(app).slot.id
    assert "unnamed.tsv is not loaded yet" in said(app) and len(app.dataframe[0].value) == len(SAMPLES)
    row(app, "sample_sheet", "remove").click().run()
    app.toggle(key="read_file_order").set_value(True)
    assert "unnamed.tsv: 8 genes" in said(app) and work(app).settings.regulators == tuple(IDS[:2])
    assert Store().open(earlier)[0].source.waiting == []


def test_r_anndata_and_archives_are_uploaded_as_python_reads_them(app):
    replicates = zipped(
        {f"rep{n}.tsv": FILES["table.tsv"][0].replace("wt", name) for n, name in enumerate(["wt", "ko"])}
    )
    files = {name: (OTHERS / name).read_bytes() for name in ("with_samples.RData", "matrix.rds", "cells.h5ad.gz")}
    for name, content in (files | {"both.zip": replicates}).items():
        assert f"{name}: " in drop(app, **{name: content})
        assert contents(work(app).data) == contents(read_table(as_file(content, name)))
