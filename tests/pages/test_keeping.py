"""Kept work as the pages show it: forgetting, making room, and where nothing can be kept."""

import os
import shutil
from types import SimpleNamespace

import pytest
from streamlit.testing.v1 import AppTest

from pages.start import access
from pwgc_core.export import store
from pwgc_core.export.analysis import Analysis
from pwgc_core.export.store import Slot, Store
from pwgc_core.samples import SAMPLES
from tests.conftest import ROOT
from tests.export.examples import chain
from tests.pages.test_network import said

NOT_KEPT = "not being kept"


@pytest.fixture
def app(tmp_path, monkeypatch):
    monkeypatch.setenv("PWGC_DATA_DIR", str(tmp_path / "kept"))
    monkeypatch.setenv("PWGC_OPEN", str(shutil.copy(SAMPLES[0].path, tmp_path / "mine.csv")))
    return AppTest.from_file(ROOT / "app.py", default_timeout=60).switch_page("pages/peeling.py")


def kept_names():
    return sorted(entry.name for entry in Store().recent())


def test_forgetting_twice_deletes_one_and_can_be_undone():
    def page():
        from pages.components.data.recent import draw_recent

        draw_recent()

    for name in "ab":
        Store().keep(Slot(), Analysis(name, chain(length=10)))
    before, app = kept_names(), AppTest.from_function(page, default_timeout=60).run()
    app.button[1].click().run()
    assert [(button.label, button.disabled) for button in app.button[:2]] == [("Undo", False), ("Forgotten", True)]
    assert len(kept_names()) == len(before) - 1
    app.button[0].click().run()
    assert kept_names() == before


def test_an_analysis_that_made_room_says_so_and_can_be_kept_again(app, monkeypatch):
    monkeypatch.setattr(store, "MOST_ANALYSES", 1)
    assert NOT_KEPT not in said(app) and kept_names() == ["mine.csv"]
    Store().keep(Slot(), Analysis("newer", chain(length=10)))
    assert NOT_KEPT in said(app) and kept_names() == ["newer"]
    for on in (False, True):
        Store().switch(on)
        assert NOT_KEPT in said(app) and kept_names() == ["newer"]
    next(button for button in app.button if button.label == "Keep it again").click()
    assert NOT_KEPT not in said(app) and kept_names() == ["mine.csv"]


@pytest.mark.parametrize(("call", "errno"), [("fsync", 28), ("mkdir", 30)], ids=["full", "read-only"])
def test_a_disk_that_takes_nothing_is_named_and_the_work_goes_on(app, call, errno, monkeypatch):
    def fail(*_):
        raise OSError(errno, os.strerror(errno))

    with monkeypatch.context() as patch:
        patch.setattr(os, call, fail)
        text = said(app)
    assert NOT_KEPT in text and os.strerror(errno) in text
    assert app.session_state["workspace"].name == "mine.csv" and kept_names() == []


def test_no_keep_writes_nothing(app, tmp_path, monkeypatch):
    monkeypatch.setenv("PWGC_KEEP", "0")
    assert NOT_KEPT not in said(app) and app.session_state["workspace"].name == "mine.csv"
    assert not (tmp_path / "kept").exists()


def test_a_visitor_without_the_token_sees_neither_the_named_file_nor_kept_work(app, monkeypatch):
    Store().keep(Slot(), Analysis("unpublished", chain(length=10)))
    monkeypatch.setattr(access, "config", SimpleNamespace(get_option=lambda name: False))
    app.switch_page("app.py")
    shown = said(app) + " ".join(button.label for button in app.button)
    assert "unpublished" not in shown and app.session_state["workspace"].name == SAMPLES[0].title
