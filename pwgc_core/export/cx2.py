"""The network as CX2, which brings the picture's positions and style to Cytoscape and NDEx."""

import html
import json
from collections.abc import Mapping
from itertools import compress
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from pwgc_core.explanation.chances import GRADE_HELP
from pwgc_core.export.findings import Findings
from pwgc_core.export.graphs import (
    REQUIRED_WORD,
    SIGN_WORDS,
    UNDIRECTED_WORD,
    UNSURE_WORDS,
    edge_columns,
    graded_links,
    node_columns,
    type_name,
)
from pwgc_core.figures.layout.bands import NODE_HEIGHT, node_width
from pwgc_core.figures.network.describe import group_colours
from pwgc_core.figures.network.drawing import Drawing, Node
from pwgc_core.figures.network.grades import FAINT, REQUIRED_PEN, SIGN_PENS, THIN, UNDIRECTED_COLOUR
from pwgc_core.figures.network.theme import LIGHT
from pwgc_core.notes import worded

_GAP, _ROW = 20.0, 70.0
_LEGEND = f"{GRADE_HELP} Their lines are solid, faint and dashed. A line without a head has no known direction."


def cx2_bytes(findings: Findings) -> bytes:
    """The chosen gene's neighbourhood, or else the whole network. What the picture leaves out stands beneath it."""
    result, drawing = findings.result, findings.drawing()
    drawn = [(result.index(link.source), result.index(link.target)) for link in drawing.links if link.main]
    edges = graded_links(result, findings.edges, drawn)
    boxes = {node.name: node for node in drawing.nodes}
    if findings.gene is None:
        boxes |= _beneath(drawing, result.data.names, edges, group_colours(result))
    nodes = node_columns(result).set_index("name", drop=False).loc[list(boxes)]
    fills, rims = zip(*(box.colours(LIGHT) for box in boxes.values()), strict=True)
    nodes = nodes.assign(label=[box.label for box in boxes.values()], fill=fills, rim=rims)
    nodes["width"] = [round(box.width, 1) for box in boxes.values()]

    edges = edges[edges["source"].isin(nodes.index) & edges["target"].isin(nodes.index)]
    widths = {(link.source, link.target): round(link.width, 2) for link in drawing.links}
    pairs = list(zip(edges["source"].tolist(), edges["target"].tolist(), strict=True))
    columns = edge_columns(edges).assign(width=np.array([widths.get(pair, THIN) for pair in pairs], float))

    place = {name: index for index, name in enumerate(boxes)}
    # NDEx shows the description first, so the verdict leads it.
    about = {
        "name": findings.analysis.name,
        "description": " ".join([findings.report.verdict.text, *map(worded, findings.notes)]).strip(),
    }
    if "grade" in edges:
        about["description"] += f" {_LEGEND}"
    declared = {"networkAttributes": pd.DataFrame([about]), "nodes": nodes, "edges": columns}
    aspects: dict[str, list[Any]] = {
        "attributeDeclarations": [{aspect: _declarations(table) for aspect, table in declared.items()}],
        # NDEx shows the description as HTML.
        "networkAttributes": [about | {"description": html.escape(about["description"], quote=False)}],
        "nodes": [
            {"id": place[box.name], "x": round(box.x, 1), "y": round(box.y, 1), "v": values}
            for box, values in zip(boxes.values(), _rows(nodes), strict=True)
        ],
        "edges": [
            {"id": index, "s": place[source], "t": place[target], "v": values}
            for index, ((source, target), values) in enumerate(zip(pairs, _rows(columns), strict=True))
        ],
        "visualProperties": [_style(graded="grade" in edges)],
        "visualEditorProperties": [{"properties": {"nodeSizeLocked": False, "arrowColorMatchesEdge": True}}],
    }
    document = [
        {"CXVersion": "2.0", "hasFragments": False},
        {"metaData": [{"name": name, "elementCount": len(elements)} for name, elements in aspects.items()]},
        *({name: elements} for name, elements in aspects.items()),
        {"status": [{"error": "", "success": True}]},
    ]
    return json.dumps(document, allow_nan=False, separators=(",", ":")).encode()


