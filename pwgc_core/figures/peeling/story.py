"""A run of a peeling algorithm, told stage by stage. The player draws any story."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Decision:
    """One link meets its fate. Nodes are indices into `Story.names`.

    Attributes:
        fate: A key of `FATE_STYLES`.
        paths: The runs of nodes to light up: the path, or the two from the ancestor, that beat it.
        given: The nodes that the conditional check held fixed.
        detail: A few characters for its row in the queue, such as its p-value.
        line: The pseudocode line to highlight, if not the stage's.
        followed, cost: If it is a mistake, what it led to or came from: a sentence, and the links to light up.
    """

    source: int
    target: int
    fate: str
    text: str
    paths: list[list[int]] = field(default_factory=list)
    detail: str = ""
    line: int | None = None
    given: list[int] = field(default_factory=list)
    followed: str = ""
    cost: list[tuple[int, int]] = field(default_factory=list)


@dataclass(frozen=True)
class Stage:
    """One step when moving by layer. When moving by edge, each of its decisions is a step.

    Attributes:
        chapter: Its short label on the timeline; neighbouring stages may share one.
        title, text: A heading, and the sentence that says what happened and why.
        layer: The band that it works on.
        peels: Whether that band's nodes are peeled here.
        weights: The remaining nodes with their weights; None keeps the previous stage's.
        example: The decision that `text` cites, which is lit up.
        queue_title: The heading of the list of decisions.
        line: The pseudocode line to highlight.
        rule: How its decisions are made. When moving by edge, this is a step before them.
        loop: A closed run of nodes to light up.
        optional: Whether it is there by choice, so that the player goes to it when it is switched on.
        counts: The links of each fate and verdict after it, drawn or not. Without them, the drawn ones are counted.
        undrawn: After this many of its decisions comes a mistake about these two names, which are not both drawn.
    """

    chapter: str
    title: str
    text: str
    layer: int | None = None
    peels: bool = False
    weights: list[tuple[int, float]] | None = None
    decisions: list[Decision] = field(default_factory=list)
    example: int | None = None
    queue_title: str = "Queue, strongest first"
    line: int | None = None
    rule: str = ""
    loop: list[int] = field(default_factory=list)
    optional: bool = False
    counts: dict[str, int] | None = None
    undrawn: dict[int, tuple[str, str]] = field(default_factory=dict)


@dataclass(frozen=True)
class Story:
    """Nodes in bands, the links between them, and the stages that decide them. The last stage is the result.

    Attributes:
        layer: Each node's band, counted from 0 with none empty.
        bands: The label of each band.
        links: The links drawn from the start. A decision about any other link brings it in.
        truth: The edges of a known network; `unjudged` are pairs of which it says nothing.
        code: Lines of pseudocode to show beside the graph.
        hidden: What is not drawn, in a sentence.
        partial: Whether links are left out.
        focus: The node that the visitor asked about.
        offstage: The names of nodes that are on a path but are not drawn. Their indices follow those of `names`.
        funnel: Where the true edges went, from `funnel_data`.
    """

    names: list[str]
    layer: list[int]
    bands: list[str]
    links: list[tuple[int, int]]
    stages: list[Stage]
    truth: list[tuple[int, int]] | None = None
    unjudged: list[tuple[int, int]] = field(default_factory=list)
    code: list[str] = field(default_factory=list)
    hidden: str = ""
    partial: bool = False
    focus: int | None = None
    offstage: list[str] = field(default_factory=list)
    funnel: dict[str, Any] | None = None
