"""Imports run one way, in the order that docs/architecture.md gives."""

import ast
import re
import subprocess
import sys

import pwgc_core
from tests.conftest import ROOT


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def test_each_part_imports_only_parts_listed_above_it_and_never_the_app():
    rows = re.findall(r"^\| (`.*?`) \|", (ROOT / "docs/architecture.md").read_text(encoding="utf-8"), re.MULTILINE)
    order = re.findall(r"`(\w+)(?:\.py|/)`", " ".join(rows))
    wrong = []
    for path in (ROOT / "pwgc_core").rglob("*.py"):
        part = path.relative_to(ROOT).parts[1].removesuffix(".py")
        for top, *rest in imports(path):
            # A name taken from the package itself comes from __init__.py.
            used = rest[0] if rest and rest[0] in order else "__init__"
            if top in ("streamlit", "pages") or (top == "pwgc_core" and order.index(used) > order.index(part)):
                wrong.append(f"{path.relative_to(ROOT)} imports {'.'.join([top, *rest])}")
    assert wrong == []


def test_the_stages_of_reading_import_one_way():
    stages = ["containers", "formats", "layout", "design", "annotation", "several", "reader", "kinds", "__init__"]
    for path in (ROOT / "pwgc_core" / "tables").rglob("*.py"):
        part = path.relative_to(ROOT).parts[2].removesuffix(".py")
        later = stages[stages.index(part) + 1 :] if part in stages else stages  # shared vocabulary imports no stage
        used = {name[2] for name in imports(path) if name[:2] == ["pwgc_core", "tables"]}
        assert used.isdisjoint(later), path


def test_no_text_outside_the_command_line_names_a_flag():
    sources = [path for folder in ("pwgc_core", "pages") for path in (ROOT / folder).rglob("*.py")]
    flagged = [path for path in sources if re.search(r" \(--[a-z]+[-a-z]*[,) ]", path.read_text(encoding="utf-8"))]
    assert len(sources) > 100 and [path.name for path in flagged if "cli" not in path.parts] == []


def test_no_part_is_named_like_a_public_function():
    """Importing the part would put it in the function's place."""
    assert {path.stem for path in (ROOT / "pwgc_core").iterdir()} & set(pwgc_core.__all__) == set()


def test_the_command_starts_without_the_heavy_libraries():
    code = "import sys, pwgc_core.cli.app; print({'numpy', 'pandas', 'streamlit'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).strip() == "set()"
