"""What the lessons and the sandbox both show."""

from html import escape
from typing import Any
from urllib.parse import urlencode

import pandas as pd
import streamlit as st

from pages.components.shared.internals import MARKDOWN, keyed, wrapper
from pages.components.shared.player import show_player
from pages.components.shared.shell import guarded
from pwgc_core.figures.learn.story import recovery_story
from pwgc_core.figures.style import VERDICT_MARKS
from pwgc_core.theory.lessons import Knob
from pwgc_core.theory.sentences import Remark
from pwgc_core.theory.study import Study
from pwgc_core.theory.wiring import Wiring

STYLE = f"""<style>
.learn-panels {{ display: grid; grid-template-columns: repeat(auto-fit, minmax(12em, 1fr)); gap: 1em; }}
.learn-panels figure {{ display: flex; flex-direction: column; margin: 0; padding: 0.5em 0.6em 0.4em;
  border-radius: 0.7em; background: color-mix(in srgb, currentColor 4.5%, transparent); text-align: center; }}
.learn-panels figcaption {{ line-height: 1.25; }}
.learn-panels figcaption b {{ display: block; font-size: 1.2em; }}
.learn-panels figure > svg, .learn-empty {{ width: 100%;
  height: var(--picture, clamp(180px, 72vh - 305px, 520px)); }}
.learn-empty {{ display: grid; place-items: center; padding: 1em; opacity: 0.6; }}
.learn-key {{ display: flex; flex-wrap: wrap; justify-content: center; gap: 0 0.8em; min-height: 1.5em;
  font-size: 0.9em; }}
.learn-key span {{ display: flex; align-items: center; gap: 0.3em; }}
.learn-panels, .learn-idea, .learn-remark {{ font-size: clamp(15px, 0.6vw + 7px, 20px); }}
.learn-idea {{ margin: 0; font-size: clamp(16px, 0.7vw + 7px, 22px); line-height: 1.35; }}
.learn-remark {{ margin: 0 0 0.5em; padding: 0.35em 0.7em; border-left: 5px solid var(--tone); border-radius: 0.4em;
  background: color-mix(in srgb, var(--tone) 11%, transparent); line-height: 1.3; }}
{keyed("learn_heading")} {{ margin: 0.45rem 0 -0.4rem; }}
{wrapper(keyed("learn_outcome"))} {{ position: sticky; top: 3.75rem; z-index: 2; backdrop-filter: blur(60px); }}
{keyed("learn_outcome")} {{ --picture: clamp(170px, 100vh - 570px, 480px); }}
{keyed("learn_tools")} {{ margin-right: 1rem; }}
{keyed("learn_plots")} [role="tab"] {{ height: 1.8rem; }}
{keyed("learn_plots")} [role="tabpanel"] {{ padding-top: 0.3rem; }}
{keyed("learn_heading")} h3 {{ padding: 0; }}
{MARKDOWN}:has(.learn-panels) {{ margin-bottom: 0; }}
</style>"""
_TONES = {True: VERDICT_MARKS["right"][1], False: VERDICT_MARKS["wrong"][1], None: VERDICT_MARKS["missed"][1]}


def show_idea(text: str) -> None:
    st.html(f'<p class="learn-idea">{escape(text)}</p>')


def show_panels(html: str) -> None:
    st.markdown(html, unsafe_allow_html=True)  # st.html would strip the SVG


def show_remarks(*remarks: Remark) -> None:
    st.html(
        "".join(
            f'<p class="learn-remark" style="--tone:{_TONES[good]}"><b>{escape(headline)}</b> {escape(text)}</p>'
            for headline, text, good in remarks
        )
    )


def draw_knob(lesson: str, knob: Knob) -> Any:
    key = f"learn_{lesson}_{knob.name}"
    st.session_state.setdefault(key, knob.start)
    shared: dict[str, Any] = {"format_func": knob.word, "key": key, "persist_state": "session"}
    if knob.words:
        return st.segmented_control(knob.label, knob.values, required=True, **shared)
    return st.select_slider(knob.label, knob.values, **shared)


def offer_more(name: str, settings: dict[str, str], study: Study | None, *, replay: bool = True) -> None:
    """A menu of Algorithm 1 step by step, the numbers behind the pictures, and a link to these `settings`."""
    st.session_state["learn_shown"] = name, settings
    offered = {"Step by step": study and study.recovery and replay, "Numbers": study, "Link": True}
    chosen = st.menu_button("More", [label for label, is_possible in offered.items() if is_possible], type="tertiary")
    if chosen == "Link":
        _link({"lesson": name} | settings)
    elif study and chosen == "Numbers":
        _numbers(study)
    elif study and chosen:
        _replay(study.wiring)


@st.dialog("A link to this page", width="medium")
def _link(query: dict[str, str]) -> None:
    st.markdown("This opens the page as it is set now, on any computer that runs pwgc at the same port.")
    st.code(f"{st.context.url or ''}?{urlencode(query, safe=':,')}", language=None, wrap_lines=True)


@st.dialog("The system and its pairwise relations", width="medium")
def _numbers(study: Study) -> None:
    st.code("\n".join(study.wiring.equations()), language=None)
    st.markdown(
        f"Each noise is independent, with variance 1. The table gives the {'exact' if study.recovery else 'estimated'} "
        "**ln(ξ target / ξ pair)**: the error variance of predicting the target from its own past, over that when the "
        "source's past is known too. The percentages in the pictures are 1 − exp(−value)."
    )
    names = study.wiring.names
    cells = [[f"{value:.6f}" if value >= 1e-6 else f"{value:.1g}" for value in row] for row in study.values]
    st.table(pd.DataFrame(cells, [f"Source {name}" for name in names], [f"Target {name}" for name in names]))


@st.dialog("Algorithm 1, step by step", width="large")
def _replay(wiring: Wiring) -> None:
    with guarded():
        height = "max(480px, 100vh - 190px)"
        show_player(recovery_story(wiring), key="learn_replay", height=height, subject=repr(wiring))
