"""One colour and one line style for each fate, everywhere.

The colours follow Okabe and Ito's palette for colour-blind readers, and work on light and dark backgrounds.
"""

import html
import re
from collections import defaultdict
from collections.abc import Sequence
from os.path import commonprefix
from typing import NamedTuple


class Style(NamedTuple):
    label: str
    meaning: str
    colour: str
    dashes: tuple[int, ...] = ()


FATE_STYLES = {
    "kept": Style("Kept", "nothing else explains it", "#1479C4"),
    "bidirectional": Style("Bidirectional", "significant both ways, and not the stronger", "#009E73", (9, 3, 2, 3)),
    "indirect": Style("Indirect", "explained by a path of kept edges", "#D55E00", (2, 4)),
    "confounded": Style("Confounded", "explained by a shared ancestor", "#CC79A7", (6, 4)),
    "backward": Style("Backward", "does not come from an earlier layer", "#E69F00", (13, 5)),
    "added": Style("Added", "an edge, though the peeling did not keep it", "#56B4E9", (22, 2)),
    "removed": Style("Removed", "no edge, though the peeling kept it", "#A08A5A", (2, 3, 2, 8)),
    "required": Style("Required", "an edge because you said so", "#7B61C9", (5, 1)),
    "forbidden": Style("Forbidden", "no edge because you said so", "#9A8BB5", (2, 6)),
    "not_significant": Style("Not significant", "too weak to pass the threshold", "#9AA0A6", (1, 6)),
    "not_tested": Style("Not tested", "not a listed regulator, constant, or a copy", "#C9CDD2", (1, 10)),
}

# How an edge compares with a known network: label, colour and the mark drawn on it.
VERDICT_MARKS = {
    "right": ("Right", "#009E73", "✓"),
    "wrong": ("Wrong", "#D55E00", "✕"),
    "reversed": ("Reversed", "#CC79A7", "⇄"),
    "missed": ("Missed", "#7A8088", "?"),
}

HIGHLIGHT = "#F0C800"  # behind the links that a choice changed, or that a mistake cost

DIRECTION_COLOURS = {1: "#D55E00", -1: "#1479C4"}  # up and down
SERIES_COLOURS = ("#1479C4", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#A08A5A", "#7A8088")
GROUP_COLOURS = (*SERIES_COLOURS[:7], "#7B61C9", "#9DB800", "#00B3B3", "#C2185B", "#7A8088")


def plotly_text(text: str) -> str:
    """`text` as Plotly shows it literally, rather than as its pseudo-HTML or a template."""
    return html.escape(text, quote=False).replace("%{", "&#37;{").replace("$", "&#36;").replace("\n", "<br>")


def xml_safe(text: str) -> str:
    """`text` with a placeholder for each control character, which XML cannot hold."""
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", "\ufffd", text)


def shorten(name: str, most: int = 16) -> str:
    """A label that fits a node. Both ends stay, since names often differ only at the end."""
    return name if len(name) <= most else f"{name[: most - 6]}…{name[-5:]}"


def short_labels(names: Sequence[str], most: int = 16) -> list[str]:
    """Each name shortened; but where two would then look alike, from just before the place where they differ."""
    alike = defaultdict(set)
    for name in names:
        alike[shorten(name, most)].add(name)

    def label(name: str) -> str:
        if len(group := alike[shorten(name, most)]) == 1 or len(name) <= most:
            return shorten(name, most)
        shared = len(commonprefix(list(group)))  # noqa: RUF071 (these are no paths)
        rest = name[min(shared - 2, len(name) - most + 1) :]
        return f"…{rest}" if len(rest) < most else f"…{rest[: most - 2]}…"

    return [label(name) for name in names]
