"""What if a pair were forbidden, or required? The actions for a pair, the list of choices, and what one changed."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from uuid import uuid4

import streamlit as st

from pages.components.shared import state
from pages.components.shared.widgets import plain, refuse, sentence
from pwgc_core import InputError, Result
from pwgc_core.figures.style import short_labels
from pwgc_core.inference.choices import NamePair
from pwgc_core.inference.knowledge import Knowledge, require_usable
from pwgc_core.inference.peeling.paths import Ends, as_pairs
from pwgc_core.inference.settings import Settings
from pwgc_core.text import arrows, count, listing

# For each fate that the user can give: the button that gives it, the one that takes it back, and their icon.
_ACTIONS = {
    "forbidden": ("Forbid", "Stop forbidding", ":material/block:"),
    "required": ("Require", "Stop requiring", ":material/push_pin:"),
}
_ROWS_IN_SIGHT, _MOST_ROWS = 6, 200


@dataclass(frozen=True)
class Change:
    """What a change of choices did: the `pair` chosen or cleared, and the edges `gained` and `lost`."""

    title: str
    text: str
    pair: NamePair
    gained: list[NamePair]
    lost: list[NamePair]
    id: str = field(default_factory=lambda: uuid4().hex)


@dataclass(frozen=True)
class _Seen:
    """The last result that a page showed. `subject` is all that it depends on but the `choices`."""

    subject: Hashable
    choices: dict[NamePair, str]
    edges: Ends
    change: Change | None


def _choices(settings: Settings) -> dict[NamePair, str]:
    return dict.fromkeys(settings.require, "required") | dict.fromkeys(settings.forbid, "forbidden")


def _with(settings: Settings, choices: dict[NamePair, str]) -> Settings:
    forbid, require = (tuple(pair for pair in choices if choices[pair] == fate) for fate in _ACTIONS)
    return replace(settings, forbid=forbid, require=require)


def choose(source: str, target: str, fate: str | None) -> None:
    """Make a pair "forbidden" or "required", or with None leave it to the data. An `InputError` changes nothing."""
    work = state.workspace()
    choices = {pair: each for pair, each in _choices(work.settings).items() if pair != (source, target)}
    settings = _with(work.settings, choices | {(source, target): fate} if fate else choices)
    if fate:
        data = state.prepared()
        require_usable(settings, data, Knowledge.of(work.settings, data).idle.keys() - {(source, target)})
    work.settings = settings


def draw_pair_actions(source: str, target: str) -> None:
    """A button to forbid the pair and one to require it, or to take that back. A choice redraws the whole page."""
    present = _choices(state.workspace().settings).get((source, target))
    for fate, (do, undo, icon) in _ACTIONS.items():
        if st.button(undo if fate == present else do, key=f"what_if_{fate}", icon=icon):
            try:
                choose(source, target, None if fate == present else fate)
            except InputError as error:
                refuse(sentence(error))
            else:
                st.rerun()


def draw_choices() -> None:
    """The one list of the choices, if there are any. A click clears one."""
    work = state.workspace()
    if not (choices := _choices(work.settings)):
        return
    try:
        idle = Knowledge.of(work.settings, state.prepared()).idle
    except InputError:  # the page says why
        idle = {}
    rows = [
        (f"{plain(arrows(short_labels(pair)))} :gray[{fate}{', not in force' * (pair in idle)}]", {pair})
        for pair, fate in list(choices.items())[:_MOST_ROWS]
    ]
    rows = [(f"Clear all {len(choices):,}", set(choices)), *rows] if len(rows) > 2 else rows

    def clear(pairs: set[NamePair]) -> None:
        work.settings = _with(work.settings, {p: fate for p, fate in _choices(work.settings).items() if p not in pairs})

    with st.container(key="choices", gap=None, border=True, height=260 if len(rows) > _ROWS_IN_SIGHT else "content"):
        st.markdown("**Your choices**")
        for label, pairs in rows:
            key = f"clear_{next(iter(pairs))}" if len(pairs) == 1 else "clear_all"
            st.button(label, key, icon=":material/close:", type="tertiary", on_click=clear, args=(pairs,))


def last_change(result: Result) -> Change | None:
    """What the choices did, if they are all that parts the current `result` from the one shown before it."""
    work, seen = state.workspace(), st.session_state.get("what_if_seen")
    subject, choices = (work.token, repr(work.preparation), _with(work.settings, {})), _choices(work.settings)
    change = None
    if seen and seen.subject == subject:
        change = seen.change if seen.choices == choices else _change(seen, choices, result)
    st.session_state["what_if_seen"] = _Seen(subject, choices, (result.sources, result.targets), change)
    return change


def _change(seen: _Seen, choices: dict[NamePair, str], result: Result) -> Change:
    pair, *others = (pair for pair in seen.choices | choices if seen.choices.get(pair) != choices.get(pair))
    title = f"{arrows(pair)} is {choices.get(pair) or f'no longer {seen.choices[pair]}'}"
    names, before, now = result.data.names, set(as_pairs(seen.edges)), set(as_pairs((result.sources, result.targets)))
    gained, lost = ([(names[a], names[b]) for a, b in sorted(edges)] for edges in (now - before, before - now))
    parts = [
        f"{verb} {listing([arrows(edge) for edge in edges], 3)}"
        for verb, edges in (("loses", lost), ("gains", gained))
        if edges
    ]
    text = f"The network {'; it '.join(parts)}." if parts else "The edges stay as they were."
    return Change(f"{count(1 + len(others), 'choice')} changed" if others else title, text, pair, gained, lost)
