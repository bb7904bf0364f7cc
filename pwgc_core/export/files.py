"""Every export of a network, by content and file extension."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import pandas as pd

from pwgc_core.checks.report import CAUTION
from pwgc_core.errors import InputError
from pwgc_core.explanation.chances import GRADE_HELP, grade
from pwgc_core.explanation.genes import gene_table
from pwgc_core.explanation.identity import gene_list, with_ids
from pwgc_core.export.analysis import file_stem
from pwgc_core.export.cx2 import cx2_bytes
from pwgc_core.export.findings import FIGURES, NEED_KNOWN, Findings
from pwgc_core.export.formats import TABLE_FORMATS, format_of
from pwgc_core.export.graphs import graphml_bytes, sif_bytes
from pwgc_core.export.methods import settings_in_words
from pwgc_core.export.saved import analysis_bytes, zip_bytes
from pwgc_core.export.script import python_lines
from pwgc_core.export.tables import EXCEL_ROWS, delimited, xlsx_bytes
from pwgc_core.figures.print import PICTURE_FORMATS
from pwgc_core.inference.peeling.fates import Fate
from pwgc_core.notes import ANY, Remedy, worded
from pwgc_core.runtime.files import write_file

# What can be exported, and in which formats.
FORMATS = dict.fromkeys(FIGURES, PICTURE_FORMATS) | {
    "network": (*TABLE_FORMATS, "graphml", "cx2", "sif", *PICTURE_FORMATS, "html", "pwgc", "py", "zip"),
    "ranking": TABLE_FORMATS,
    "gene": TABLE_FORMATS,
}
ZIPPED_PAIRS = 100_000
_NETWORK_NAMES = dict.fromkeys(TABLE_FORMATS, "_edges") | {"html": "_report", "py": "_repeat", "pwgc": "", "zip": ""}


def write_export(findings: Findings, content: str, path: Path, *, top: int | None = None) -> None:
    write_file(path, _pieces(findings, content, check_output(path, content), top))


def check_output(path: Path, content: str) -> str:
    """The format that the extension asks for, if `content` can be written there."""
    if content not in FORMATS:
        raise InputError(f"content is {content!r}. Choose one of: {', '.join(FORMATS)}.")
    return format_of(path, FORMATS[content])


def file_name(findings: Findings, content: str, form: str, *, top: int | None = None) -> str:
    """The usual name of an export."""
    part = _NETWORK_NAMES.get(form, "_network") if content == "network" else f"_{content}"
    if content == "ranking" and findings.ranking_rows(top) < findings.ranking_rows(None):
        part += f"_top_{top}"
    centred = content == "gene" or (form in (*PICTURE_FORMATS, "cx2") and content not in ("curves", "pair"))
    if centred and findings.gene is not None:
        part = f"_{file_stem(findings.gene)}{part}"
    return f"{file_stem(findings.analysis.name)}{part}.{form}"


def export_bytes(findings: Findings, content: str, form: str, *, top: int | None = None) -> bytes:
    """The file for one `content` in one of its `FORMATS`."""
    return b"".join(_pieces(findings, content, form, top))


def _pieces(findings: Findings, content: str, form: str, top: int | None) -> Iterator[bytes]:
    if findings.gene is not None:
        findings.result.index(findings.gene)
    if findings.comparison is None and content in NEED_KNOWN:  # in this order, so that a bad one is always refused
        raise InputError(f"The figure {content!r} needs a known network. Give one as known.")
    if form in ("tsv", "csv"):
        yield from delimited(_table(findings, content, top), form)
    elif form == "xlsx":
        yield _workbook(findings, content, top)
    elif form in PICTURE_FORMATS:
        yield findings.picture(content, form)
    else:
        yield _whole(findings, form)


def _table(findings: Findings, content: str, top: int | None) -> pd.DataFrame:
    if content != "gene":
        return findings.ranking(top) if content == "ranking" else with_ids(findings.edges, findings.result.data)
    if findings.gene is None:
        raise InputError("A gene's table needs the gene. Give its name as focus.")
    return with_ids(gene_table(findings.result, findings.gene), findings.result.data)


def _workbook(findings: Findings, content: str, top: int | None) -> bytes:
    if content == "ranking" and (rows := findings.ranking_rows(top)) > EXCEL_ROWS:
        raise InputError(
            f"The ranking has {rows:,} rows, and a worksheet holds {EXCEL_ROWS:,}.",
            Remedy("Write it as TSV or CSV, or ask for only its top", top=ANY),
            code="too_large",
        )
    sheets = {"Edges" if content == "network" else content.title(): _with_grades(_table(findings, content, top))}
    if content == "network" and findings.gene is not None:
        sheets["Gene"] = _table(findings, "gene", top)
    if findings.result.data.annotation or findings.result.data.groups:
        sheets["All genes"] = gene_list(findings.result.data)
    return xlsx_bytes(sheets | {"About": about_table(findings)})


def _with_grades(table: pd.DataFrame) -> pd.DataFrame:
    if "probability" not in table or "grade" in table:
        return table
    return table.assign(
        grade=table["probability"].map(grade).mask(table["fate"] == Fate.REQUIRED.key, Fate.REQUIRED.key)
    )


def about_table(findings: Findings) -> pd.DataFrame:
    """item and value: the verdict, the settings and the notes, for a workbook's last sheet."""
    rows = [("Verdict", findings.report.verdict.text), *settings_in_words(findings.analysis, findings.result).items()]
    rows += [("Grades", GRADE_HELP)] * findings.result.graded
    rows += [("Note", worded(note)) for note in [*findings.notes, CAUTION]]
    return pd.DataFrame(rows, columns=["item", "value"])


def _whole(findings: Findings, form: str) -> bytes:
    if form == "graphml":
        return graphml_bytes(findings.result, findings.edges, findings.report.verdict.text)
    if form == "cx2":
        return cx2_bytes(findings)
    if form == "sif":
        return sif_bytes(findings.result)
    if form == "pwgc":
        return analysis_bytes(findings.saved())
    if form == "py":
        return python_lines(findings.analysis, findings.result.settings).encode()
    if form == "zip":
        return _everything(findings)
    from pwgc_core.export.report import report_html  # it loads Jinja and the player

    return report_html(findings).encode()


def _everything(findings: Findings) -> bytes:
    # Its script reads the saved analysis beside it, so that it runs for whoever is sent the archive.
    findings = replace(findings, analysis=replace(findings.analysis, origin={}))
    wanted = [("network", form) for form in ("html", "xlsx", "tsv", "graphml", "cx2", "sif", "pwgc", "py")]
    if callable(findings.result.settings.test):  # it cannot be saved, so the script would have no data
        wanted = [each for each in wanted if each[1] not in ("pwgc", "py")]
    wanted += [("ranking", "tsv"), *((figure, form) for figure in findings.figures for form in ("svg", "png"))]
    top = ZIPPED_PAIRS
    files = {file_name(findings, *each, top=top): export_bytes(findings, *each, top=top) for each in wanted}
    if findings.analysis.has_response:
        # Imported here, as they load scipy.optimize, which a network does not need.
        from pwgc_core.export.response import response_files
        from pwgc_core.export.response_findings import ResponseFindings

        response = ResponseFindings.if_any(findings.analysis)
        files |= response_files(response) if response else {}
    notes = "\n\n".join(filter(None, [findings.report.verdict.text, *map(worded, findings.notes), CAUTION]))
    return zip_bytes({f"{file_stem(findings.analysis.name)}_notes.txt": f"{notes}\n".encode()} | files)
