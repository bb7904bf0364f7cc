"""An edge whose curve both rises and falls has no sign in any export or picture."""

import json

import networkx as nx
import pandas as pd

from pwgc_core import compare, infer, load_analysis, read_network, write_result
from pwgc_core.explanation.genes import regulator_summary
from pwgc_core.explanation.pair import fit_pair
from pwgc_core.explanation.remarks import finding
from pwgc_core.figures.network.describe import network_drawing
from pwgc_core.figures.network.pair import curve_points
from tests.inference.pairwise.test_nonlinear import linked

RESULT = infer(linked(lambda x: x * x), test="nonlinear", p_max=3, alpha=0.01)


def test_files(tmp_path):
    for form in ("tsv", "sif", "graphml", "cx2", "pwgc"):
        write_result(RESULT, tmp_path / f"a.{form}")
    table, edge = pd.read_csv(tmp_path / "a.tsv", sep="\t"), nx.read_graphml(tmp_path / "a.graphml").edges["x", "y"]
    assert table.sign.tolist() == [0] and table.weight.isna().all()
    assert (edge["interaction"], edge["sign"]) == ("regulates", 0) and "weight" not in edge
    assert read_network(tmp_path / "a.sif").to_numpy().tolist() == [["x", "y"]]
    assert '"diamond"' in json.dumps(json.loads((tmp_path / "a.cx2").read_bytes()), allow_nan=False)
    saved = load_analysis(tmp_path / "a.pwgc")
    assert saved.settings["test"] == "nonlinear" and saved.run().edges.equals(saved.result.edges)


def test_words_and_pictures():
    fit = fit_pair(RESULT, "x", "y")
    points = curve_points(RESULT, fit)
    assert fit.delay == 2 and fit.explained > 0.5 and abs(points["level"][points["fitted"].argmin()]) < 0.3
    assert "up at some levels and down at others" in finding(RESULT, fit)
    assert "both up and down by x" in regulator_summary(RESULT, "y")
    assert [(link.head, link.pen.label) for link in network_drawing(RESULT).links] == [(0, "Up and down")]
    assert "sign agrees" not in " ".join(compare(RESULT, RESULT.edges.assign(sign=1)).notes)
