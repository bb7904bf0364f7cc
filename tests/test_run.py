"""`python run.py` installs with uv where it can, and else with pip."""

from pathlib import Path

import pytest

import run


@pytest.mark.parametrize(
    ("has_uv", "failing", "installers"),
    [(True, None, ["uv"]), (False, None, ["uv"]), (True, "uv", ["uv", "pip"]), (False, "fetch", ["pip"])],
)
def test_pip_takes_over_only_where_uv_cannot_do_it(has_uv, failing, installers, tmp_path, monkeypatch, capsys):
    used = []

    def succeeds(*call):
        step = "fetch" if call[-1] == "uv" else "uv" if Path(call[0]).name == "uv" else "pip"
        used.extend([step] * ("--editable" in call))
        return step != failing

    monkeypatch.setattr(run, "ENVIRONMENT", tmp_path)
    monkeypatch.setattr(run, "succeeds", succeeds)
    monkeypatch.setattr(run, "share_pip_settings", lambda: None)
    monkeypatch.setattr(run.shutil, "which", lambda name, path=None: name if has_uv else None)
    for _ in range(2):  # the second time, nothing is left to do
        run.install("")
    assert used == installers
    said = capsys.readouterr()
    assert said.out == "" and "Installed in" in said.err
