from dataclasses import replace
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest

from benchmarks.stimulus import stimulus
from pwgc_core import activities
from pwgc_core.figures.layout.bands import NODE_HEIGHT
from pwgc_core.figures.print import picture
from pwgc_core.figures.response.cascade import cascade
from pwgc_core.figures.response.courses import Courses
from pwgc_core.figures.response.heatmap import heatmap


def texts(figure):
    return [each.text for each in ElementTree.fromstring(picture(figure, "svg")).iterfind(".//{*}text")]


@pytest.mark.parametrize("period", [None, 60])
def test_the_stages_hold_each_responding_gene_once_and_in_order(period):
    made = stimulus(0, 400, 12, 3, range(0, 130, 10), regulon=25, period=period)
    first = next(iter(made.waves))
    sets = {"planted": [gene for source, gene in made.edges if source == first], "other": made.data.names[-30:]}
    found = activities(replace(made.data, gene_sets=sets), made.prior, period=period)
    stages, table = heatmap(found.fit.genes.experiment, found.genes, 0.05).stages, found.genes.table
    assert sorted(gene for stage in stages for gene in stage.genes.gene) == sorted(table.gene[table.q_value <= 0.05])
    assert all(stage.genes["phase" if period else "onset"].is_monotonic_increasing for stage in stages)
    assert {name for stage in stages for name in stage.sets["set"]} == {"planted"}


def test_many_regulators_stand_round_the_clock_without_touching():
    made = stimulus(0, 3000, 60, 40, range(0, 130, 10), period=60)
    figure = cascade(activities(made.data, made.prior, period=60))
    nodes = figure.drawing.nodes
    assert len(nodes) > 20 and [node.name for node in nodes] == list(figure.regulators.regulator)
    for a, b in combinations(nodes, 2):
        assert abs(a.x - b.x) >= (a.width + b.width) / 2 or abs(a.y - b.y) >= NODE_HEIGHT
    x, y = (np.array([(node.x, node.y) for node in nodes]) + figure.drawing.origin).T
    assert np.cos(np.arctan2(x, -y) - 2 * np.pi * figure.regulators.phase / 60).min() > 0.7


def test_names_stay_text_and_nothing_found_is_still_a_figure():
    made = stimulus(0, 400, 12, 3, regulon=25)
    old, name = next(iter(made.waves)), "<b>$a$&"
    data = replace(made.data, names=[name if each == old else each for each in made.data.names])
    found = activities(data, made.prior.replace(old, name))
    experiment = found.fit.genes.experiment
    assert f"{name} ↑" in texts(cascade(found))
    assert f"Activity of {name}" in texts(Courses(experiment, name, found.activity, found.edges.head(5)))
    assert "No regulator stands out." in texts(cascade(found.at(1e-300)))[0]
    assert texts(heatmap(experiment, found.genes, 1e-300)) == ["No gene passes the test."]
