import subprocess
import sys

import pytest

from pages.start import server
from tests.conftest import ROOT

_FIRST_VISIT = """
import sys
from streamlit.testing.v1 import AppTest
from threadpoolctl import threadpool_info

import pages.start.navigation, pages.start.server
assert not {"numpy", "pandas"} & set(sys.modules), "the server's start waits for the library"

app = AppTest.from_file(sys.argv[1], default_timeout=60).run()
assert not app.exception and not app.error and any("edges in" in each.value for each in app.markdown)
assert not app.text_area and not app.checkbox and not app.number_input, "closed panels are drawn"
print(*sys.modules)

found = len(threadpool_info())
import scipy.linalg
assert len(threadpool_info()) == found, "one_blas_thread has missed a BLAS"
"""


def test_the_first_picture_loads_only_what_it_needs():
    call = [sys.executable, "-c", _FIRST_VISIT, ROOT / "app.py"]
    loaded = set(subprocess.check_output(call, cwd=ROOT, text=True).split())
    libraries = {"networkx", "numba", "matplotlib", "sklearn", "h5py", "openpyxl", "jinja2", "dask", "altair"}
    parts = {"scipy.linalg", "scipy.stats", "scipy.optimize", "scipy.signal", "plotly.express"}
    ours = {f"pwgc_core.{name}" for name in ("checks", "conditions", "theory", "export.files", "figures.network")}
    assert "pwgc_core.figures.peeling.player" in loaded and loaded & (libraries | parts | ours) == set()


@pytest.mark.parametrize(
    ("host", "path", "expected"),
    [("127.0.0.1", "", "127.0.0.1:8502/"), (None, "/pwgc/", "localhost:8502/pwgc"), ("::1", "", "[::1]:8502/")],
)
def test_the_browser_is_sent_to_where_the_server_listens(host, path, expected, monkeypatch):
    options = {"server.address": host, "server.port": 8502, "server.baseUrlPath": path}
    monkeypatch.setattr(server.st, "get_option", options.get)
    assert server.address("abc") == f"http://{expected}?token=abc"
