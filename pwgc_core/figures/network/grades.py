"""How a link looks by the grade of its probability: solid if sure, faint if likely, dashed if only a lead."""

from pwgc_core.explanation.chances import Chance
from pwgc_core.figures.network.drawing import Pen
from pwgc_core.figures.style import FATE_STYLES

THIN, THICK = 1.4, 4.2
SIGN_PENS = {
    1: Pen("Activates", FATE_STYLES["kept"].colour),
    -1: Pen("Represses", "#D1364A"),
    0: Pen("Up and down", "#7B61C9"),
}
FAINT = 0.5
LEAD_DASHES = (4, 4)
LEAD_COLOUR, UNDIRECTED_COLOUR = "#8A919C", "#009E73"


def chance_pen(chance: Chance) -> Pen:
    if chance.grade == "lead":
        label = "Lead, direction unknown" if chance.undirected else "Lead (under 50%)"
        return Pen(label, LEAD_COLOUR, LEAD_DASHES, headless=chance.undirected)
    if chance.undirected:
        return Pen("Likely linked, direction unknown", UNDIRECTED_COLOUR, opacity=FAINT, headless=True)
    pen = SIGN_PENS[chance.sign]
    return pen if chance.grade == "sure" else pen._replace(label=f"Likely {pen.label.lower()}", opacity=FAINT)


def chance_width(chance: Chance) -> float:
    """On one scale for all pictures, so that the best of a poor lot is not thick."""
    return THIN + 0.7 * (THICK - THIN) * max(2 * chance.linked - 1, 0) ** 2
