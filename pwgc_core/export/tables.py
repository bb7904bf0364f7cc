"""Edges and rankings as TSV, CSV and Excel workbooks, and the network as GraphML and SIF."""

import io
import re
from collections.abc import Mapping
from typing import Any

import networkx as nx
import pandas as pd

from pwgc_core.errors import InputError
from pwgc_core.inference.result import Result

SIGN_WORDS = {1: "activates", -1: "represses"}
EXCEL_ROWS = 2**20 - 1
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def tsv_bytes(table: pd.DataFrame) -> bytes:
    """For programs: names exactly as typed."""
    return _delimited(table, "\t", "utf-8")


def csv_bytes(table: pd.DataFrame) -> bytes:
    """For spreadsheets, which need the byte-order mark and would run a name such as =1+1 without its apostrophe."""
    guarded = {}
    for end in ("source", "target"):
        if risky := {name: f"'{name}" for name in table[end].unique() if name.lstrip().startswith(tuple("=+-@"))}:
            guarded[end] = table[end].replace(risky)
    return _delimited(table.assign(**guarded), ",", "utf-8-sig")


def _delimited(table: pd.DataFrame, separator: str, encoding: str) -> bytes:
    buffer = io.BytesIO()
    table.to_csv(buffer, sep=separator, index=False, float_format="%.7g", lineterminator="\n", encoding=encoding)
    return buffer.getvalue()


def xlsx_bytes(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    """A workbook in which every name is a text cell: never a formula, a number or a date."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def cell(sheet: Any, value: Any, font: Any = None) -> Any:
        if not isinstance(value, str):
            return value if pd.notna(value) else None
        text = WriteOnlyCell(sheet, _xml_safe(value))
        text.data_type = "s"
        if value.startswith(tuple("=+-@")):
            text.quotePrefix = True  # so that it stays text when edited
        if font:
            text.font = font
        return text

    if (longest := max(map(len, sheets.values()))) > EXCEL_ROWS:
        raise InputError(
            f"The table has {longest:,} rows, and a worksheet holds {EXCEL_ROWS:,}. "
            "Write it as TSV or CSV, or ask for only the top of the ranking (--ranking-top)."
        )
    book = Workbook(write_only=True)
    for title, table in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for place, column in enumerate(table.columns, 1):
            texts = [column, *(value for value in table[column].head(200) if isinstance(value, str))]
            sheet.column_dimensions[get_column_letter(place)].width = min(100, max(12, max(map(len, texts)) + 2))
        sheet.append([cell(sheet, column, Font(bold=True)) for column in table.columns])
        for row in table.itertuples(index=False):
            sheet.append([cell(sheet, value) for value in row])
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def sif_bytes(edges: pd.DataFrame) -> bytes:
    """Cytoscape's simple interaction format. Tabs separate the fields, so names may hold spaces."""
    rows = edges[["source", "sign", "target"]].assign(sign=edges["sign"].map(SIGN_WORDS)).to_numpy()
    return "".join("\t".join(re.sub(r"[\t\r\n]", " ", cell) for cell in row) + "\n" for row in rows).encode()


def graphml_bytes(result: Result, edges: pd.DataFrame) -> bytes:
    """All variables, and `edges` with their columns. Cytoscape shows a node's name and an edge's interaction."""
    graph = nx.DiGraph()
    for name, attributes in result.to_networkx().nodes(data=True):
        graph.add_node(_xml_safe(name), name=_xml_safe(name), **attributes)
    for row in edges.to_dict("records"):
        ends = _xml_safe(row.pop("source")), _xml_safe(row.pop("target"))
        present = {key: value for key, value in row.items() if pd.notna(value)}
        graph.add_edge(*ends, interaction=SIGN_WORDS[row["sign"]], **present)
    buffer = io.BytesIO()
    nx.write_graphml_xml(graph, buffer, named_key_ids=True)
    return buffer.getvalue()


def _xml_safe(text: str) -> str:
    return _NOT_IN_XML.sub("\ufffd", text)
