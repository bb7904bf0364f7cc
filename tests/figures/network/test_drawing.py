from itertools import combinations, pairwise, permutations

import networkx as nx
import numpy as np
import pytest

from pwgc_core import Dataset, compare, infer, prepare, simulate
from pwgc_core.explanation.genes import gene_table, hubs, regulator_summary
from pwgc_core.figures.layout.bands import NODE_HEIGHT
from pwgc_core.figures.layout.geometry import crossings
from pwgc_core.figures.layout.selection import PRUNED
from pwgc_core.figures.network.describe import network_drawing, reason_drawing
from pwgc_core.figures.network.drawing import Link, Pen, arrange, rearranged
from pwgc_core.figures.network.grades import REQUIRED_PEN
from pwgc_core.figures.network.layered import network_figure
from pwgc_core.figures.network.matrix import pair_matrix
from pwgc_core.figures.style import short_labels
from pwgc_core.inference.peeling.fates import Fate
from pwgc_core.samples import SAMPLES
from pwgc_core.scoring.changes import edge_changes
from tests.figures.geometry import overlaps, trespasses

SIM = simulate(n=12, length=300, topology="dag", q=0.25, seed=0)


@pytest.fixture(scope="module", params=["pwgc", "refined", "adalasso"])
def result(request):
    return infer(SIM.data, request.param, p_max=5)


def signed(drawing):
    return {(link.source, link.target, link.sign) for link in drawing.links if link.sign}


def labels(drawing):
    return {(link.source, link.target): link.pen.label.lower() for link in drawing.links}


def assert_tidy(drawing):
    at = {node.name: node for node in drawing.nodes}
    boxes = [(node.x, node.y, node.width, NODE_HEIGHT) for node in drawing.nodes]
    ends = [(list(at).index(link.source), list(at).index(link.target)) for link in drawing.links]
    assert overlaps(boxes) == [] and trespasses(drawing.curves, ends, boxes, margin=1.5) == []
    assert all(0 <= node.x <= drawing.width and 0 <= node.y <= drawing.height for node in drawing.nodes)
    for link, curve in zip(drawing.links, drawing.curves, strict=True):
        for node, point in ((at[link.source], curve[0]), (at[link.target], curve[-1])):
            gap = np.abs(point - (node.x, node.y)) - (node.width / 2, NODE_HEIGHT / 2)
            assert -0.1 <= gap.max() < 3


def test_it_draws_just_the_edges_and_the_pruned_links_asked_for(result):
    drawing = network_drawing(result, pruned=["indirect", "bidirectional"])
    assert signed(drawing) == set(map(tuple, result.edges[["source", "target", "sign"]].values))
    pruned = result.pairs().query("fate in ('indirect', 'bidirectional')")
    overlaid = {pair: label for pair, label in labels(drawing).items() if label not in ("activates", "represses")}
    assert overlaid == {(a, b): fate for a, b, fate in pruned[["source", "target", "fate"]].values}
    assert bool(overlaid) == (result.settings.method != "adalasso")
    assert_tidy(drawing)


def test_a_neighbourhood_is_what_networkx_reaches(result):
    graph = result.to_networkx()
    for gene in result.data.names:
        drawing = network_drawing(result, focus=gene, up=1, down=2)
        near = {*graph.predecessors(gene), *nx.ego_graph(graph, gene, 2)}
        drawn = {node.name for node in drawing.nodes}
        assert near == drawn if graph.in_degree(gene) else near <= drawn
        assert signed(drawing) == set(graph.subgraph(drawn).edges(data="sign"))
        assert [node.name for node in drawing.nodes if node.chosen] == [gene]
        assert_tidy(network_drawing(result, focus=gene, pruned=PRUNED))


def test_verdicts_changes_and_stability_decide_the_look(result):
    judged = compare(result, SIM.edges)
    assert labels(network_drawing(result, comparison=judged)) == {(a, b): v for a, b, v, _ in judged.edges.values}
    first = result.edges.iloc[0]
    pinned = result.edges.copy()
    pinned.loc[0, ["source", "target"]] = first["target"], first["source"]
    changes = edge_changes(pinned, result)
    drawn = labels(network_drawing(result, changes=changes))
    for change in ("gained", "lost"):
        expected = set(map(tuple, changes[changes["change"] == change][["source", "target"]].values))
        assert {pair for pair, label in drawn.items() if label == change} == expected != set()
    stability = result.edges.assign(stability=np.linspace(0, 1, len(result.edges)))
    by_width = sorted(network_drawing(result, stability=stability).links, key=lambda link: link.width)
    assert [[link.source, link.target] for link in by_width] == stability[["source", "target"]].values.tolist()