def _beneath(drawing: Drawing, names: list[str], edges: pd.DataFrame, colours: Mapping[str, str]) -> dict[str, Node]:
    """Boxes in rows for the variables that are not drawn: by their distance from the picture, the unjoined last."""
    drawn = [node.name for node in drawing.nodes]
    graph = nx.Graph(zip(edges["source"].tolist(), edges["target"].tolist(), strict=True))
    graph.add_nodes_from(drawn)
    order = dict.fromkeys([*(name for ring in nx.bfs_layers(graph, drawn) for name in ring), *graph, *names])
    rest = {name: node_width(name) for name in list(order)[len(drawn) :]}
    room = max(drawing.width, (_ROW * sum(width + _GAP for width in rest.values())) ** 0.5)
    boxes, x, y = {}, 0.0, drawing.height + _ROW
    for name, width in rest.items():
        if x and x + width > room:
            x, y = 0.0, y + _ROW
        boxes[name] = Node(
            name, name, x + (width + drawing.width - room) / 2, y, width, False, "", colours.get(name, "")
        )
        x += width + _GAP
    return boxes


def _declarations(table: pd.DataFrame) -> dict[str, dict[str, str]]:
    return {str(name): {"d": type_name(column)} for name, column in table.items()}


def _rows(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Each row's values, but for those that are missing or infinite, which JSON cannot hold."""
    present = (table.notna() & ~table.isin([np.inf, -np.inf])).to_numpy().tolist()
    names, rows = list(table.columns), zip(*(column.tolist() for _, column in table.items()), strict=True)
    return [dict(compress(zip(names, row, strict=True), kept)) for row, kept in zip(rows, present, strict=True)]


def _style(*, graded: bool) -> dict[str, Any]:
    def column(name: str, kind: str = "string") -> dict[str, Any]:
        return {"type": "PASSTHROUGH", "definition": {"attribute": name, "type": kind}}

    def by(name: str, looks: Mapping[str, Any]) -> dict[str, Any]:
        choices = [{"v": value, "vp": look} for value, look in looks.items()]
        return {"type": "DISCRETE", "definition": {"attribute": name, "type": "string", "map": choices}}

    def by_sign(looks: Mapping[int, str], undirected: str, required: str) -> dict[str, Any]:
        unsure = {word: looks[sign] for sign, word in UNSURE_WORDS.items()} | {UNDIRECTED_WORD: undirected}
        plain = {SIGN_WORDS[sign]: look for sign, look in looks.items()} | {REQUIRED_WORD: required}
        return by("interaction", plain | (unsure if graded else {}))

    colours = by_sign({sign: pen.colour for sign, pen in SIGN_PENS.items()}, UNDIRECTED_COLOUR, REQUIRED_PEN.colour)
    grades = {
        "EDGE_OPACITY": by("grade", {"sure": 1.0, "likely": FAINT, "lead": FAINT, REQUIRED_WORD: 1.0}),
        "EDGE_LINE_STYLE": by("grade", {"sure": "solid", "likely": "solid", "lead": "dashed", REQUIRED_WORD: "solid"}),
    }
    node = {"NODE_SHAPE": "round-rectangle", "NODE_HEIGHT": NODE_HEIGHT, "NODE_BORDER_WIDTH": 1}
    return {
        "default": {
            "network": {"NETWORK_BACKGROUND_COLOR": LIGHT.paper},
            "node": node | {"NODE_LABEL_COLOR": LIGHT.text, "NODE_LABEL_FONT_SIZE": 13},
            "edge": {"EDGE_WIDTH": THIN, "EDGE_TARGET_ARROW_SHAPE": "triangle"},
        },
        "nodeMapping": {
            "NODE_LABEL": column("label"),
            "NODE_BACKGROUND_COLOR": column("fill"),
            "NODE_BORDER_COLOR": column("rim"),
            "NODE_WIDTH": column("width", "double"),
        },
        "edgeMapping": {
            "EDGE_LINE_COLOR": colours,
            "EDGE_TARGET_ARROW_COLOR": colours,
            "EDGE_TARGET_ARROW_SHAPE": by_sign({1: "triangle", -1: "tee", 0: "diamond"}, "none", "triangle"),
            "EDGE_WIDTH": column("width", "double"),
        }
        | (grades if graded else {}),
    }
