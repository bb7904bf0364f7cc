"""What Graphviz does for us: the order of nodes within layers, and routes among nodes that stand anywhere.

It is given numbers only, never a name, so no user's text reaches its parser.
"""

import threading
from collections.abc import Sequence

import numpy as np

_INCH = 72.0
# Graphviz keeps its state in globals, and each visitor has a thread.
_LOCK = threading.Lock()
# dot's time grows steeply with the layers that edges span, so only this many spans have a say.
_MOST_SPANS = 400
_LONGEST_SPAN = 4


def dot_positions(widths: np.ndarray, layers: np.ndarray, ends: np.ndarray, main: np.ndarray) -> np.ndarray:
    """Each node's x, on a canvas as wide as dot likes. The `main` edges count most, and then the earlier ones."""
    ends = np.where(layers[ends[:, :1]] <= layers[ends[:, 1:]], ends, ends[:, ::-1])
    spans = np.diff(layers[ends]).ravel()
    # Lesser links only settle ties: in a crowd they would pull the network itself apart.
    heard = np.flatnonzero((spans > 0) & (main | (len(ends) <= 40)))
    heard = heard[np.lexsort((spans[heard] > _LONGEST_SPAN, ~main[heard]))]
    heard = heard[np.cumsum(spans[heard]) <= _MOST_SPANS]
    lines = ['splines=none; nodesep=0.02; nslimit=8; node [shape=box, fixedsize=true, label=""]']
    lines += [f"{node} [width={width / _INCH:.3f}]" for node, width in enumerate(widths)]
    # A chain of its own holds each layer to its rank.
    for k in range(layers.max() + 1):
        lines += [f"{{rank=same; r{k} {' '.join(map(str, np.flatnonzero(layers == k)))}}}", f"r{k} -> r{k + 1}"]
    lines += [f"{ends[k, 0]} -> {ends[k, 1]} [weight={8 if main[k] else 1}]" for k in heard]
    return np.array([points[0, 0] for points in _laid_out("dot", lines, nodes=range(len(widths)))])


def free_routes(centres: np.ndarray, boxes: np.ndarray, ends: np.ndarray) -> list[np.ndarray]:
    """Routes round `boxes` that do not touch, each from the source's centre to the target's."""
    lines = ['splines=true; notranslate=true; esep="+1"; node [shape=box, fixedsize=true, label=""]']
    lines += ["edge [dir=none, headclip=false, tailclip=false]"]
    for node, ((x, y), (width, height)) in enumerate(zip(centres, boxes / _INCH, strict=True)):
        lines.append(f'{node} [pos="{x:.2f},{y:.2f}", width={width:.3f}, height={height:.3f}]')
    lines += [f"{source} -> {target}" for source, target in ends]
    return _laid_out("nop2", lines, edges=ends.tolist())


def _laid_out(
    program: str, lines: list[str], nodes: Sequence[int] = (), edges: Sequence[Sequence[int]] = ()
) -> list[np.ndarray]:
    """The (point × 2) positions of these nodes and edges."""
    from pygraphviz import AGraph

    with _LOCK:
        graph = AGraph(string="digraph {\n" + "\n".join(lines) + "\n}")
        try:
            graph.layout(program)
            items = [*map(graph.get_node, nodes), *(graph.get_edge(*edge) for edge in edges)]
            found = [item.attr["pos"] or "" for item in items]
        finally:
            graph.close()  # here, rather than in whichever thread collects it
    return [np.array(text.replace(",", " ").split(), float).reshape(-1, 2) for text in found]
