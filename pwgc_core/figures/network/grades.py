"""How a link looks by its grade: solid if sure, faint if likely, dashed if a lead; and grey unless it is an edge."""

from pwgc_core.explanation.chances import BASIS_WORDS, Chance
from pwgc_core.figures.network.drawing import Pen
from pwgc_core.figures.style import FATE_STYLES

THIN, THICK = 1.4, 4.2
SIGN_PENS = {
    1: Pen("Activates", FATE_STYLES["kept"].colour),
    -1: Pen("Represses", "#D1364A"),
    0: Pen("Up and down", "#A08A5A"),
}
REQUIRED_PEN = Pen("Required by you", FATE_STYLES["required"].colour, mark="!")
FAINT = 0.6
UNDIRECTED_COLOUR = "#009E73"
_GREY, _LEAD_DASHES = "#8A919C", (4, 4)


def chance_pen(chance: Chance) -> Pen:
    if chance.undirected:
        what, colour = chance.effect, UNDIRECTED_COLOUR
    elif chance.is_edge:
        what, colour = chance.effect, SIGN_PENS[chance.sign].colour
    else:
        what, colour = BASIS_WORDS["timing"] if chance.basis == "timing" else "not an edge", _GREY
    dashes, opacity = _LEAD_DASHES if chance.grade == "lead" else (), FAINT if chance.grade == "likely" else 1.0
    return Pen(f"{chance.grade.capitalize()}, {what}", colour, dashes, opacity=opacity, headless=chance.undirected)


def chance_width(chance: Chance) -> float:
    """On one scale for all pictures, so that the best of a poor lot is not thick."""
    return THIN + 0.7 * (THICK - THIN) * max(2 * chance.probability - 1, 0) ** 2
