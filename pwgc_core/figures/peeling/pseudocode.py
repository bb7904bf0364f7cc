"""The paper's Algorithm 2 in a dozen lines, as the settings make it run."""

from enum import IntEnum

from pwgc_core.inference.result import Result


class Line(IntEnum):
    """A line's place. The three that end a candidate's turn are named as its fate."""

    TEST = 0
    TWO_WAY = 1
    START = 2
    PEEL = 5
    BACKWARD = 6
    QUEUE = 7
    INDIRECT = 8
    CONFOUNDED = 9
    KEPT = 10
    END = 11


def pseudocode(result: Result) -> list[str]:
    knowledge, revision = result.knowledge, result.method.revision
    two_way = "that run one way only" if result.settings.bidirectional == "drop" else "that beat their reverse"
    end = f"return E after the {revision.name}" if revision else "return E"
    return [
        "links ← allowed pairs passing the test" if knowledge.forbid else "links ← the pairs that pass the test",
        f"W ← the links {two_way}",
        f"S ← all nodes;  E ← {'the required' if knowledge.require else 'no'} edges",
        "for k = 0, 1, … until S is empty:",
        "    weight ← W’s arrows in from S",
        "    Pₖ ← the lightest, taken out of S",
        "    drop W’s backward links into Pₖ",
        "    for i → j into Pₖ, strongest first:",
        f"        if {'it doubles a path of E' if knowledge.require else 'E leads from i to j'}: indirect",
        "        elif they share an ancestor: confounded",
        "        else: keep i → j in E",
        end if result.method.uses_peeling() else "return E (the model does not use it)",
    ]
