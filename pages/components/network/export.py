"""The Export tab."""

from collections.abc import Iterable
from functools import partial
from statistics import fmean

import streamlit as st

from pages.components.checks import background
from pages.components.network.choices import drawing_options
from pages.components.shared import state
from pages.components.shared.downloads import download_button, download_row, lacking_glyphs
from pages.components.shared.stable_layout import release
from pages.components.shared.widgets import plain, sentence
from pwgc_core import Result
from pwgc_core.export.files import ZIPPED_PAIRS, export_bytes, file_name
from pwgc_core.export.findings import FIGURES, Findings
from pwgc_core.export.formats import TABLE_FORMATS
from pwgc_core.export.methods import methods_paragraph
from pwgc_core.export.script import files_needed, python_lines
from pwgc_core.export.tables import spreadsheet_warning
from pwgc_core.figures.print import PICTURE_FORMATS
from pwgc_core.text import count, listing

# A download is held in memory and shows no progress, so the app stops short of what the command line can write.
_MOST_PAIRS, _MOST_EXCEL_PAIRS = 20_000_000, 100_000


def draw_exports(result: Result, gene: str | None) -> None:
    """All downloads of the result. Figures and the report centre on the `gene`."""
    release("network")  # from here on, the Graph tab draws what these files hold
    widths = background.stability_if_run() if drawing_options().get("width") == "stability" else None
    # A copy of what the workspace holds now, since a download is built later and outside the session.
    findings = Findings(result, state.analysis(), gene, {"stability": widths})
    for column, (form, icon, words) in zip(
        st.columns(3),
        (
            ("html", "article", "One page to send: network, playable peeling, settings and methods. Opens offline."),
            ("pwgc", "save", "The data as read, your settings and the result. Reopen it on the Data page."),
            ("zip", "folder_zip", f"One zip of the files below, with the ranking's best {ZIPPED_PAIRS:,} pairs."),
        ),
        strict=True,
    ):
        with column, st.container(gap="xsmall"):
            _export_button(findings, "network", form, icon=f":material/{icon}:", width="stretch", type="primary")
            st.caption(words)
    tables, figures = st.columns(2)
    with tables, st.container(border=True, height="stretch", gap="xsmall"):
        _draw_tables(findings)
    with figures, st.container(border=True, height="stretch", gap="xsmall"):
        st.markdown("**Figures**" + ("" if findings.gene is None else f" :gray[round {plain(findings.gene)}]"))
        for figure in findings.figures:
            _row(findings, FIGURES[figure], figure, PICTURE_FORMATS)
        st.caption("SVG and PDF stay sharp and editable; PNG has 300 dpi. The Peeling page saves any of its steps.")
        if lacking := lacking_glyphs():
            st.warning(sentence(lacking), icon=":material/warning:")
    _draw_record(findings)


def _draw_tables(findings: Findings) -> None:
    st.markdown("**Tables and Cytoscape**")
    _row(findings, f"All {count(len(findings.edges), 'edge')}" if len(findings.edges) > 1 else "Edges", "network")
    if findings.gene is not None:
        _row(findings, f"Regulators and targets of {plain(findings.gene)}", "gene")
    _draw_ranking(findings)
    _row(findings, "Network for Cytoscape", "network", ("cx2", "graphml", "sif"))
    part = "" if findings.gene is None else f" It holds only the neighbourhood of {plain(findings.gene)}."
    st.caption(
        f"In Cytoscape choose File → Import → Network from File. CX2 keeps the picture's layout and style.{part}"
    )
    if warning := spreadsheet_warning(findings.result.data.names):
        st.caption(plain(warning))


def _draw_ranking(findings: Findings) -> None:
    pairs = findings.ranking_rows(None)
    if pairs > _MOST_EXCEL_PAIRS:
        _row(findings, f"Ranking: the best {_MOST_EXCEL_PAIRS:,} pairs", "ranking", top=_MOST_EXCEL_PAIRS)
    if pairs > _MOST_PAIRS:
        st.caption(f"For all {pairs:,} pairs, save the analysis and run `pwgc infer FILE.pwgc --ranking all.tsv`.")
    elif pairs > _MOST_EXCEL_PAIRS:
        size = pairs * (2 * fmean(map(len, findings.result.data.names)) + 28)
        _row(findings, f"All {pairs:,} pairs, about {size / 1e6:,.0f} MB", "ranking", ("csv", "tsv"))
    else:
        _row(findings, f"Ranking of all {count(pairs, 'pair')}", "ranking")


def _draw_record(findings: Findings) -> None:
    analysis, result = findings.analysis, findings.result
    with st.expander("Methods paragraph", icon=":material/edit_note:"):
        st.code(methods_paragraph(analysis, result), language=None, wrap_lines=True)
    with st.expander("Repeat it in Python", icon=":material/code:", expanded=True):
        lines = python_lines(analysis, result.settings)
        st.code(lines, language="python", wrap_lines=True, height=420 if lines.count("\n") > 30 else "content")
        with st.container(horizontal=True, vertical_alignment="center"):
            _export_button(findings, "network", "py", icon=":material/download:")
            if needed := files_needed(analysis):
                hint = " (press Save the analysis, above)" * (not analysis.origin)
                st.caption(plain(f"Run it in a folder that holds {listing(needed)}{hint}."))


def _row(
    findings: Findings, label: str, content: str, forms: Iterable[str] = TABLE_FORMATS, top: int | None = None
) -> None:
    with download_row(label):
        for form in forms:
            _export_button(findings, content, form, top)


def _export_button(findings: Findings, content: str, form: str, top: int | None = None, **look: object) -> None:
    build = partial(export_bytes, findings, content, form, top=top)
    key = f"export_{content}{'_top' * bool(top)}_{form}"
    download_button(build, file_name(findings, content, form, top=top), key=key, **look)