def test_a_reason_shows_the_pair_thickest_with_its_paths(result):
    for pair in permutations(result.data.names[:7], 2):
        drawing = reason_drawing(result, *pair)
        assert max(drawing.links, key=lambda link: link.width)[:2] == pair
        assert {step for path in result.explain(*pair).paths for step in pairwise(path)} <= labels(drawing).keys()
        assert_tidy(drawing)


def test_the_matrix_has_sources_in_rows_in_order_of_layer(result):
    matrix = pair_matrix(result)
    place = {name: index for index, name in enumerate(matrix.names)}
    for a, b, p_value, fate in result.pairs()[["source", "target", "p_value", "fate"]].values:
        assert Fate(matrix.fate[place[a], place[b]]).key == fate
        assert p_value == 0 or matrix.strength[place[a], place[b]] == pytest.approx(-np.log10(p_value), 1e-3, 1e-3)
    signs = {"Edge: activates": 1, "Edge: represses": -1}
    edges = {(matrix.names[a], matrix.names[b], signs[label]) for label, _, cells in matrix.marks for a, b in cells}
    assert edges == set(map(tuple, result.edges[["source", "target", "sign"]].values))
    assert [matrix.names[first:last] for _, first, last in matrix.layers] == result.layers


def test_with_no_edges_the_best_pairs_are_drawn_and_called_so():
    result = infer(np.random.default_rng(0).normal(size=(20, 200)), "pwgc", alpha=1e-6)
    for focus in (None, "x7"):
        drawing = network_drawing(result, focus=focus)
        assert set(labels(drawing).values()) == {"not significant"}
        assert ("not edges" if focus else "no edges") in drawing.caption
        assert "of 200 variables" in pair_matrix(result, focus=focus).caption


def test_a_large_network_is_cut_down_and_says_so():
    x = np.random.default_rng(0).normal(size=(120, 220))
    x[1:, 1:] += 1.5 * x[:-1, :1]
    result = infer(Dataset.from_arrays(x), "pwgc", p_max=1)
    whole, hub = network_drawing(result), network_drawing(result, focus="x1")
    assert f"{len(whole.links)} of {len(result.edges)} edges" in whole.caption
    assert f"{220 - len(hub.nodes)} more downstream" in hub.caption
    assert_tidy(whole)
    assert_tidy(hub)


@pytest.mark.parametrize(("topology", "alpha"), [("scg", 0.05), ("dag", 0.3)])
def test_the_top_hubs_of_the_table_are_drawn(topology, alpha):
    result = infer(simulate(n=260, length=150, topology=topology, seed=1).data, "pwgc", alpha=alpha, p_max=2)
    drawing = network_drawing(result)
    assert drawing.cut and drawing.caption.startswith("The top 10 hubs")
    assert set(hubs(result)["gene"][:10]) <= {link.source for link in drawing.links}
    assert_tidy(drawing)


