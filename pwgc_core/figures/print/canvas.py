"""A white page measured in pixels of a hundredth of an inch, y pointing down, and its house style."""

import html
import io
import re
import textwrap
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib.style
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from pwgc_core.figures.style import xml_safe

POINTS = 0.72  # in one pixel
INK, FAINT, WARNING = "#1B1F24", "#5B626B", "#A33A00"
_DPI = 300
_STYLE = {
    "font.sans-serif": ["Arial", "Liberation Sans", "DejaVu Sans"],
    "font.size": 9,
    "text.parse_math": False,  # a name may hold $
    "svg.fonttype": "none",  # text stays editable
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "svg.hashsalt": "pwgc",  # the same figure gives the same bytes
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.labelsize": 8.5,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "legend.fontsize": 8,
    "legend.frameon": False,
}
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
# matplotlib's settings are global, and each visitor has a thread.
_LOCK = threading.Lock()

# In a legend: its label, and what draws its sample from an x and y.
Entry = tuple[str, Callable[[float, float], None]]


@contextmanager
def house_style(more_fonts: Sequence[str] = ()) -> Iterator[None]:
    """The fonts are tried in turn for each character."""
    fonts = {"font.family": ["sans-serif", "DejaVu Sans", *more_fonts]}
    with _LOCK, matplotlib.style.context(["default", _STYLE | fonts]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def text_width(text: str, size: float, weight: str = "normal") -> float:
    font = FontProperties(size=size, weight=weight)
    return text_to_path.get_text_width_height_descent(xml_safe(text), font, ismath=False)[0]


def layer_words(labels: Sequence[str]) -> str:
    """What the symbols of the layers mean, since a figure is seen apart from the app."""
    symbols = any(re.fullmatch("P[₀-₉]+", label) for label in labels)
    return "P marks the layers, in the order of peeling." if symbols else ""


class Page:
    """Draw on `axes`. Whatever lies beyond the width and height is kept too, as the file is cut to its content."""

    def __init__(self, width: float, height: float) -> None:
        self.width, self.height = width, height
        self.figure = Figure(figsize=(width / 100, height / 100))
        self.axes = self.figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0))
        self.axes.set_axis_off()
        self._hints: list[str] = []
        self.caption_end = 0.0

    def add(self, artist: Artist, hint: str = "") -> None:
        """Put `artist` on top, with a tooltip in the SVG."""
        artist.set(clip_on=False, zorder=3, gid=f"hint-{len(self._hints)}" if hint else None)
        self._hints.append(hint)
        self.axes.add_artist(artist)

    def text(self, x: float, y: float, text: str, size: float = 12, **style: Any) -> None:
        style = {"color": INK, "va": "center_baseline", "rotation_mode": "anchor"} | style
        self.axes.text(x, y, xml_safe(text), size=size * POINTS, zorder=3, **style)

    def panel(self, left: float, top: float, width: float, height: float) -> Axes:
        """Axes of their own, at this place."""
        bottom = 1 - (top + height) / self.height
        return self.figure.add_axes((left / self.width, bottom, width / self.width, height / self.height))

    def heading(self, x: float, y: float, letter: str, title: str) -> None:
        self.text(x, y, letter, 15, weight="bold")
        self.text(x + 18, y, title, 13)

    def key(self, top: float, entries: Sequence[Entry], sample: float, room: float) -> float:
        """A legend in rows as wide as `room`, with samples as wide as `sample`. Returns where it ends."""
        x, y = 0.0, top + 10
        for label, draw in entries:
            width = sample + 6 + text_width(label, 12)
            if x and x + width > room:
                x, y = 0, y + 20
            draw(x, y)
            self.text(x + sample + 6, y, label)
            x += width + 20
        return y + 10 if entries else top

    def caption(self, top: float, text: str, colour: str = FAINT) -> float:
        """Small print as wide as the page. Returns where it ends."""
        lines = textwrap.wrap(text.strip(), int(self.width / 5.2), break_on_hyphens=False)
        for row, line in enumerate(lines):
            self.text(0, top + 10 + 15 * row, line, 11, color=colour)
        self.caption_end = top + 15 * len(lines)
        return self.caption_end

    @property
    def words(self) -> str:
        """All the text on it."""
        return "".join(text.get_text() for text in self.figure.findobj(Text))

    def save(self, form: str) -> bytes:
        buffer = io.BytesIO()
        self.figure.savefig(
            buffer, format=form, dpi=_DPI, bbox_inches="tight", pad_inches=0.08, metadata=_UNDATED.get(form)
        )
        if form != "svg":
            return buffer.getvalue()
        return re.sub(r'<g id="hint-(\d+)">', self._titled, buffer.getvalue().decode()).encode()

    def _titled(self, group: re.Match[str]) -> str:
        return f"<g><title>{html.escape(xml_safe(self._hints[int(group[1])]))}</title>"
