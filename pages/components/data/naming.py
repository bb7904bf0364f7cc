"""Gene names and gene sets: taking them from a drop, and correcting how they were read."""

from typing import Any

import streamlit as st

from pages.components.data import uploads
from pages.components.data.uploads import Upload
from pages.components.shared import state
from pages.components.shared.regulators import use_file
from pages.components.shared.widgets import plain
from pwgc_core.explanation.identity import gene_list
from pwgc_core.export.tables import csv_bytes
from pwgc_core.genes import synonyms_of
from pwgc_core.tables import Reading, explain_table
from pwgc_core.tables.annotation import annotate
from pwgc_core.tables.annotation.kinds import kind_of
from pwgc_core.tables.options import Options

_KEYWORDS = ("annotation", "id_column", "symbol_column", "gene_sets")


def offer(files: list[Any]) -> None:
    """Have dropped files read. Those about genes belong to the tables beside them, or else to the data in hand."""
    work, waiting = state.workspace(), state.workspace().scratch.get("waiting")
    names = [*work.data.names, *synonyms_of(work.data.names).found, *(_names_in(waiting.reading) if waiting else ())]
    kinds = [kind_of(file, names) for file in files]
    if "" in kinds and "data" in kinds:  # it may be about the genes of the table beside it
        names = _names_in(explain_table(files[kinds.index("data")]))
        kinds = [kind or kind_of(file, names) for file, kind in zip(files, kinds, strict=True)]
    if tables := [file for file, kind in zip(files, kinds, strict=True) if kind in ("data", "")]:
        uploads.offer(tables)
    _add({kind: file for file, kind in zip(files, kinds, strict=True) if kind not in ("data", "")})


def _names_in(reading: Reading) -> list[str]:
    """The genes of a table, or its first few if it cannot be read yet."""
    if reading.data:
        return reading.data.names
    is_named = reading.samples and "name" in reading.roles
    return [row[reading.roles.index("name")] for row in reading.preview] if is_named else []


def _add(files: dict[str, Any]) -> None:
    if regulators := files.pop("regulators", None):
        st.session_state["dropped_regulators"] = regulators
    if not files:
        return
    if uploads.shown():
        uploads.correct(**files, **dict.fromkeys(_KEYWORDS[1:3] if "annotation" in files else ()))
    else:  # a simulation, or a saved analysis without its files
        uploads.replace_data(annotate(state.workspace().data, Options(**files), Reading()), origin={})


def take_up_regulators() -> None:
    """Use a dropped list of regulators, once the files that came with it are loaded."""
    if "waiting" not in state.workspace().scratch and (file := st.session_state.pop("dropped_regulators", None)):
        use_file(file)
        st.rerun()


def draw_offer(upload: Upload) -> None:
    """One click to name the genes by a column of their own table."""
    if column := upload.reading.naming.offer:
        st.button(
            f"Name the genes by “{plain(column)}”",
            icon=":material/badge:",
            on_click=uploads.correct,
            kwargs={"symbol_column": column},
        )


def draw_naming(upload: Upload) -> None:
    """The files and columns behind the names, folded away."""
    options, reading = upload.options, upload.reading
    in_use = [plain(options[keyword].name) for keyword in ("annotation", "gene_sets") if keyword in options]
    title = "Gene names and gene sets" + (f" :gray[· {', '.join(in_use)}]" if in_use else "")
    with st.expander(title, expanded=bool(upload.wanted & set(_KEYWORDS)), icon=":material/badge:"):
        key = f"naming_file_{upload.identity}"

        def dropped() -> None:
            kinds = {kind_of(file, _names_in(reading)): file for file in st.session_state[key]}
            _add({"annotation" if kind in ("data", "") else kind: file for kind, file in kinds.items()})

        left, right = st.columns([3, 2], vertical_alignment="center")
        left.file_uploader(
            "Annotation or gene sets",
            accept_multiple_files=True,
            key=key,
            on_change=dropped,
            label_visibility="collapsed",
        )
        right.caption(
            "For symbols: a GEO platform file, GTF, GFF3, or any table of IDs and symbols, as from BioMart or SGD. "
            "For what targets have in common: gene sets in a .gmt file."
        )
        with st.container(horizontal=True, vertical_alignment="bottom"):
            if "annotation" in options and reading.naming.columns:
                _column(upload, "id_column", "IDs are in", reading.naming.columns)
            own = dict(list(reading.naming.own.items())[1:])
            if columns := reading.naming.columns if "annotation" in options else own:
                _column(upload, "symbol_column", "Symbols are in", columns)
            if reading.data and (data := reading.data).annotation:
                st.download_button(
                    "All names",
                    lambda: csv_bytes(gene_list(data)),
                    "genes.csv",
                    icon=":material/download:",
                    on_click="ignore",
                )
            if options.keys() & set(_KEYWORDS):
                st.button("Remove names and sets", on_click=uploads.correct, kwargs=dict.fromkeys(_KEYWORDS))
        if reading.data and reading.data.annotation:
            st.dataframe(gene_list(reading.data, reading.data.names[:4]), hide_index=True, row_height=28)


def _column(upload: Upload, keyword: str, label: str, columns: dict[str, list[str]]) -> None:
    key = f"naming_{keyword}"
    guess = upload.reading.guesses.get(keyword, upload.options.get(keyword))
    st.session_state[key] = guess if guess in columns else None
    examples = {heading: [cell[:20] for cell in cells[:200] if cell][:3] for heading, cells in columns.items()}
    st.selectbox(
        label,
        list(columns),
        index=None,
        format_func=lambda heading: f"{heading}: {', '.join(examples[heading])}…",
        width=300,
        key=key,
        on_change=lambda: uploads.correct(**{keyword: st.session_state[key]}),
    )