@pytest.mark.parametrize("seed", range(12))
def test_dragged_nodes_stay_where_they_were_put_and_edges_go_round_them(seed):
    rng = np.random.default_rng(seed)
    names = [f'"{k}" -> {{x' for k in range(rng.integers(3, 30))]
    pairs = sorted({(a, b) for a, b in rng.choice(names, (2 * len(names), 2)).tolist() if a != b})
    links = [Link(a, b, Pen("", "#000000"), 1, 2.0, True, "") for a, b in pairs]
    drawing = arrange({name: k % 4 for k, name in enumerate(names)}, links)
    # Anywhere, on top of one another too; and one is not named at all.
    assert_tidy(rearranged(drawing, dict(zip(names[1:], rng.uniform(-1, 1, (30, 2)) * 40 * seed, strict=False))))
    grid = {name: (150 * (k % 5) - 300, 70 * (k // 5)) for k, name in enumerate(names)}
    dragged = rearranged(drawing, grid)
    assert_tidy(dragged)
    assert np.allclose([np.add((node.x, node.y), dragged.origin) for node in dragged.nodes], list(grid.values()))


@pytest.mark.parametrize("sign", [1, 0, -1])
def test_a_head_ends_the_line_and_a_link_without_direction_has_none(sign):
    link, curve = Link("a", "b", Pen("", "#000000"), sign, 2.0, True, ""), np.linspace((0, 0), (0, 100), 25)
    shaft, head = link.arrow(curve)
    assert head[:, 1].min() < shaft[-1, 1] < head[:, 1].max() <= 100 and head[:, 0].min() == -head[:, 0].max() < -4
    shaft, head = link._replace(pen=link.pen._replace(headless=True)).arrow(curve)
    assert np.array_equal(shaft, curve) and len(head) == 0


def test_groups_keep_a_colour_each_and_genes_have_none():
    values = np.repeat(SIM.data.series[0][:, :5], [4, 4, 4, 4, 1], axis=1)
    values += 0.1 * np.random.default_rng(0).normal(size=values.shape)
    result = infer(prepare(Dataset.from_arrays(values), groups=5), "pwgc", p_max=2)
    colours = {node.name: node.colour for node in network_drawing(result).nodes}
    assert len({colours.pop(group) for group in result.data.groups} - {""}) == 4 and set(colours.values()) == {""}


def crossed(drawing):
    """How many pairs of links cross, if they ran straight. Those that share a node do not count."""
    at = {node.name: np.array([node.x, node.y]) for node in drawing.nodes}

    def meet(one, other):
        a, b, c, d = (at[name] for name in (*one[:2], *other[:2]))
        shares, _, rank, _ = np.linalg.lstsq(np.column_stack([b - a, c - d]), c - a, rcond=None)
        return rank == 2 and all(1e-6 < share < 1 - 1e-6 for share in shares)

    return sum(meet(*pair) for pair in combinations(drawing.links, 2))


def test_nodes_keep_their_places_unless_that_tangles_the_picture():
    result = infer(simulate(50, 150, seed=0).data, "pwgc", p_max=3)
    fresh = network_drawing(result)
    mirrored = {name: place._replace(x=fresh.width - place.x) for name, place in fresh.places.items()}
    held = network_drawing(result, before=mirrored)
    assert held.held and not fresh.held and crossed(held) == crossed(fresh)
    assert [held.places[name].x for name in mirrored] == pytest.approx([place.x for place in mirrored.values()])

    anywhere = np.random.default_rng(0).uniform(0, fresh.width, len(mirrored))
    shuffled = {name: place._replace(x=x) for (name, place), x in zip(mirrored.items(), anywhere, strict=True)}
    assert network_drawing(result, before=shuffled).places == fresh.places
    at = {node.name: (node.x, node.y) for node in fresh.nodes}
    assert crossings(np.array([(at[link.source], at[link.target]) for link in fresh.links])) == crossed(fresh) > 0


def test_the_frame_holds_a_loop_that_curves_below_the_last_row():
    circuit = infer(SAMPLES[0].data(), "pwgc")
    drawing = network_drawing(circuit, comparison=compare(circuit, SAMPLES[0].network()))
    foot, top = network_figure(drawing).layout.yaxis.range
    y = np.vstack(drawing.curves)[:, 1]
    assert y.max() > drawing.height - 5 and top + 5 < y.min() and y.max() < foot - 5


@pytest.mark.parametrize("method", ["pwgc", "bayes"])
def test_a_required_edge_is_marked_as_the_users_in_every_picture_and_table(method):
    required, forbidden = ("sigH", "oscZ"), ("regB", "enzD")
    result = infer(SAMPLES[0].data(), method, require=[required], forbid=[forbidden])
    judged = compare(result, SAMPLES[0].network())
    drawings = [network_drawing(result, **view) for view in ({}, {"focus": "oscZ"}, {"comparison": judged})]
    for drawing in (*drawings, reason_drawing(result, *required)):
        (link,) = [link for link in drawing.links if link.pen == REQUIRED_PEN]
        assert link[:2] == required and link.pen.mark and not link.label and "%" not in link.hint
    assert forbidden not in labels(drawings[0])
    matrix = pair_matrix(result)
    marked = {label: [tuple(matrix.names[k] for k in cell) for cell in cells] for label, _, cells in matrix.marks}
    assert marked.pop("Required by you") == [required] and marked.pop("Forbidden by you") == [forbidden]
    assert sum(map(len, marked.values())) == len(result.edges) - 1
    assert "Required by you: sigH." in regulator_summary(result, "oscZ")
    row = gene_table(result, "oscZ").iloc[0]
    assert (row["source"], row["fate"]) == ("sigH", "required") and np.isnan(row.get("probability", np.nan))


@pytest.mark.parametrize("most", [10, 16])
def test_long_names_that_differ_only_in_the_middle_get_different_labels(most):
    names = ["ENSMUSG00000100001", "ENSMUSG00000200001", "lexA", *(f"Locus_tag_b{k}_isoform_probe" for k in (17, 25))]
    short = short_labels([*names, names[0]], most)
    assert len(set(short)) == len(names) and short[0] == short[-1] and short[2] == "lexA"
    assert all(len(label) <= most and label.strip("…") in name for label, name in zip(short, names, strict=False))
