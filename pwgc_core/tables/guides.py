"""Recognise a sample sheet or a pseudotime file that was handed over along with the table."""

from collections.abc import Sequence
from typing import Any

from pwgc_core.errors import InputError
from pwgc_core.tables.containers import load_all
from pwgc_core.tables.options import Source
from pwgc_core.tables.reader import explain_table


def find_guide(sources: Sequence[Source], **keywords: Any) -> tuple[list[Source], dict[str, Any]] | None:
    """The tables and keywords that read, if the smallest file gives the times of the others' samples."""
    if len(sources) < 2 or keywords.get("sample_sheet") or keywords.get("pseudotime"):
        return None
    try:
        contents = [b"".join(each.raw for each in load_all([source], [])) for source in sources]
    except InputError:
        return None
    at = min(range(len(sources)), key=lambda index: len(contents[index]))
    keyword = "pseudotime" if b"pseudo" in contents[at][:1000].lower() else "sample_sheet"
    tables, keywords = [*sources[:at], *sources[at + 1 :]], keywords | {keyword: sources[at]}
    return (tables, keywords) if explain_table(tables, **keywords).data else None
