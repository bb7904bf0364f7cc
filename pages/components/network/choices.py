"""What the visitor has chosen on the Network page. It is kept with the data, so it outlives a change of page."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
import streamlit as st

from pages.components.shared import state
from pages.components.shared.widgets import progress_bar
from pwgc_core import Result, compare
from pwgc_core.scoring.comparison import Comparison


def kept(name: str, default: Any, within: dict[str, Any] | None = None) -> dict[str, Any]:
    """Keywords that tie a widget to `name` in the workspace's scratch, or in a dict `within` it.

    With a `default` of None, a tab that reconnects to a restarted app stays as it is.
    """
    store, key = state.workspace().scratch if within is None else within, f"network_{name}"
    if name in store or default is not None:
        st.session_state[key] = store.get(name, default)
    return {"key": key, "on_change": lambda: store.update({name: st.session_state[key]})}


def switch(
    label: str, name: str, options: Sequence[str] | Mapping[str, str], usual: str = "", within: dict | None = None
) -> str:
    """One of a few `options`, which may map to their labels, `kept` as `name`. At first the `usual` or first one."""
    words = options if isinstance(options, Mapping) else {option: option for option in options}
    memory = kept(name, usual or next(iter(words)), within)
    return st.segmented_control(
        label, list(words), format_func=words.__getitem__, required=True, label_visibility="collapsed", **memory
    )


def drawing_options() -> dict[str, Any]:
    """How the visitor wants the network drawn. It is saved with the analysis."""
    return state.workspace().scratch.setdefault("drawing", {})


def rank(result: Result) -> None:
    """Compute the ranking with a progress bar, unless that is done or the method needs no matrix of scores."""
    if not result.graded:
        with progress_bar() as progress:
            result.rank(progress)


def pick(*names: str) -> None:
    """Act on a click: one name chooses that gene, and two ask for the inspector."""
    if len(names) == 1:
        state.workspace().scratch["gene"] = names[0]
    else:
        st.session_state["network_asked"] = names


def comparison(result: Result) -> Comparison | None:
    """The result judged by the known network, if there is one."""
    work = state.workspace()
    known, named_only = work.known, work.scratch.get("named_only", False)
    if known is None:
        return None
    key = "comparison", state.result_key(), int(pd.util.hash_pandas_object(known).sum()), named_only
    return state.remember(key, lambda: compare(result, known, named_only=named_only), 13 * len(result.data.names) ** 2)
