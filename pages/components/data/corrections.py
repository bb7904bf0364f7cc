"""A control for each guess that the reader makes."""

from functools import partial
from typing import Any

import streamlit as st

from pages.components.data import changes
from pwgc_core.explanation.identity import gene_list
from pwgc_core.export.analysis import Part
from pwgc_core.export.tables import csv_bytes
from pwgc_core.figures.data.preview import ROLE_WORDS
from pwgc_core.notes import ANY, Remedy, coded
from pwgc_core.tables.options import Options, Reading
from pwgc_core.workspace.inputs import Inputs

# Keyword of `read_table`: its label, and the words for its choices.
_CHOICES: dict[str, tuple[str, dict[str, str]]] = {
    "layout": ("Layout", {"rows": "Genes in rows", "columns": "Genes in columns", "long": "One row for each value"}),
    "delimiter": ("Delimiter", {name: name.title() for name in ("tab", "comma", "semicolon", "pipe", "space")}),
    "decimal": ("Decimal mark", {"point": "Point: 1.5", "comma": "Comma: 1,5"}),
    "duplicates": ("Repeated names", {"keep": "Keep apart", "mean": "Average them", "sum": "Add them up"}),
    "suffix": ("A heading like X0.1 is", {"repeat": "A repeat of time 0", "decimal": "Time 0.1"}),
    "date_order": ("A date like 01/02/2024 is", {"dmy": "1 February", "mdy": "January 2"}),
    "midnight": ("Hours like 18, 21, 0, 3", {"continue": "Run into the next day", "sort": "Are sorted by value"}),
    "encoding": (
        "Text encoding",
        {
            "utf-8": "UTF-8",
            "utf-16": "UTF-16",
            "cp1252": "Western (Windows)",
            "mac_roman": "Western (old Mac)",
            "cp1250": "Central European",
            "cp1251": "Cyrillic",
            "cp1253": "Greek",
            "gb18030": "Chinese",
            "cp932": "Japanese",
            "cp949": "Korean",
        },
    ),
}
# Keyword: its label, an example and a hint.
_TEXTS = {
    "missing": ("Also a gap", "<LOD, -999", "NA, NaN, empty cells and the like are."),
    "time_from": (
        "The time is in",
        "ZT#, #h or a heading",
        "A heading of the sample sheet, or the time's place in the samples' names, with # for the number.",
    ),
}
_NUMBERS = {
    "header_row": ("Header row", "The row's number in the file; 0 if there is none."),
    "bins": ("Steps in each branch", "Neighbouring cells are averaged into this many steps. 0 keeps every cell."),
}
_MOST_COLUMNS = 2000  # in the list
_NAMING = {"id_column": "IDs are in", "symbol_column": "Symbols are in"}
_SHAPING = ("sheet", "layout", "header_row", "delimiter")  # these change the columns, and so end any roles
_KEYWORDS = (*_SHAPING, "decimal", "missing", "duplicates", "suffix", "date_order")


def draw_remedies(inputs: Inputs) -> None:
    """The controls that the reader's message points to."""
    _controls(inputs, _named(inputs))


def draw_corrections(inputs: Inputs) -> None:
    """All the other controls, folded away."""
    wants_role = "roles" in inputs.wanted and not inputs.answers
    with st.expander("Correct how it was read", expanded=wants_role, icon=":material/tune:"):
        if inputs.reading.roles or inputs.reading.header:
            _role_controls(inputs)
        _controls(inputs, [keyword for keyword in _keywords(inputs) if keyword not in _named(inputs)])
        if not inputs.last("annotation") and len(own := inputs.reading.naming.own) > 1:
            _column("symbol_column", dict(list(own.items())[1:]), None)


def draw_naming(inputs: Inputs, annotation: Part) -> None:
    """The columns that an annotation's names come from, and all those names."""
    reading = inputs.recipe.derived.namings.get(annotation, Reading())
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for keyword in ["symbol_column"] if annotation.file is None else _NAMING:
            if reading.naming.columns:
                _column(keyword, reading.naming.columns, reading.guesses.get(keyword))
        if (data := inputs.data) and data.annotation:
            st.download_button("All names", lambda: csv_bytes(gene_list(data)), "genes.csv", on_click="ignore")


