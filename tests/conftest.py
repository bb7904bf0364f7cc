import gc
import os
import sys
from contextlib import chdir
from pathlib import Path
from unittest.mock import patch

import pytest
from streamlit import config

ROOT = Path(__file__).resolve().parents[1]

gc.set_threshold(50_000)  # with every library loaded, the usual 700 spends a tenth of the time on collecting garbage


@pytest.fixture(scope="session", autouse=True)
def data_folder(tmp_path_factory):
    """No test may touch the analyses that the person who runs it has kept."""
    os.environ.update(PWGC_DATA_DIR=str(tmp_path_factory.mktemp("kept")), PWGC_KEEP="1")


@pytest.fixture(scope="session", autouse=True)
def streamlit_setup():
    # Streamlit reads its settings once, from the working folder of whichever test first needs them.
    with chdir(ROOT):
        config.get_config_options()
    # Each new AppTest would spend a third of a second searching the packages for components. We use none.
    with patch("streamlit.components.v2.manifest_scanner.scan_component_manifests", return_value=[]):
        yield


@pytest.fixture(autouse=True)
def main_module(monkeypatch, main=sys.modules["__main__"]):
    """Streamlit leaves its last script as `__main__`, which a process that a later test spawns would run again."""
    monkeypatch.setitem(sys.modules, "__main__", main)


@pytest.fixture(scope="session")
def shared():
    """The folder of other people's data, which is not part of the project."""
    folder = ROOT.parent / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("the public data are not part of the project, and ../shared is absent")
    return folder


def contents(data):
    """Everything in a dataset, in a form that compares with ==."""
    arrays = [array.astype(float).tobytes() for array in (*data.series, *data.times)]
    return data.names, data.labels, data.notes, data.time_unit, data.set_aside, data.lengths, arrays
