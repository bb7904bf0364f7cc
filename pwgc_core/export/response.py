"""The genes that respond, and the regulators that drive them, as files."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.explanation.response import with_grades
from pwgc_core.export.analysis import Analysis, file_stem
from pwgc_core.export.formats import TABLE_FORMATS, format_of
from pwgc_core.export.graphs import SIGN_WORDS, UNSURE_WORDS, graphml_of, sif_of
from pwgc_core.export.response_findings import ResponseFindings, findings_of
from pwgc_core.export.saved import analysis_bytes, zip_bytes
from pwgc_core.export.script import python_lines
from pwgc_core.export.tables import delimited, xlsx_bytes
from pwgc_core.figures.print import PICTURE_FORMATS
from pwgc_core.notes import worded
from pwgc_core.response.regulators import Activities
from pwgc_core.response.wording import LIMITS
from pwgc_core.runtime.files import write_file

_GRAPHS = ("graphml", "sif")
# As text or as a picture, the whole "response" is its main table or figure.
RESPONSE_FORMATS = {
    "response": (*TABLE_FORMATS, *_GRAPHS, *PICTURE_FORMATS, "html", "pwgc", "py", "zip"),
    **dict.fromkeys(("regulators", "edges", "genes", "activity"), TABLE_FORMATS),
    **dict.fromkeys(("cascade", "heatmap"), PICTURE_FORMATS),
}


def write_response(result: pd.DataFrame | Activities, path: Path, content: str, data: Dataset | None) -> None:
    findings = findings_of(result, path.stem, data)
    form = response_format(path, content, genes_only=findings.activities is None)
    write_file(path, response_bytes(findings, content, form))


def response_format(path: Path, content: str, *, genes_only: bool = False) -> str:
    """The format that the extension asks for, if `content` can be written there."""
    if content not in RESPONSE_FORMATS:
        raise InputError(f"content is {content!r}. Choose one of: {', '.join(RESPONSE_FORMATS)}.")
    return format_of(path, [form for form in RESPONSE_FORMATS[content] if not (genes_only and form in _GRAPHS)])


def response_name(source: Analysis | ResponseFindings, content: str, form: str) -> str:
    """The usual name of an export. A script looks for the saved analysis by the data's name alone."""
    part = "_response" if content == "response" else f"_response_{content}"
    return f"{file_stem(source.name)}{'' if form == 'pwgc' else part}.{form}"


def response_bytes(source: Analysis | ResponseFindings, content: str, form: str) -> bytes:
    """The file for one `content` in one of its `RESPONSE_FORMATS`."""
    findings = ResponseFindings.of(source) if isinstance(source, Analysis) else source
    if form == "xlsx":
        return _workbook(findings, findings.tables if content == "response" else [content])
    if form in TABLE_FORMATS:
        return b"".join(delimited(findings.table(findings.tables[0] if content == "response" else content), form))
    if form in PICTURE_FORMATS:
        main = "cascade" if findings.activities else "heatmap"
        return findings.picture(main if content == "response" else content, form)
    if form in _GRAPHS:
        return _graph(findings, form)
    if form == "pwgc":
        return analysis_bytes(findings.need_analysis("A saved analysis"))
    if form == "py":
        return python_lines(findings.need_analysis("A script"), None).encode()
    if form == "zip":
        return _everything(findings)
    from pwgc_core.export.report import response_report_html  # it loads Jinja

    return response_report_html(findings).encode()


def response_files(findings: ResponseFindings) -> dict[str, bytes]:
    """Its tables and figures by their usual names, for a zip."""
    wanted = [("response", "xlsx"), *((table, "tsv") for table in findings.tables)]
    wanted += [("response", "graphml")] if findings.activities else []
    wanted += [(figure, form) for figure in findings.figures for form in ("svg", "png")]
    return {response_name(findings, *each): response_bytes(findings, *each) for each in wanted}


def _everything(findings: ResponseFindings) -> bytes:
    forms = ["html"]
    if findings.analysis:  # its script reads the saved analysis beside it
        findings, forms = replace(findings, analysis=replace(findings.analysis, origin={})), ["html", "pwgc", "py"]
    whole = {response_name(findings, "response", form): response_bytes(findings, "response", form) for form in forms}
    return zip_bytes(whole | response_files(findings))


def _workbook(findings: ResponseFindings, tables: list[str]) -> bytes:
    about = [("Result", findings.summary), *findings.settings.items()]
    about += [("Note", worded(note)) for note in findings.notes]
    sheets = {content.title(): findings.table(content) for content in tables}
    return xlsx_bytes(sheets | {"About": pd.DataFrame(about, columns=["item", "value"])})


def _graph(findings: ResponseFindings, form: str) -> bytes:
    """The active regulators, and their sure and likely targets."""
    found = findings.need_activities(form)
    edges, active = with_grades(found.edges).query("grade != 'lead'"), found.regulators.query("active")
    words = edges["sign"].map(SIGN_WORDS).where(edges["grade"] == "sure", edges["sign"].map(UNSURE_WORDS))
    edges = edges.assign(interaction=words.astype(str))
    if form == "sif":
        return sif_of(edges, found.regulators["regulator"])
    nodes = pd.DataFrame({"name": list(dict.fromkeys([*active["regulator"], *edges["target"]]))}, dtype=str)
    own = active.set_index("regulator").filter(["direction", "onset", "wave", "phase"]).add_prefix("activity_")
    own = own.astype({"activity_direction": "Int64"})
    return graphml_of(nodes.join(own, on="name").join(found.genes.table.set_index("gene"), on="name"), edges, LIMITS)
