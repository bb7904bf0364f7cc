"""`python run.py` installs with uv where it can, and else with pip."""

import shutil
import sys
import tomllib
from contextlib import nullcontext
from itertools import chain
from pathlib import Path
from types import SimpleNamespace

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import run


@pytest.mark.parametrize(
    ("has_uv", "failing", "installers"),
    [(True, None, ["uv"]), (False, None, ["uv"]), (True, "uv", ["uv", "pip"]), (False, "fetch", ["pip"])],
)
def test_pip_takes_over_only_where_uv_cannot_do_it(has_uv, failing, installers, tmp_path, monkeypatch, capsys):
    used = []

    def succeeds(*call):
        step = "fetch" if call[-1] == "uv" else "uv" if Path(call[0]).name == "uv" else "pip"
        if "--editable" in call:
            assert {"constraints.txt", "--only-binary=:all:"} <= set(call)
            used.append(step)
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


def test_changed_constraints_are_installed(tmp_path, monkeypatch):
    for name in ("pyproject.toml", "constraints.txt"):
        shutil.copy(run.ROOT / name, tmp_path)
    installs = []
    monkeypatch.setattr(run, "ROOT", tmp_path)
    monkeypatch.setattr(run, "ENVIRONMENT", tmp_path)
    monkeypatch.setattr(run, "with_uv", lambda project: installs.append(project) or True)
    run.install("")
    (tmp_path / "constraints.txt").write_text("numpy==2.0.0")
    run.install("")
    assert len(installs) == 2


@pytest.mark.parametrize(
    ("system", "machine", "minor", "remedy"),
    [
        ("darwin", "x86_64", 13, None),
        ("darwin", "x86_64", 14, "Intel Mac.*Install Python 3.13"),
        ("darwin", "arm64", 14, None),
        ("linux", "x86_64", 10, "Install Python 3.14"),
        ("win32", "AMD64", 15, "Install Python 3.14"),
    ],
)
def test_a_python_without_wheels_is_refused_with_the_remedy(system, machine, minor, remedy, monkeypatch):
    monkeypatch.setattr(run, "sys", SimpleNamespace(platform=system, version_info=(3, minor, 0), exit=sys.exit))
    monkeypatch.setattr(run.platform, "machine", lambda: machine)
    with pytest.raises(SystemExit, match=remedy) if remedy else nullcontext():
        run.require_suitable_python()


def test_the_constraints_pin_every_dependency_within_its_bounds_and_name_no_registry():
    project = tomllib.loads((run.ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    text = (run.ROOT / "constraints.txt").read_text(encoding="utf-8")
    assert "/" not in text
    pins = [Requirement(line) for line in text.splitlines() if not line.startswith("#")]
    for line in chain(project["dependencies"], *project["optional-dependencies"].values()):
        wanted = Requirement(line)
        versions = [str(pin.specifier).removeprefix("==") for pin in pins if pin.name == canonicalize_name(wanted.name)]
        assert wanted.name == "pwgc" or any(wanted.specifier.filter(versions)), f"constraints.txt lacks {line}"
