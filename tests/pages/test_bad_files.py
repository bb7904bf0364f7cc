"""A file that cannot be used is explained, and the data and settings stay."""

from streamlit.testing.v1 import AppTest

from pwgc_core.export.saved import zip_bytes
from pwgc_core.samples import SAMPLES
from tests.conftest import ROOT
from tests.export.examples import VERSION_1

TABLES = {
    "empty.csv": (b"", "empty"),
    "words.csv": (b"dear,reader\nthese,are\njust,words\n", "number"),
    "single.csv": (b"time,a\n" + b"".join(b"%d,%d\n" % (t, t * t % 7) for t in range(20)), "two"),
    "short.csv": (b"time,a,b\n0,1,2\n1,3,1\n2,2,5\n", "time points"),
}
ANALYSES = {
    "cut.pwgc": (VERSION_1.read_bytes()[:900], "damaged or cut short"),
    "newer.pwgc": (zip_bytes({"analysis.json": b'{"format": "pwgc-analysis", "version": 99}'}), "by a newer pwgc"),
}


def texts(*elements):
    return [each.value.replace("\\", "").replace("\u2060", "") for each in elements]


def test_bad_files_are_explained_and_leave_data_and_settings():
    app = AppTest.from_file(ROOT / "app.py", default_timeout=60).switch_page("pages/data.py").run()
    app.sidebar.select_slider[0].set_value(0.02).run()
    for tab, files in (("Upload", TABLES), ("Reopen", ANALYSES)):
        for name, (content, cause) in files.items():
            zone = next(each for each in app.tabs if each.label == tab).file_uploader[0]
            file = (name, content, "application/octet-stream")
            assert not zone.set_value([file] if zone.accept_multiple_files else file).run().exception
            said = [text for text in texts(*app.error, *app.warning) if cause in text]
            assert said and (name in said[0] or tab == "Reopen"), name
            assert SAMPLES[0].title in " ".join(texts(*app.sidebar.markdown))
    assert app.sidebar.select_slider[0].value == 0.02
    assert "edges in" in " ".join(texts(*app.switch_page("pages/peeling.py").run().markdown))
