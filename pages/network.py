"""Explore the result, ask about any pair, compare it with a known network, and take it away."""

from pages.components.network.view import draw_network
from pages.components.shared.shell import page

with page("network"):
    draw_network()
