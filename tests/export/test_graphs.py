"""GraphML as networkx reads it, and CX2 as ndex2 reads it."""

import io
import json
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from click.testing import CliRunner
from ndex2.cx2 import RawCX2NetworkFactory

from pwgc_core import infer, simulate, write_result
from pwgc_core.cli import main
from pwgc_core.export.files import export_bytes
from pwgc_core.export.graphs import SIGN_WORDS, graphml_bytes
from tests.export.examples import HOSTILE, empty, hostile, signed

LAYOUT = {name: [170.0 * (k % 3), 90.0 * (k // 3)] for k, name in enumerate(HOSTILE)}


def read_cx2(made):
    """The network, its nodes by name, and its signed edges."""
    network = RawCX2NetworkFactory().get_cx2network(json.loads(made))
    names = {key: node["v"]["name"] for key, node in network.get_nodes().items()}
    edges = {(names[edge["s"]], names[edge["t"]], edge["v"]["sign"]) for edge in network.get_edges().values()}
    return network, {names[key]: node for key, node in network.get_nodes().items()}, edges


def offsets(nodes):
    points = np.array([(nodes[name]["x"], nodes[name]["y"]) for name in HOSTILE])
    return points - points[0]


def test_graphml_reads_back_value_for_value():
    result = hostile("refined").result
    edges = hostile("refined").edges.assign(sure=lambda table: table["sign"] > 0, note='a\t<&>\r\n"')
    edges.loc[0, ["statistic", "verdict", "weight"]] = np.inf, None, np.nan
    expected = nx.DiGraph()
    expected.add_nodes_from((name, {"name": name} | more) for name, more in result.to_networkx().nodes(data=True))
    for _, row in edges.iterrows():
        expected.add_edge(*row.iloc[:2], interaction=SIGN_WORDS[row["sign"]], **row.iloc[2:].dropna())
    found = nx.read_graphml(io.BytesIO(graphml_bytes(result, edges)))
    assert repr(dict(found.nodes(data=True))) == repr(dict(expected.nodes(data=True)))
    assert repr(list(found.edges(data=True))) == repr(list(expected.edges(data=True)))


@pytest.mark.parametrize("findings", [hostile, empty])
def test_cx2_has_the_network_its_positions_and_a_style_that_fits_its_columns(findings):
    findings = findings()
    network, nodes, edges = read_cx2(export_bytes(findings, "network", "cx2"))
    assert set(nodes) == set(findings.result.data.names) and edges == signed(findings.edges)
    for node in findings.drawing().nodes:
        assert (nodes[node.name]["x"], nodes[node.name]["y"]) == pytest.approx((node.x, node.y), abs=0.06)
    style, declared = network.get_visual_properties(), network.get_attribute_declarations()
    for owner in ("node", "edge"):
        for mapping in style[f"{owner}Mapping"].values():
            assert declared[f"{owner}s"][mapping["definition"]["attribute"]]["d"] == mapping["definition"]["type"]
    assert {"v": "represses", "vp": "tee"} in style["edgeMapping"]["EDGE_TARGET_ARROW_SHAPE"]["definition"]["map"]


def test_cx2_holds_all_of_a_large_network_or_just_a_neighbourhood(tmp_path):
    result = infer(simulate(n=260, length=150, seed=1).data, "pwgc", p_max=2)
    write_result(result, tmp_path / "all.cx2")
    _, nodes, edges = read_cx2((tmp_path / "all.cx2").read_bytes())
    assert edges == signed(result.edges) and len({(node["x"], node["y"]) for node in nodes.values()}) == 260
    gene = result.edges["target"][0]
    write_result(result, tmp_path / "near.cx2", focus=gene)
    _, nodes, edges = read_cx2((tmp_path / "near.cx2").read_bytes())
    assert gene in nodes and len(nodes) < 60
    assert edges == set(result.to_networkx().subgraph(nodes).edges(data="sign"))


def test_a_saved_layout_reaches_the_command_lines_exports(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for view, dragged in (("Draggable", True), ("Layered", False)):
        analysis = replace(hostile().analysis, extras={"view": view, "layout": LAYOUT})
        (tmp_path / "a.pwgc").write_bytes(export_bytes(replace(hostile(), analysis=analysis), "network", "pwgc"))
        assert CliRunner().invoke(main, ["infer", "a.pwgc", "-o", "a.cx2"]).exit_code == 0
        nodes = read_cx2((tmp_path / "a.cx2").read_bytes())[1]
        assert np.allclose(offsets(nodes), list(LAYOUT.values()), atol=0.11) == dragged
