"""One way in to every export, by file extension."""

import os
from dataclasses import asdict
from pathlib import Path

import pandas as pd

from pwgc_core.errors import InputError
from pwgc_core.export.findings import CAUTION, Findings
from pwgc_core.export.saved import Analysis, analysis_bytes
from pwgc_core.export.tables import csv_bytes, graphml_bytes, sif_bytes, tsv_bytes, xlsx_bytes
from pwgc_core.inference.result import Result

TABLES, PICTURES = ("tsv", "csv", "xlsx"), ("svg", "png", "pdf")
# What can be exported, and in which formats.
FORMATS = {
    "network": (*TABLES, "graphml", "sif", *PICTURES, "html", "pwgc"),
    "ranking": TABLES,
    "matrix": PICTURES,
    "curves": PICTURES,
}


def write_result(
    result: Result,
    path: str | os.PathLike[str],
    *,
    content: str = "network",
    known: pd.DataFrame | None = None,
    gene: str | None = None,
    top: int | None = None,
) -> None:
    """Write `result` in the format that the extension of `path` names.

    Args:
        content: The ``"network"`` as an edge table (.tsv, .csv, .xlsx), for Cytoscape (.graphml, .sif), as a figure
            (.svg, .png, .pdf), a report (.html) or a saved analysis (.pwgc); the ``"ranking"`` as a table; or the
            ``"matrix"`` or the ``"curves"`` as a figure.
        known: A known network to judge the edges by; the curves need one.
        gene: The variable on which figures centre.
        top: How many pairs of the ranking to write; None for all.
    """
    analysis = Analysis(Path(path).stem, result.data, settings=asdict(result.settings), known=known)
    Path(path).write_bytes(export_bytes(Findings(result, analysis, gene), content, format_of(path, content), top=top))


def format_of(path: str | os.PathLike[str], content: str) -> str:
    """The format that a file's extension asks for."""
    if content not in FORMATS:
        raise InputError(f"content is {content!r}. Choose one of: {', '.join(FORMATS)}.")
    extension = Path(path).suffix.lower().removeprefix(".")
    extension = {"txt": "tsv", "htm": "html"}.get(extension, extension)
    if extension not in FORMATS[content]:
        allowed = ", ".join(f".{option}" for option in FORMATS[content])
        raise InputError(f"Cannot write the {content} as {Path(path).name}. End the name with one of: {allowed}.")
    return extension


def export_bytes(findings: Findings, content: str, form: str, *, top: int | None = None) -> bytes:
    """The file for one `content` in one of its `FORMATS`."""
    if form in TABLES:
        table = findings.ranking(top) if content == "ranking" else findings.edges
        if form == "xlsx":
            about = [*findings.settings().items(), *(("Note", note) for note in [*findings.notes, CAUTION])]
            title = "Ranking" if content == "ranking" else "Edges"
            return xlsx_bytes({title: table, "About": pd.DataFrame(about, columns=["item", "value"])})
        return tsv_bytes(table) if form == "tsv" else csv_bytes(table)
    if form == "graphml":
        return graphml_bytes(findings.result, findings.edges)
    if form == "sif":
        return sif_bytes(findings.edges)
    if form == "pwgc":
        return analysis_bytes(findings.analysis)
    from pwgc_core.export import pictures, report  # they load Plotly and matplotlib

    return report.report_html(findings).encode() if form == "html" else pictures.picture(findings, content, form)
