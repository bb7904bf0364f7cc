"""Compared with a pinned run: which edges a change of settings adds or removes."""

from copy import deepcopy
from dataclasses import replace

import streamlit as st

from pages.components.network.clickable import clickable_table
from pages.components.network.layered import marked_view
from pages.components.network.pairs import COLUMNS, ENDS, involving, with_standing
from pages.components.shared import state
from pages.components.shared.sidebar import rare_in_words
from pages.components.shared.widgets import plain
from pwgc_core import Result
from pwgc_core.export.analysis import Pin
from pwgc_core.figures.network.describe import CHANGE_PENS
from pwgc_core.inference.settings import Settings
from pwgc_core.scoring.changes import edge_changes
from pwgc_core.text import count, listing


def draw_pinned(result: Result, gene: str | None) -> None:
    work = state.workspace()

    def pin_this() -> None:
        names = list(result.data.names)
        tested = [names[source] for source in result.regulators], names
        work.scratch["pin"] = Pin(result.edges, work.settings, result.settings, deepcopy(work.preparation), *tested)

    pin = work.scratch.get("pin")
    if pin is None:
        st.markdown("Pin this result, then change a setting or the preparation to see which edges come and go.")
        st.button("Pin this result", icon=":material/keep:", type="primary", on_click=pin_this)
        return
    changes, differences = edge_changes(pin.edges, result, pin.sources, pin.targets), _differences(pin, result)
    with st.container(horizontal=True, vertical_alignment="center"):
        met = changes["change"].value_counts()
        kinds = [kind for kind in CHANGE_PENS if kind not in ("flipped", "untested") or kind in met]
        tally = listing([f"{met.get(kind, 0):,} {CHANGE_PENS[kind].label.lower()}" for kind in kinds])
        st.markdown(
            f"**{tally}** :gray[· {plain('; '.join(differences))}]"
            if differences
            else f"**{count(len(pin.edges), 'edge')} pinned.** Now change a setting in the sidebar.",
            width="stretch",
        )
        if differences and (_restored(pin, work.settings), pin.preparation) != (work.settings, work.preparation):
            hint = "Your regulators, prior network and forbidden or required pairs stay."
            st.button("Back to the pinned settings", help=hint, on_click=_restore, args=(pin,))
        st.button("Unpin", on_click=lambda: work.scratch.pop("pin", None))
    if pin.preparation.get("series") != work.preparation.get("series"):
        st.info("Networks from different series differ by chance alone. **Another condition** tests a difference.")
    picture, panel = st.columns([2.05, 1])
    with picture:
        marked_view(result, gene, "changes", changes=changes)
    changed = involving(changes[changes["change"] != "same"], gene).drop(columns="sign")
    if len(changed):
        with panel:
            clickable_table(
                with_standing(result, changed), changed[ENDS], "changed", rows=14, columns=COLUMNS | {"fate": "Now"}
            )
            st.caption("Click a row for the reason under the present settings.")


def _restored(pin: Pin, now: Settings) -> Settings:
    """The pinned settings, with the lists that the visitor has given: those are removed only where they are shown."""
    then = pin.chosen
    pairs = now if now.forbid or now.require else then  # both from one side, or a pair could be in both
    return replace(
        then,
        regulators=now.regulators or then.regulators,
        prior=now.prior or then.prior,
        forbid=pairs.forbid,
        require=pairs.require,
    )


def _restore(pin: Pin) -> None:
    work = state.workspace()
    work.settings, work.preparation = _restored(pin, work.settings), deepcopy(pin.preparation)


def _differences(pin: Pin, result: Result) -> list[str]:
    def words(settings: Settings) -> dict[str, str]:
        main = {"Method": settings.method_class.name, "Alpha": f"{settings.alpha:g}", "p_max": str(settings.p_max)}
        return main | rare_in_words(settings)

    before, now = words(pin.used), words(result.settings)
    found = [f"{name}: {before[name]} → {now[name]}" for name in before if before[name] != now[name]]
    others = {
        "other regulators": pin.used.regulators != result.settings.regulators,
        "another prior network": pin.used.prior != result.settings.prior,
        "other forbidden pairs": pin.used.forbid != result.settings.forbid,
        "other required edges": pin.used.require != result.settings.require,
        "another preparation": pin.preparation != state.workspace().preparation,
    }
    return found + [what for what, differs in others.items() if differs]
