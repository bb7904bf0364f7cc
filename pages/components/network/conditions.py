"""The Compare tab's view of another condition: which links differ between two conditions, or two files."""

from functools import partial

import streamlit as st

from pages.components.network.clickable import clickable_table
from pages.components.network.layered import layered_text, layered_view
from pages.components.network.pairs import COLUMNS, ENDS, involving, narrowed
from pages.components.network.sides import choose_sides
from pages.components.shared import state
from pages.components.shared.downloads import download_button, download_row
from pages.components.shared.prefetch import to_send
from pages.components.shared.shell import guarded
from pages.components.shared.widgets import is_dark, plain, plot_config, progress_bar, sentence
from pwgc_core import Result
from pwgc_core.conditions.result import Contrast
from pwgc_core.export.analysis import file_stem
from pwgc_core.export.conditions import contrast_bytes
from pwgc_core.export.formats import TABLE_FORMATS
from pwgc_core.figures.conditions.link import link_figure
from pwgc_core.figures.conditions.network import contrast_drawing
from pwgc_core.figures.print import PICTURE_FORMATS
from pwgc_core.notes import Note

_EFFECT_HELP = "How far the target moves, in standard deviations, after the source was one above its time course."
_VERDICT_HELP = (
    "Stronger: the link is weaker or absent on the other side. Opposite signs: it activates on one side and represses "
    "on the other. Shared: each side shows it on its own. Undecided: the data cannot tell."
)


def draw_conditions(_: Result, __: str | None) -> None:
    work = state.workspace()
    if not choose_sides():
        return
    key = "contrast", state.result_key(), repr(work.scratch["sides"]), work.scratch.get("second_token")
    with progress_bar() as progress:
        size = 4 * sum(values.nbytes for values in work.data.series)
        found = state.remember(key, lambda: state.analysis().contrast(progress=progress), size)
    # The sides have a gene set of their own, so the search is read here rather than through the page's result.
    wanted = work.scratch.get("gene")
    gene = wanted if wanted in found.data[0].names else None
    _draw_summary(found, gene)
    if wanted and gene is None:
        st.caption(plain(f"{wanted} is not among the compared genes, so all links are shown."))
    picture, panel = st.columns([1.35, 1])
    with picture:
        drawing = state.remember((key, gene), lambda: contrast_drawing(found, gene))
        layered_view(to_send(layered_text(drawing)), "contrast")
    with panel, st.container(gap="xsmall"):
        _draw_table(found, gene)
        st.caption(plain(f"Click a link or a row for both sides' series. {drawing.caption}"))
    asked = st.session_state.get("network_asked")
    if asked and asked in zip(found.edges["source"], found.edges["target"], strict=True):
        _link_dialog(found, *st.session_state.pop("network_asked"))


def _draw_summary(found: Contrast, gene: str | None) -> None:
    work = state.workspace()
    words, menus = st.columns([2.3, 1], vertical_alignment="center")
    words.markdown(f"**{plain(found.summary)}**")
    with menus, st.container(horizontal=True, horizontal_alignment="right", vertical_alignment="center"):
        with st.popover("How they were compared", type="tertiary"):
            # The remedies of a second file's notes name controls that only the first file has.
            of_file = {getattr(note, "code", "") for note in getattr(work.scratch.get("second_data"), "notes", ())}
            notes = [note for note in found.notes if note not in (*work.data.notes, *found.cautions)]
            notes = [note.text if isinstance(note, Note) and note.code in of_file else note for note in notes]
            st.markdown("\n".join(f"- {sentence(note)}" for note in notes))
        _draw_downloads(found, gene)
    if found.cautions:
        st.warning(" ".join(map(sentence, found.cautions)), icon=":material/search_off:")


def _draw_downloads(found: Contrast, gene: str | None) -> None:
    first, second = found.short_names(24)
    stem = "_".join(map(file_stem, (state.workspace().name, first, "vs", second)))
    with st.popover("Download", icon=":material/download:"):
        for label, forms in (("All links", TABLE_FORMATS), ("The figure", PICTURE_FORMATS)):
            with st.container(width=320), download_row(label):
                for form in forms:
                    build = partial(contrast_bytes, found, form, focus=gene)
                    download_button(build, f"{stem}.{form}", key=f"contrast_{form}")


def _draw_table(found: Contrast, gene: str | None) -> None:
    edges, short = involving(found.edges, gene), found.short_names(12)
    shown = narrowed(edges)[[*ENDS, "verdict", "effect_first", "effect_second", "q_value"]]
    number = st.column_config.NumberColumn
    columns = COLUMNS | {
        "verdict": st.column_config.TextColumn("Verdict", help=_VERDICT_HELP),
        "effect_first": number(short[0], format="%+.2f", help=_EFFECT_HELP),
        "effect_second": number(short[1], format="%+.2f", help=_EFFECT_HELP),
        "q_value": number("q", format="%.2g", help="The smallest alpha at which the two effects differ."),
    }
    if len(edges):
        shown = shown.assign(verdict=shown["verdict"].map(found.labels(12)))
        if "required" in edges:
            shown.loc[edges["required"], "verdict"] += " (required)"
        clickable_table(shown, edges[ENDS], "contrast_links", rows=11 - 3 * bool(found.cautions), columns=columns)
    else:
        st.info("There is no link to list.")


@st.dialog("One link on both sides", width=1000, position="right")
def _link_dialog(found: Contrast, source: str, target: str) -> None:
    with guarded():
        verdict = found.labels()[found.link(source, target).verdict]
        st.markdown(f"#### {plain(source)} → {plain(target)} :gray[· {plain(verdict)}]")
        st.markdown(plain(found.explain(source, target)))
        st.plotly_chart(link_figure(found, source, target, dark=is_dark()), theme=None, config=plot_config("link"))
        st.caption(
            "Each line is a replicate. On the right, each dot is a sample, less its side's time course, the target's "
            "own past and its other regulators; the slope is the effect, in standard deviations."
        )
