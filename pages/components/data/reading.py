"""How the file was read: one sentence, the guesses behind it, and a preview."""

from dataclasses import replace

import streamlit as st

from pages.components.data import changes
from pages.components.data.answers import draw_answers
from pages.components.data.corrections import draw_corrections, draw_remedies, needs_button
from pages.components.data.design import draw_design
from pages.components.data.parts import draw_parts
from pages.components.data.sheet import draw_sheet, needs_times
from pages.components.response.onward import lead_to_response
from pages.components.shared import state
from pages.components.shared.widgets import plain, refuse, sentence
from pwgc_core import Dataset, InputError
from pwgc_core.checks.data_health import DEMANDING, detectable_correlation
from pwgc_core.figures.data.preview import preview_html
from pwgc_core.inference.lags import largest_order
from pwgc_core.notes import Note, worded
from pwgc_core.workspace.editing import Workspace
from pwgc_core.workspace.inputs import Inputs

_MOST_NOTES = 6
_MOST_REREAD_CELLS = 2_000_000  # of a saved analysis, for its times to be corrected
_GENES_PER_SAMPLE = 20  # beyond this the table is a genome, and not a chosen set of genes


def draw_reading() -> bool:
    """Returns whether what is shown is the loaded data, and not a file that waits for a correction."""
    work, inputs = state.workspace(), state.workspace().shown
    has_files = bool(inputs.source.files)
    if inputs.error:
        _problem(inputs, inputs.error)
    else:
        size = work.data.describe("gene" if has_files else "variable")
        with st.container(gap="xxsmall"):
            changes.draw_undo(f"##### :green[:material/check_circle:] {plain(work.name)}: {size}")
        _notes(work.data.notes, has_files)
        if why := why_short(work.data):
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                st.info(f"{why}. You can still find what responds, and which regulators drive it.")
                lead_to_response("See what responds")
    if has_files and inputs.reading.preview:
        st.html(preview_html(replace(inputs.reading, samples=inputs.samples)))
    draw_parts(inputs)
    if not work.waiting:
        draw_design()
    is_small = sum(work.data.lengths) * len(work.data.names) <= _MOST_REREAD_CELLS
    if has_files or (is_small and "simulate" not in work.origin):
        draw_sheet(inputs)
    if has_files and (inputs.reading.form or "encoding" in inputs.wanted or inputs.source.options):
        draw_corrections(inputs)
    return not work.waiting


def why_short(data: Dataset) -> str:
    """Why these data suit the Response page better than a network, if they do."""
    genes = len(data.names)
    if not largest_order(data.lengths):
        return "These data have too few time points for Granger tests between genes"
    if genes > _GENES_PER_SAMPLE * sum(data.lengths) or detectable_correlation(data.lengths, genes) >= DEMANDING:
        return "With so few samples for this many genes, Granger tests between them will find few edges or none"
    return ""


def _notes(notes: list[str], has_files: bool) -> None:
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
    offers = [each for note in notes if isinstance(note, Note) for each in note.remedies if needs_button(each)]
    if offers and has_files:
        with st.container(horizontal=True):
            for number, remedy in enumerate(offers[:_MOST_NOTES]):
                st.button(plain(remedy.advice), key=f"offer_{number}", on_click=changes.follow, args=[remedy])


def _problem(inputs: Inputs, error: InputError) -> None:
    problem, choices, corrects = worded(error), inputs.answers, inputs.before is not None  # its controls follow at once
    if choices:
        lead = "Click the reading that is right" if len(choices) > 1 else "Click the reading if it is right"
        sheet = ", or give the times in the sample sheet below" if needs_times(inputs) else ""
        problem = f"{error.note.text} {lead}{sheet}."
    # A question for the person is no error.
    is_question = bool(choices) or needs_times(inputs)
    icon = ":material/help:" if is_question else ":material/error:"
    what = "is not loaded yet" if is_question else "was not loaded"
    if corrects:
        what = "needs an answer to be read that way" if choices else "cannot be read that way"
    refuse(f"**{plain(inputs.name)} {what}.** {plain(problem)}", mild=is_question, icon=icon, occasion=inputs.identity)
    if choices:
        draw_answers(inputs)
    else:
        draw_remedies(inputs)
    with st.container(horizontal=True, vertical_alignment="center"):
        work, files = state.workspace(), "these files" if sum(bool(p.file) for p in inputs.parts) > 1 else "this file"
        label = "Undo the change" if corrects else f"Discard {files}"
        st.button(label, on_click=changes.request, args=[Workspace.discard])
        st.caption(plain(work.waiting_words if corrects else f"Your earlier data are still loaded: {work.name}."))
