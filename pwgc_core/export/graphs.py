"""The network as GraphML and SIF, for Cytoscape."""

import re
from collections.abc import Iterable
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd

from pwgc_core.explanation.chances import Pair, believed, chances, once_each
from pwgc_core.figures.style import xml_safe
from pwgc_core.inference.peeling.fates import Fate
from pwgc_core.inference.result import Result

SIGN_WORDS = {1: "activates", -1: "represses", 0: "regulates"}
UNSURE_WORDS, UNDIRECTED_WORD = {1: "may activate", -1: "may repress"}, "moves with"
REQUIRED_WORD = Fate.REQUIRED.key
_ENTITIES = {'"': "&quot;", "\t": "&#9;", "\n": "&#10;", "\r": "&#13;"}


def sif_bytes(result: Result) -> bytes:
    """Cytoscape's simple interaction format. Tabs separate the fields, so names may hold spaces."""
    # It has no columns, so it holds only the edges, and its verbs say which are less than sure.
    links = graded_links(result, result.edges).query("edge") if result.graded else result.edges
    return sif_of(links.assign(interaction=edge_columns(links)["interaction"]), result.data.names)


def sif_of(edges: pd.DataFrame, names: Iterable[str]) -> bytes:
    """Each edge's source, interaction and target; or without edges the `names`, as an empty file would not open."""
    rows = edges[["source", "interaction", "target"]].to_numpy().tolist() or [[name, ""] for name in names]
    return "".join("\t".join(re.sub(r"[\t\r\n]", " ", cell) for cell in row) + "\n" for row in rows).encode()


def node_columns(result: Result) -> pd.DataFrame:
    """What Cytoscape gets of each variable. It shows the name."""
    nodes = [{"name": name} | attributes for name, attributes in result.node_attributes().items()]
    return pd.DataFrame(nodes, dtype=object).convert_dtypes()


def graded_links(result: Result, edges: pd.DataFrame, leads: Iterable[Pair] = ()) -> pd.DataFrame:
    """With probabilities, `edges` and the likely pairs and `leads` beside them, as they are drawn; else just `edges`.

    A pair whose direction is unknown has one row.
    """
    if not result.graded:
        return edges
    names, found = result.data.names, once_each(believed(result) | chances(result, leads))
    rows = [
        (names[a], names[b], c.sign, c.probability, c.basis, c.grade, c.is_edge, not c.undirected, c.prior, c.twins)
        for (a, b), c in found.items()
    ]
    kinds = {"source": str, "target": str, "sign": int, "probability": float, "basis": str, "grade": str}
    kinds |= {"edge": bool, "direction_known": bool, "prior": bool, "twins": str}
    links = pd.DataFrame(rows, columns=list(kinds)).astype(kinds)
    links = links.drop(columns=[name for name in ("prior", "twins") if name not in result.pair_columns])
    rest = edges.drop(columns=list(kinds)[2:], errors="ignore").astype({"order": "Int64"})
    return links.merge(rest, how="left", on=["source", "target"])


def edge_columns(edges: pd.DataFrame) -> pd.DataFrame:
    """What Cytoscape gets of each edge, besides its ends. It shows the interaction."""
    columns = edges.drop(columns=["source", "target"])
    words = edges["sign"].map(SIGN_WORDS).astype(str)
    if "grade" in edges:  # only a sure edge is stated as a fact
        words = words.where(edges["grade"] == "sure", edges["sign"].map(UNSURE_WORDS))
        words = words.where(edges["direction_known"], UNDIRECTED_WORD).astype(str)
    if "fate" in edges:  # a SIF file has no other place to say so
        words = words.mask(edges["fate"] == REQUIRED_WORD, REQUIRED_WORD)
    columns.insert(0, "interaction", words)
    return columns


def type_name(column: pd.Series) -> str:
    """A column's type, as GraphML and CX2 both call it."""
    return {"b": "boolean", "i": "long", "u": "long", "f": "double"}.get(column.dtype.kind, "string")


def graphml_bytes(result: Result, edges: pd.DataFrame, verdict: str = "") -> bytes:
    """All variables, `edges` with their columns, and any `verdict` as an attribute of the graph."""
    edges = graded_links(result, edges)
    return graphml_of(node_columns(result), edges[["source", "target"]].join(edge_columns(edges)), verdict)


def graphml_of(nodes: pd.DataFrame, edges: pd.DataFrame, verdict: str) -> bytes:
    """Written a column at a time, since networkx builds an element for each value and takes ten times as long."""
    node_keys, node_data = _data("node", nodes)
    edge_keys, edge_data = _data("edge", edges.drop(columns=["source", "target"]))
    ends = (_texts(edges[end]) for end in ("source", "target"))
    lines = [
        "<?xml version='1.0' encoding='utf-8'?>",
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
        *node_keys,
        *edge_keys,
        *['<key id="graph_verdict" for="graph" attr.name="verdict" attr.type="string"/>'] * bool(verdict),
        '<graph edgedefault="directed">',
        *[f'<data key="graph_verdict">{escape(xml_safe(verdict))}</data>'] * bool(verdict),
        *map('<node id="{}">{}</node>'.format, _texts(nodes["name"]), node_data),
        *map('<edge source="{}" target="{}">{}</edge>'.format, *ends, edge_data),
        "</graph>",
        "</graphml>\n",
    ]
    return "\n".join(lines).encode()


def _data(owner: str, table: pd.DataFrame) -> tuple[list[str], list[str]]:
    """The key of each column that has a value, and each row's data elements."""
    keys, columns = [], []
    for name, column in table.dropna(axis="columns", how="all").items():
        kind = type_name(column)
        key = name if owner == "edge" or name in ("name", "layer") else f"node_{name}"  # both share one set of ids
        keys.append(f'<key id="{key}" for="{owner}" attr.name="{name}" attr.type="{kind}"/>')
        columns.append([text and f'<data key="{key}">{text}</data>' for text in _texts(column)])
    return keys, list(map("".join, zip(*columns, strict=True)))


def _texts(column: pd.Series) -> list[str]:
    """Each value as XML holds it; empty where it is missing."""
    codes, values = column.factorize()
    if type_name(column) != "string":
        # Cytoscape is Java, which spells true and infinity in its own way.
        texts = [str(value).lower().replace("inf", "Infinity") for value in values.tolist()]
    else:
        texts = [escape(xml_safe(str(value)), _ENTITIES) for value in values.tolist()]
    return np.array([*texts, ""], object)[codes].tolist()
