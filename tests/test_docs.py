"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
import shutil

import pytest
from click.testing import CliRunner

from pwgc_core.cli import main
from tests.conftest import ROOT

PAGES = {path: path.read_text(encoding="utf-8") for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
BLOCK = re.compile(r"^```(python|bash)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def commands(block):
    lines = block.replace("\\\n", " ").splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("pwgc ")]


@pytest.mark.parametrize("page", [page for page in PAGES if BLOCK.search(PAGES[page])], ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "sample_data", tmp_path / "sample_data")
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, block in BLOCK.findall(PAGES[page]):
        if language == "python":
            exec(compile(block, page.name, "exec"), names)
        for arguments in commands(block) if language == "bash" else ():
            ran = CliRunner().invoke(main, arguments, catch_exceptions=False)
            assert ran.exit_code == 0, (arguments, ran.output)


def test_links_lead_to_files_and_headings():
    broken = []
    for page, text in PAGES.items():
        for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
            path = (page.parent / target).resolve() if target else page
            headings = re.findall(r"^#+ (.*)", PAGES.get(path, ""), re.MULTILINE)
            anchors = [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
            if not path.exists() or anchor not in ("", *anchors):
                broken.append(f"{page.name}: {target}#{anchor}")
    assert broken == []
