"""The Compare conditions tab: which links differ between two conditions, or two files."""

from functools import partial

import streamlit as st

from pages.components.network.clickable import clickable_table
from pages.components.network.layered import layered_text, layered_view
from pages.components.network.pairs import COLUMNS, ENDS, involving
from pages.components.network.sides import choose_sides
from pages.components.shared import state
from pages.components.shared.downloads import download_button, picture_buttons
from pages.components.shared.prefetch import to_send
from pages.components.shared.shell import guarded
from pages.components.shared.widgets import is_dark, plain, plot_config, progress_bar, sentence
from pwgc_core import Result
from pwgc_core.conditions.result import Contrast
from pwgc_core.export.analysis import file_stem
from pwgc_core.export.conditions import contrast_bytes
from pwgc_core.export.files import TABLE_FORMATS
from pwgc_core.figures.conditions.link import link_figure
from pwgc_core.figures.conditions.network import contrast_drawing
from pwgc_core.figures.style import shorten

_EFFECT_HELP = "How far the target moves, in standard deviations, after the source was one above its time course."
_VERDICT_HELP = (
    "A side's name: the link is present or clearly stronger there. Shared: each side shows it on its own. "
    "Undecided: the data cannot tell."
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
    _draw_summary(found)
    if wanted and gene is None:
        st.caption(plain(f"{wanted} is not among the compared genes, so all links are shown."))
    picture, panel = st.columns([1.35, 1])
    with picture:
        drawing = state.remember((key, gene), lambda: contrast_drawing(found, gene))
        layered_view(to_send(layered_text(drawing)), "contrast", around=310 + 95 * bool(found.caution))
    with panel, st.container(gap="xsmall"):
        _draw_table(found, gene)
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown("Figure", width="stretch")
            picture_buttons(drawing, "contrast", warn=False)
        st.caption(plain(f"Click a link or a row for both sides' series. {drawing.caption}"))
    asked = st.session_state.get("network_asked")
    if asked and asked in zip(found.edges["source"], found.edges["target"], strict=True):
        _link_dialog(found, *st.session_state.pop("network_asked"))


def _draw_summary(found: Contrast) -> None:
    first, second, shared, undecided = found.counts.values()
    one, other = map(plain, found.names)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            f"**{first:,} stronger in {one}, {second:,} in {other}, {shared:,} shared** "
            f":gray[· {undecided:,} undecided, among {len(found.data[0].names):,} variables]",
            width="stretch",
        )
        with st.popover("How they were compared", type="tertiary"):
            notes = [note for note in found.notes if note not in (*state.workspace().data.notes, found.caution)]
            st.markdown("\n".join(f"- {sentence(note)}" for note in notes))
    if found.caution:
        st.warning(sentence(found.caution), icon=":material/search_off:")


def _draw_table(found: Contrast, gene: str | None) -> None:
    edges, short = involving(found.edges, gene), [shorten(name, 12) for name in found.names]
    words = {"first": short[0], "second": short[1], "shared": "shared", "undecided": "undecided"}
    shown = edges[[*ENDS, "verdict", "effect_first", "effect_second", "q_value"]]
    number = st.column_config.NumberColumn
    columns = COLUMNS | {
        "verdict": st.column_config.TextColumn("Verdict", help=_VERDICT_HELP),
        "effect_first": number(short[0], format="%+.2f", help=_EFFECT_HELP),
        "effect_second": number(short[1], format="%+.2f", help=_EFFECT_HELP),
        "q_value": number("q", format="%.2g", help="The smallest alpha at which the two effects differ."),
    }
    if len(edges):
        shown = shown.assign(verdict=shown["verdict"].map(words))
        clickable_table(shown, edges[ENDS], "contrast_links", rows=10 - 3 * bool(found.caution), columns=columns)
    else:
        st.info("There is no link to list.")
    stem = "_".join(map(file_stem, (state.workspace().name, found.names[0], "vs", found.names[1])))
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.markdown("All links", width="stretch")
        for form in TABLE_FORMATS:
            download_button(partial(contrast_bytes, found, form), f"{stem}.{form}", key=f"contrast_{form}")


@st.dialog("One link on both sides", width=1000, position="right")
def _link_dialog(found: Contrast, source: str, target: str) -> None:
    with guarded():
        st.markdown(
            f"#### {plain(source)} → {plain(target)} :gray[· {plain(found.labels[found.link(source, target).verdict])}]"
        )
        st.markdown(plain(found.explain(source, target)))
        st.plotly_chart(link_figure(found, source, target, dark=is_dark()), theme=None, config=plot_config("link"))
        st.caption(
            "Each line is a replicate. On the right, each dot is a sample, less its side's time course, the target's "
            "own past and its other regulators; the slope is the effect, in standard deviations."
        )
