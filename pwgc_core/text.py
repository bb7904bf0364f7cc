"""Small pieces of the sentences that we show."""

import math
from collections.abc import Sequence


def count(number: int, noun: str, plural: str | None = None) -> str:
    """``count(4151, "gene")`` is ``"4,151 genes"``."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def listing(items: Sequence[str], most: int = 5) -> str:
    """``"a, b and c"``, or ``"a, b and 12 more"`` past `most` items."""
    shown = list(items[:most])
    if len(items) > most:
        shown.append(f"{len(items) - most:,} more")
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def arrows(path: Sequence[str]) -> str:
    """``"A → B → C"``."""
    return " → ".join(path)


def layer_name(index: int) -> str:
    """The paper's symbol for a layer: ``"P₀"``."""
    return "P" + str(index).translate(str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"))


def p_text(evidence: float) -> str:
    """A p-value from its `evidence`, -ln p, so that one too small for a float still prints. At most 1."""
    if evidence < math.log(1000):
        return f"{math.exp(-max(evidence, 0)):.2g}"
    exponent, fraction = divmod(-evidence / math.log(10), 1)
    mantissa = round(10**fraction, 1)
    if mantissa == 10:
        mantissa, exponent = 1, exponent + 1
    return f"{mantissa:.1f}e{exponent:.0f}"
