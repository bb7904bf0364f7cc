"""Small pieces of the sentences that we show."""

import math
from collections.abc import Sequence

SURE, LIKELY = 0.9, 0.5  # the least probability of each grade; below them is a lead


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


def percent(probability: float) -> str:
    """Never "100%" or "0%", which would claim certainty, nor rounded up to the next grade."""
    for least in (LIKELY, SURE):
        probability = least - 0.01 if least - 0.01 < probability < least else probability
    return "over 99%" if probability > 0.99 else "under 1%" if probability < 0.01 else f"{probability:.0%}"


def expected_errors(edges: int, wrong: float) -> str:
    """``"about 2 of these 41 are expected to be wrong"``."""
    if edges == 1:
        return f"its chance of being wrong is {percent(wrong)}"
    if wrong < 0.5:
        return f"fewer than 1 of these {edges:,} is expected to be wrong"
    return f"about {round(wrong):,} of these {edges:,} {'is' if round(wrong) == 1 else 'are'} expected to be wrong"
