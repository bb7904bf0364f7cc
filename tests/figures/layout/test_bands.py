from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from pwgc_core.figures.layout.bands import NODE_HEIGHT, WIDTH, Place, layered_layout, node_width, rows_needed
from pwgc_core.figures.layout.geometry import along, flattened
from pwgc_core.figures.style import FATE_STYLES, shorten
from pwgc_core.inference.peeling.fates import Fate
from tests.figures.geometry import overlaps, trespasses


def random_picture(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(2, 70))
    layer = np.unique(rng.integers(0, rng.integers(1, 9), n), return_inverse=True)[1].tolist()
    labels = ["W" * int(rng.integers(0, 1 + seed % 9)) + str(node) for node in range(n)]
    edges = sorted({(a, b) for a, b in rng.integers(0, n, (2 * n, 2)).tolist() if a != b})
    return labels, layer, edges, (rng.random(len(edges)) < 0.5).tolist()


def middles(layout):
    return [along(flattened(route), np.array([0.5]))[0] for route in layout.routes]


def crossings(layout, layer, edges):
    return sum(
        layer[a] == layer[c] and (layout.x[a] - layout.x[c]) * (layout.x[b] - layout.x[d]) < 0
        for (a, b), (c, d) in combinations(edges, 2)
    )


@pytest.mark.parametrize("seed", range(18))
def test_nodes_lie_in_their_bands_and_never_overlap(seed):
    labels, layer, edges, main = random_picture(seed)
    layout = layered_layout(labels, layer, edges, main)
    tops, bottoms = np.array(layout.bands).T
    assert tops[0] == 0 and (tops[1:] == bottoms[:-1]).all() and bottoms[-1] == layout.height
    assert (tops[layer] <= layout.y - NODE_HEIGHT / 2).all() and (layout.y + NODE_HEIGHT / 2 <= bottoms[layer]).all()
    assert (layout.x - layout.widths / 2 > -1).all() and (layout.x + layout.widths / 2 < WIDTH + 1).all()
    for a, b in combinations(range(len(labels)), 2):
        apart = abs(layout.x[a] - layout.x[b]) >= (layout.widths[a] + layout.widths[b]) / 2
        assert apart or abs(layout.y[a] - layout.y[b]) >= NODE_HEIGHT


@pytest.mark.parametrize("seed", range(24))
def test_no_edge_passes_through_a_node(seed):
    labels, layer, edges, main = random_picture(seed)
    fresh = layered_layout(labels, layer, edges, main)
    others = np.random.default_rng(seed).permutation(layer).tolist()
    for layout in (fresh, layered_layout(labels, others, edges, main, before=fresh.places)):
        boxes = np.column_stack([layout.x, layout.y, layout.widths, np.full(len(labels), NODE_HEIGHT)])
        boxes[:, 2:] *= layout.growth
        assert trespasses(map(flattened, layout.routes), edges, boxes, margin=2) == []
        assert overlaps(boxes) == []


def test_opposite_edges_lie_apart_and_skipping_ones_curve():
    edges = [(0, 1), (1, 0), (1, 2), (3, 2)]
    layout = layered_layout(list("abcd"), [0, 1, 2, 0], edges, [True] * 4)
    there, back, straight, skipping = middles(layout)
    centres = np.column_stack([layout.x, layout.y])
    assert np.linalg.norm(there - back) > 8 and np.linalg.norm(skipping - centres[[3, 2]].mean(axis=0)) > 8
    assert straight == pytest.approx(centres[[1, 2]].mean(axis=0), abs=3)


@pytest.mark.parametrize("seed", range(12))
def test_nodes_that_stay_keep_their_places(seed):
    labels, layer, edges, main = random_picture(seed)
    first = layered_layout(labels, layer, edges, main)
    # Every fourth node is new, and half the edges have gone.
    before = [place if node % 4 else None for node, place in enumerate(first.places)]
    second = layered_layout(labels, layer, edges[::2], main[::2], before=before, untangle=False)
    staying = [node for node, place in enumerate(before) if place]
    assert np.allclose([second.places[node] for node in staying], [before[node] for node in staying], atol=0.01)
    again = layered_layout(labels, layer, edges[::2], main[::2], before=second.places, untangle=False)
    assert np.allclose(again.places, second.places, atol=1e-3)


def test_a_row_without_a_wide_enough_gap_makes_way_and_keeps_its_order():
    before = [Place(0, 0, 35.0 + 70 * k) for k in range(10)]
    layout = layered_layout([*"abcdefghij", "W" * 9], [0] * 11, [], [], before=[*before, None])
    assert {place.row for place in layout.places} == {0} and layout.places[:10] != before
    assert (np.diff(layout.x[:10]) > 0).all()
    assert overlaps(np.column_stack([layout.x, layout.y, layout.widths, np.full(11, NODE_HEIGHT)])) == []


def test_threads_get_the_same_picture():
    pictures = [random_picture(seed) for seed in range(4)] * 3
    with ThreadPoolExecutor(6) as pool:
        found = list(pool.map(lambda picture: layered_layout(*picture).places, pictures))
    assert found == [layered_layout(*picture).places for picture in pictures[:4]] * 3


@pytest.mark.parametrize("seed", range(8))
def test_a_branching_tree_has_no_crossing(seed):
    tree = nx.bfs_tree(nx.random_labeled_tree(16, seed=seed), 0)
    layer, edges = [nx.shortest_path_length(tree, 0, node) for node in range(16)], list(tree.edges)
    assert crossings(layered_layout([str(node) for node in range(16)], layer, edges, [True] * 15), layer, edges) == 0


def test_one_node_is_centred():
    layout = layered_layout(["a"], [0], [], [])
    assert layout.x.tolist() == [WIDTH / 2] and layout.routes == []


def test_labels_get_the_room_they_need():
    assert node_width("WWWW") > node_width("aaaa") > node_width("iiii")
    assert (rows_needed(["lexA"] * 5), rows_needed(["lexA"] * 20)) == (1, 2)
    assert shorten("ENSMUSG00000000001.4") != shorten("ENSMUSG00000000002.4")


def test_each_fate_has_its_own_colour_and_line():
    assert set(FATE_STYLES) == {fate.key for fate in Fate}
    assert len({style.colour for style in FATE_STYLES.values()}) == len(Fate)
    assert len({style.dashes for style in FATE_STYLES.values()}) == len(Fate)