def needs_button(remedy: Remedy) -> bool:
    """Whether a note offers another reading that no control here gives."""
    own = {*_KEYWORDS, *_CHOICES, *_TEXTS, "roles", "scale", "file_order"}
    return bool(remedy.options.keys() & vars(Options()).keys() - own) and ANY not in remedy.options.values()


def _keywords(inputs: Inputs) -> list[str]:
    reading = inputs.reading
    absent = ("delimiter", "encoding") if reading.sheets else ("sheet",)
    passes_midnight = "midnight" in (*inputs.wanted, *inputs.source.options) or coded(reading.notes, "midnight")
    rare = ["midnight"] if passes_midnight else []
    return [keyword for keyword in (*_KEYWORDS, "time_from", *rare, "encoding") if keyword not in absent]


def _named(inputs: Inputs) -> list[str]:
    if inputs.answers:  # these are chosen by their cards
        return []
    return [keyword for keyword in _keywords(inputs) if keyword in inputs.wanted]


def _controls(inputs: Inputs, keywords: list[str]) -> None:
    for start in range(0, len(keywords), 5):
        for column, keyword in zip(st.columns(5), keywords[start : start + 5], strict=False):
            with column:
                draw_control(inputs, keyword)


def draw_control(inputs: Inputs, keyword: str) -> None:
    given, guess = inputs.source.options.get(keyword), inputs.reading.guesses.get(keyword)

    def keywords(value: Any) -> dict[str, Any]:
        if keyword == "missing":
            value = [part.strip() for part in value.split(",") if part.strip()]
        roles = {"roles": None} if keyword in _SHAPING else {}
        return {keyword: None if value in ("", []) else value, **roles}

    bound = partial(changes.correcting, keyword, keywords=keywords)
    if keyword in _NUMBERS:
        label, hint = _NUMBERS[keyword]
        st.number_input(label, 0, value=None, help=hint, **bound(guess if given is None else given))
    elif keyword in _TEXTS:
        label, example, hint = _TEXTS[keyword]
        text = ", ".join(given) if isinstance(given, list) else given or ""
        st.text_input(label, placeholder=example, help=hint, **bound(text))
    else:
        label, words = _CHOICES.get(keyword) or ("Sheet", {name: name for name in inputs.reading.sheets})
        words = {"": f"{words[guess]} (guessed)" if guess in words and not given else "Automatic"} | words
        st.selectbox(label, words, format_func=words.__getitem__, **bound(given if given in list(words) else ""))


def _role_controls(inputs: Inputs) -> None:
    header, roles = inputs.reading.header, inputs.reading.roles
    left, right, _ = st.columns([2, 2, 1])
    column = left.selectbox(
        "Column",
        range(min(len(header), _MOST_COLUMNS)),
        format_func=lambda index: f"{index + 1}: {header[index]}",
        key=f"read_column_{hash(tuple(header))}",  # or it keeps showing the last file's heading
    )

    def keywords(role: str) -> dict[str, Any]:
        given = inputs.roles
        if role in ("name", "time", "sample"):  # only one column can be that
            given = {name: other for name, other in given.items() if other != role}
        return {"roles": given | {f"column {column + 1}": role}}

    bound = changes.correcting("role", roles[column] if roles else None, keywords)
    right.selectbox("Holds", ROLE_WORDS, format_func=ROLE_WORDS.__getitem__, **bound)


def _column(keyword: str, columns: dict[str, list[str]], guess: str | None) -> None:
    examples = {heading: [cell[:20] for cell in cells[:200] if cell][:3] for heading, cells in columns.items()}
    st.selectbox(
        _NAMING[keyword],
        list(columns),
        index=None,
        format_func=lambda heading: f"{heading}: {', '.join(examples[heading])}…",
        width=300,
        **changes.correcting(keyword, guess if guess in columns else None),
    )
