from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from pwgc_core.figures.layout.bands import NODE_HEIGHT, WIDTH, layered_layout, node_width, rows_needed
from pwgc_core.figures.style import FATE_STYLES, shorten
from pwgc_core.inference.peeling.fates import Fate


def random_picture(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(2, 70))
    layer = np.unique(rng.integers(0, rng.integers(1, 9), n), return_inverse=True)[1].tolist()
    labels = ["W" * int(rng.integers(0, 1 + seed % 9)) + str(node) for node in range(n)]
    edges = sorted({(a, b) for a, b in rng.integers(0, n, (2 * n, 2)).tolist() if a != b})
    return labels, layer, edges, (rng.random(len(edges)) < 0.5).tolist()


def bends(layout, edges):
    """How far each edge's middle lies from the straight line, as a vector."""
    points = np.column_stack([layout.x, layout.y])
    return (layout.controls - points[np.array(edges)].mean(axis=1)) / 2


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


@pytest.mark.parametrize("seed", range(8))
def test_opposite_and_layer_skipping_edges_curve(seed):
    labels, layer, edges, main = random_picture(seed)
    edges, main = [*edges, *(pair[::-1] for pair in edges[:5] if pair[::-1] not in edges)], main + [False] * 5
    bend = dict(zip(edges, bends(layered_layout(labels, layer, edges, main[: len(edges)]), edges), strict=True))
    for a, b in edges:
        assert abs(layer[a] - layer[b]) == 1 or np.linalg.norm(bend[a, b]) > 8
        assert (b, a) not in bend or np.linalg.norm(bend[a, b] - bend[b, a]) > 8


@pytest.mark.parametrize("seed", range(8))
def test_a_branching_tree_has_no_crossing(seed):
    tree = nx.bfs_tree(nx.random_labeled_tree(16, seed=seed), 0)
    layer, edges = [nx.shortest_path_length(tree, 0, node) for node in range(16)], list(tree.edges)
    assert crossings(layered_layout([str(node) for node in range(16)], layer, edges, [True] * 15), layer, edges) == 0


def test_an_edge_goes_round_a_node_in_its_way():
    edges = [(0, 1), (1, 2), (0, 2)]
    layout = layered_layout(["a", "a long name", "c"], [0, 1, 2], edges, [True, True, False])
    middle = (layout.x[0] + layout.x[2]) / 2 + bends(layout, edges)[2, 0]
    assert abs(middle - layout.x[1]) > layout.widths[1] / 2


def test_the_same_picture_is_laid_out_the_same_way():
    first, second = (layered_layout(*random_picture(3)) for _ in range(2))
    assert np.array_equal(first.x, second.x) and np.array_equal(first.controls, second.controls)


def test_one_node_is_centred():
    layout = layered_layout(["a"], [0], [], [])
    assert layout.x.tolist() == [WIDTH / 2] and layout.controls.shape == (0, 2)


def test_labels_get_the_room_they_need():
    assert node_width("WWWW") > node_width("aaaa") > node_width("iiii")
    assert (rows_needed(["lexA"] * 5), rows_needed(["lexA"] * 20)) == (1, 2)
    assert shorten("ENSMUSG00000000001.4") != shorten("ENSMUSG00000000002.4")


def test_each_fate_has_its_own_colour_and_line():
    assert set(FATE_STYLES) == {fate.key for fate in Fate}
    assert len({style.colour for style in FATE_STYLES.values()}) == len(Fate)
    assert len({style.dashes for style in FATE_STYLES.values()}) == len(Fate)
