"""Watch the algorithm, step by step."""

from pages.components.peeling_view import draw_peeling
from pages.components.shell import page

with page("peeling"):
    draw_peeling()
