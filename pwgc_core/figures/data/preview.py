"""The first rows of a file, with the role that each column was given."""

from html import escape

from pwgc_core.figures.style import shorten
from pwgc_core.tables import Reading

ROLE_WORDS = {
    "data": "Measurements",
    "name": "Gene names",
    "time": "Time",
    "replicate": "Replicate",
    "technical": "Technical replicate",
    "condition": "Condition",
    "sample": "Sample names",
    "ignore": "Not used",
}
_TINTS = {"data": "#1479C42E", "name": "#009E7340", "sample": "#009E7340", "ignore": "#7A808826"}
_DESIGN_TINT = "#E69F0045"
_ROWS, _MOST_OTHERS, _MOST_DATA = 4, 8, 8
_STYLE = """<style>
.pwgc-preview { overflow-x: auto; }
.pwgc-preview table { border-collapse: collapse; font-size: 0.85rem; white-space: pre; }
.pwgc-preview td, .pwgc-preview th { padding: 0.1rem 0.55rem; text-align: left; border: 1px solid #7A808833; }
.pwgc-preview .role { font-weight: 400; }
.pwgc-preview .unused { opacity: 0.55; }
</style>"""


def preview_html(reading: Reading) -> str:
    """A small table. Before roles are known, it shows the file's first cells as they are."""
    width = len(reading.header) or max(map(len, reading.preview))
    roles = reading.roles or [""] * width
    places = _places(reading)
    columns = _columns(roles, places)

    def line(tag: str, cells: list[str]) -> str:
        padded = cells + [""] * (width - len(cells))
        return "".join(
            f"<{tag}>…</{tag}>"
            if c is None
            else f'<{tag} class="{"unused" * (roles[c] == "ignore" or places.get(c) == "")}" '
            f'title="{escape(padded[c][:300])}">{escape(shorten(padded[c], 22))}</{tag}>'
            for c in columns
        )

    lines = []
    if reading.roles:
        noun = "Gene" if reading.guesses.get("layout") == "columns" else "Sample" if not _is_long(reading) else "Values"
        lines.append("".join(_role_cell(c, roles, places, noun) for c in columns))
    if reading.header:
        lines.append(line("th", reading.header))
    lines += [line("td", row) for row in reading.preview[: _ROWS if reading.roles else None]]
    return f'{_STYLE}<div class="pwgc-preview"><table>{"".join(f"<tr>{x}</tr>" for x in lines)}</table></div>'


def _is_long(reading: Reading) -> bool:
    return reading.guesses.get("layout") == "long"


def _places(reading: Reading) -> dict[int, str]:
    """With genes in rows, the time and series of each sample's column; empty for one that is left out."""
    data = [column for column, role in enumerate(reading.roles) if role == "data"]
    if reading.data is None or reading.guesses["layout"] != "rows" or len(data) != len(reading.samples):
        return {}
    several = len({condition for _, time, _, condition in reading.samples if time}) > 1
    places = {}
    for column, (_, time, replicate, condition) in zip(data, reading.samples, strict=True):
        parts = [condition * several, time if " " in time else f"time {time}", replicate and f"rep {replicate}"]
        places[column] = ", ".join(filter(None, parts)) if time else ""
    return places


def _columns(roles: list[str], places: dict[int, str]) -> list[int | None]:
    """The first few of each kind, and the last measured one. None stands for those in between."""
    data = [c for c, role in enumerate(roles) if role in ("data", "") and places.get(c) != ""]
    unused = [c for c, role in enumerate(roles) if role == "ignore" or places.get(c) == ""]
    others = [c for c, role in enumerate(roles) if role not in ("data", "", "ignore")][:_MOST_OTHERS]
    unused = unused[: 5 if not places or "" not in places.values() else 2]
    room = max(2, _MOST_DATA - len(unused) - len(others) + 1)
    columns: list[int | None] = []
    last = -1
    for column in sorted({*others, *unused, *data[:room], *data[-1:]}):
        columns += [None, column] if column > last + 1 else [column]
        last = column
    return columns + [None] * (last < len(roles) - 1)


def _role_cell(column: int | None, roles: list[str], places: dict[int, str], noun: str) -> str:
    if column is None:
        return "<td></td>"
    role = "ignore" if places.get(column) == "" else roles[column]
    words = places.get(column) or noun if role == "data" else ROLE_WORDS[role]
    return f'<th class="role" style="background: {_TINTS.get(role, _DESIGN_TINT)}">{escape(shorten(words, 26))}</th>'
