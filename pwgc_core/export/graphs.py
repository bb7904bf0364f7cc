"""The network as GraphML and SIF, for Cytoscape."""

import io
import re

import networkx as nx
import pandas as pd

from pwgc_core.export.analysis import signed_edges
from pwgc_core.figures.print import xml_safe
from pwgc_core.inference.result import Result

SIGN_WORDS = {1: "activates", -1: "represses"}


def sif_bytes(result: Result) -> bytes:
    """Cytoscape's simple interaction format. Tabs separate the fields, so names may hold spaces."""
    rows: list[tuple[str, ...]] = [(source, SIGN_WORDS[sign], target) for source, target, sign in signed_edges(result)]
    rows = rows or [(name, "") for name in result.data.names]  # an empty file would not open
    return "".join("\t".join(re.sub(r"[\t\r\n]", " ", cell) for cell in row) + "\n" for row in rows).encode()


def graphml_bytes(result: Result, edges: pd.DataFrame) -> bytes:
    """All variables, and `edges` with their columns. Cytoscape shows a node's name and an edge's interaction."""
    graph = nx.DiGraph()
    for name, attributes in result.to_networkx().nodes(data=True):
        graph.add_node(xml_safe(name), name=xml_safe(name), **attributes)
    for row in edges.to_dict("records"):
        ends = xml_safe(row.pop("source")), xml_safe(row.pop("target"))
        present = {key: value for key, value in row.items() if pd.notna(value)}
        graph.add_edge(*ends, interaction=SIGN_WORDS[row["sign"]], **present)
    buffer = io.BytesIO()
    nx.write_graphml_xml(graph, buffer, named_key_ids=True)
    return buffer.getvalue()
