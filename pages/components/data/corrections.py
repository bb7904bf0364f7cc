"""A control for each guess that the reader makes."""

from typing import Any

import streamlit as st

from pages.components.data import uploads
from pages.components.data.uploads import Upload
from pwgc_core.figures.data.preview import ROLE_WORDS
from pwgc_core.notes import coded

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
_KEYWORDS = ("sheet", "layout", "header_row", "delimiter", "decimal", "missing", "duplicates", "suffix", "date_order")
_MOST_COLUMNS = 2000  # in the list; others can be typed


def draw_remedies(upload: Upload) -> None:
    """The controls that the reader's message points to."""
    named = _named(upload)
    for column, keyword in zip(st.columns(4), named, strict=False) if named else ():
        with column:
            _control(upload, keyword)


def draw_corrections(upload: Upload) -> None:
    """All the other controls, folded away."""
    wants_role = "roles" in upload.wanted and not upload.answers
    with st.expander("Correct how it was read", expanded=wants_role, icon=":material/tune:"):
        if upload.reading.roles or upload.reading.header:
            _role_controls(upload)
        keywords = [keyword for keyword in _keywords(upload) if keyword not in _named(upload)]
        for start in range(0, len(keywords), 5):
            for column, keyword in zip(st.columns(5), keywords[start : start + 5], strict=False):
                with column:
                    _control(upload, keyword)
        if upload.options:
            st.button("Undo all corrections", on_click=uploads.correct, kwargs=dict.fromkeys(upload.options))


def _keywords(upload: Upload) -> list[str]:
    absent = ("delimiter", "encoding") if upload.reading.sheets else ("sheet",)
    passes_midnight = "midnight" in (*upload.wanted, *upload.options) or coded(upload.reading.notes, "midnight")
    rare = ["midnight"] if passes_midnight else []
    return [keyword for keyword in (*_KEYWORDS, "time_from", *rare, "encoding") if keyword not in absent]


def _named(upload: Upload) -> list[str]:
    if upload.answers:  # these are chosen by their cards
        return []
    return [keyword for keyword in _keywords(upload) if keyword in upload.wanted][:4]


def _control(upload: Upload, keyword: str) -> None:
    key, given, guess = f"read_{keyword}", upload.options.get(keyword), upload.reading.guesses.get(keyword)

    def store() -> None:
        value = st.session_state[key]
        if keyword == "missing":
            value = [part.strip() for part in value.split(",") if part.strip()]
        changes = {keyword: None if value in ("", []) else value}
        # Roles name columns, which these keywords change.
        uploads.correct(**changes, **({"roles": None} if keyword in _KEYWORDS[:4] else {}))

    bound: dict[str, Any] = {"key": key, "on_change": store}
    if keyword == "header_row":
        st.session_state[key] = guess if given is None else given
        st.number_input("Header row", 0, value=None, help="The row's number in the file; 0 if there is none.", **bound)
    elif keyword == "time_from":
        st.session_state[key] = given or ""
        hint = "A heading of the sample sheet, or the time's place in the samples' names, with # for the number."
        st.text_input("The time is in", placeholder="ZT#, #h or a heading", help=hint, **bound)
    elif keyword == "missing":
        st.session_state[key] = ", ".join(given or ())
        st.text_input("Also a gap", placeholder="<LOD, -999", help="NA, NaN, empty cells and the like are.", **bound)
    else:
        label, words = _CHOICES.get(keyword) or ("Sheet", {name: name for name in upload.reading.sheets})
        words = {"": f"{words[guess]} (guessed)" if guess in words and not given else "Automatic"} | words
        st.session_state[key] = given or ""
        st.selectbox(label, words, format_func=words.__getitem__, **bound)


def _role_controls(upload: Upload) -> None:
    header, roles = upload.reading.header, upload.reading.roles
    left, right, _ = st.columns([2, 2, 1])
    column = left.selectbox(
        "Column",
        range(min(len(header), _MOST_COLUMNS)),
        format_func=lambda index: f"{index + 1}: {header[index]}",
        key=f"read_column_{hash(tuple(header))}",  # or it keeps showing the last file's heading
    )

    def store() -> None:
        role, given = st.session_state["read_role"], upload.options.get("roles", {})
        if role in ("name", "time", "sample"):  # only one column can be that
            given = {name: other for name, other in given.items() if other != role}
        uploads.correct(roles=given | {f"column {column + 1}": role})

    st.session_state["read_role"] = roles[column] if roles else None
    right.selectbox("Holds", ROLE_WORDS, format_func=ROLE_WORDS.__getitem__, key="read_role", on_change=store)
