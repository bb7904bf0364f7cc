"""What responds, which regulators drive it, and in what order."""

from pages.components.response.view import draw_response
from pages.components.shared.shell import page

with page("response", settings=False):
    draw_response()
