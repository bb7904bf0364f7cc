"""The player: an offline SVG and JavaScript picture that steps through a `Story`.

Python decides everything that is drawn and said. The script only shows one step of it at a time, which is why
a step needs no server, and why the same picture works in the app, the report and a notebook.
"""

import hashlib
import json
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple
from uuid import uuid4

from pwgc_core.figures.layout.bands import NODE_HEIGHT, Place, layered_layout
from pwgc_core.figures.peeling.story import Decision, Story
from pwgc_core.figures.style import FATE_STYLES, HIGHLIGHT, VERDICT_MARKS, short_labels
from pwgc_core.inference.peeling.fates import EDGE_FATES
from pwgc_core.inference.peeling.paths import Graph
from pwgc_core.text import arrows

_ASSETS = Path(__file__).with_name("player_assets")
_IN_NETWORK = [fate.key for fate in EDGE_FATES]


class LaidOut(NamedTuple):
    """A story with its layout, as the JSON that the script reads; and where its nodes stand."""

    text: str
    places: dict[str, Place]


@cache
def player_script(*parts: str) -> str:
    """JavaScript that defines ``mountPlayer(parent, story, options)``; or only these `parts` of it."""
    paths = [_ASSETS / f"{part}.js" for part in parts] or sorted(_ASSETS.glob("*.js"))
    return "\n".join(path.read_text(encoding="utf-8") for path in paths)


@cache
def player_style() -> str:
    return (_ASSETS / "player.css").read_text(encoding="utf-8")


def lay_out(story: Story, before: Mapping[str, Place] | None = None, *, untangle: bool = True) -> LaidOut:
    """Nodes keep the places that they had `before`; with `untangle`, only while that costs few crossings."""
    decisions = [decision for stage in story.stages for decision in stage.decisions]
    decided = [(decision.source, decision.target) for decision in decisions]
    truth, unjudged = set(story.truth or ()), set(story.unjudged)
    start = dict.fromkeys(story.links, "undecided")
    start |= {(d.source, d.target): d.fate for d in decisions if d.fate in ("required", "forbidden")}
    pairs = list(dict.fromkeys([*story.links, *decided, *(story.truth or ())]))
    index = {pair: position for position, pair in enumerate(pairs)}
    main = {pair for pair, decision in zip(decided, decisions, strict=True) if decision.fate in _IN_NETWORK}
    graph = Graph(sorted(truth))
    known = {node: graph.paths_from(node) for node in graph.children}
    labels = short_labels(story.names + story.offstage)
    is_main = [pair in main for pair in pairs]
    held = list(map((before or {}).get, story.names))
    layout = layered_layout(labels[: len(story.names)], story.layer, pairs, is_main, before=held, untangle=untangle)
    y, widths = layout.y.round(1).tolist(), layout.widths.round(1).tolist()
    data = {
        "width": layout.width,
        "height": layout.height,
        "nodeHeight": NODE_HEIGHT,
        "growth": layout.growth,
        "bands": [
            {"label": label, "top": t, "bottom": b} for label, (t, b) in zip(story.bands, layout.bands, strict=True)
        ],
        "nodes": [
            {"name": name, "label": labels[i], "layer": band, "row": row, "x": x, "y": y[i], "width": widths[i]}
            for i, (name, (band, row, x)) in enumerate(zip(story.names, layout.places, strict=True))
        ],
        "links": [
            {
                "source": pair[0],
                "target": pair[1],
                "route": route.round(1).ravel().tolist(),
                "start": start.get(pair),
                "real": None if story.truth is None or pair in unjudged else pair in truth,
                "instead": _instead(known, pair, story.names) if pair not in truth else "",
            }
            for pair, route in zip(pairs, layout.routes, strict=True)
        ],
        "stages": [
            vars(stage) | {"decisions": [_linked(decision, index) for decision in stage.decisions]}
            for stage in story.stages
        ],
        "offstage": labels[len(story.names) :],
        "focus": story.focus,
        "compared": story.truth is not None,
        "code": story.code,
        "funnel": story.funnel,
        "highlight": HIGHLIGHT,
        "hidden": story.hidden,
        "partial": story.partial,
        "fates": {key: style._asdict() | {"inNetwork": key in _IN_NETWORK} for key, style in FATE_STYLES.items()},
        "verdicts": {key: VERDICT_MARKS[key] for key in ("right", "wrong", "missed")},
    }
    text = json.dumps(data, separators=(",", ":"), default=lambda number: number.item())  # NumPy's integers
    digest = hashlib.sha256(text.encode()).hexdigest()
    return LaidOut(f'{text[:-1]},"digest":"{digest}"}}', dict(zip(story.names, layout.places, strict=True)))


def player_data(story: Story) -> dict[str, Any]:
    """What the script reads."""
    return json.loads(lay_out(story).text)


def _linked(decision: Decision, index: dict[tuple[int, int], int]) -> dict[str, Any]:
    """A decision, with each pair as its place among the drawn links."""
    cost = [index[pair] for pair in decision.cost if pair in index]
    return vars(decision) | {"link": index[decision.source, decision.target], "cost": cost}


def _instead(known: dict[int, dict[int, list[int]]], pair: tuple[int, int], names: list[str]) -> str:
    """What a known network, given as its shortest paths, has in place of an edge that it lacks."""
    source, target = pair
    if len(known.get(target, {}).get(source, ())) == 2:
        return f"the reverse, {names[target]} → {names[source]}"
    if path := known.get(source, {}).get(target):
        return f"the path {arrows([names[node] for node in path])}"
    above = [(len(to[source]) + len(to[target]), node) for node, to in known.items() if source in to and target in to]
    shared = [node for _, node in sorted(above) if node != target]
    return f"a shared cause, {names[shared[0]]}" if shared else ""


def player_html(story: Story, height: int = 640) -> str:
    """A self-contained piece of HTML that plays `story`."""
    host = f"pwgc-{uuid4().hex}"
    # No name may close the script element.
    data = json.dumps({"story": player_data(story), "style": player_style()}).replace("<", "\\u003c")
    return f"""<div id="{host}"></div>
<script>(() => {{
{player_script()}
const given = {data};
const root = document.getElementById("{host}").attachShadow({{ mode: "open" }});
root.append(h("style", {{}}, given.style));
mountPlayer(root, given.story, {{ height: "{height}px" }});
}})();</script>"""
