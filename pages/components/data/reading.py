"""How the file was read: one sentence, the guesses behind it, and a preview."""

from dataclasses import replace

import streamlit as st

from pages.components.data import uploads
from pages.components.data.answers import draw_answers
from pages.components.data.corrections import draw_corrections, draw_remedies
from pages.components.data.design import draw_design
from pages.components.data.naming import draw_naming, draw_offer
from pages.components.data.sheet import draw_sheet, needs_times, samples_in_use
from pages.components.response.onward import lead_to_response
from pages.components.shared import state
from pages.components.shared.widgets import plain, refuse, sentence
from pwgc_core import Dataset, InputError
from pwgc_core.checks.data_health import DEMANDING, detectable_correlation
from pwgc_core.figures.data.preview import preview_html
from pwgc_core.inference.lags import largest_order
from pwgc_core.notes import Note, worded

_MOST_NOTES = 6
_GENES_PER_SAMPLE = 20  # beyond this the table is a genome, and not a chosen set of genes


def draw_reading() -> bool:
    """Returns whether what is shown is the loaded data, and not a file that waits for a correction."""
    work, upload = state.workspace(), uploads.shown()
    error = upload.reading.error if upload else None
    if upload and error:
        _problem(upload, error)
    else:
        with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
            noun = "gene" if upload else "variable"
            st.markdown(f"##### :green[:material/check_circle:] {plain(work.name)}: {work.data.describe(noun)}")
            st.html(
                '<a href="#prepare" style="color: inherit; white-space: nowrap">Next: prepare ↓</a>', width="content"
            )
        _notes(work.data.notes)
        _draw_if_short(work.data)
    if upload:
        draw_offer(upload)
        if upload.reading.preview:
            st.html(preview_html(replace(upload.reading, samples=samples_in_use(upload))))
    if not error:
        draw_design()
    if upload:
        if upload.reading.samples or "pseudotime" in upload.options or needs_times(upload):
            draw_sheet(upload)
        if upload.reading.form or "encoding" in upload.wanted or upload.options:
            draw_corrections(upload)
        if not error or "annotation" in upload.options or "gene_sets" in upload.options:
            draw_naming(upload)
    return not error


def _draw_if_short(data: Dataset) -> None:
    genes = len(data.names)
    if not largest_order(data.lengths):
        words = "These data have too few time points for Granger tests between genes"
    elif genes > _GENES_PER_SAMPLE * sum(data.lengths) or detectable_correlation(data.lengths, genes) >= DEMANDING:
        words = "With so few samples for this many genes, Granger tests between them will find few edges or none"
    else:
        return
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.info(f"{words}. You can still find what responds, and which regulators drive it.")
        lead_to_response("See what responds")


def _notes(notes: list[str]) -> None:
    doubts = [note for note in notes if isinstance(note, Note) and note.severity == "warning"]
    # Only a doubt comes with its remedies. The controls below are at hand for the rest.
    lines = [plain(note.text if isinstance(note, Note) else note) for note in notes if note not in doubts[:_MOST_NOTES]]
    if lines:
        st.markdown(" ".join(lines[:_MOST_NOTES]))
    if more := lines[_MOST_NOTES:]:
        with st.expander(f"{len(more):,} more"):
            st.markdown("  \n".join(more[:200]))
    if doubts:
        st.markdown("  \n".join(f":orange[:material/warning:] {sentence(note)}" for note in doubts[:_MOST_NOTES]))


def _problem(upload: uploads.Upload, error: InputError) -> None:
    problem = worded(error)  # its controls follow at once
    if upload.answers:
        lead = "Click the reading that is right" if len(upload.answers) > 1 else "Click the reading if it is right"
        sheet = ", or give the times in the sample sheet below" if needs_times(upload) else ""
        problem = f"{error.note.text} {lead}{sheet}."
    # A question for the person is no error.
    is_question = bool(upload.answers) or needs_times(upload)
    icon = ":material/help:" if is_question else ":material/error:"
    what = "cannot be read that way" if upload.corrects else "is not loaded yet" if is_question else "was not loaded"
    refuse(f"**{plain(upload.name)} {what}.** {plain(problem)}", mild=is_question, icon=icon, occasion=upload.identity)
    if upload.answers:
        draw_answers(upload)
    else:
        draw_remedies(upload)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Undo the change" if upload.corrects else "Discard this file", on_click=uploads.discard)
        st.caption(f"Your earlier data are still loaded: {plain(state.workspace().name)}.")
