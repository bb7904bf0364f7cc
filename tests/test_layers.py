"""Imports run one way, in the order that docs/architecture.md gives."""

import ast
import re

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
