"""Watch the algorithm, step by step."""

from pages.components.peeling.view import draw_peeling
from pages.components.shared.shell import page

with page("peeling"):
    draw_peeling()
