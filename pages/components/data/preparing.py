"""Changes of the preparation. One that cannot be carried out is refused, and the last one stays."""

from collections.abc import Callable
from typing import Any
from uuid import uuid4

from pages.components.shared import state
from pages.components.shared.widgets import refuse, sentence, tied
from pwgc_core import Dataset, InputError
from pwgc_core.preparation.groups import keeping_apart
from pwgc_core.preparation.timing import used_series


def draw_refusal(control: str | None = None) -> None:
    """Why the last choice was not carried out, if it was made with this `control`. None stands for any."""
    scratch = state.workspace().scratch
    if "refusal" in scratch and control in (None, scratch["refusal"][0]):
        _, why = scratch.pop("refusal")
        refuse(f"**That was not applied.** {sentence(why)}", mild=True, icon=None, occasion=uuid4())


def change(changes: dict[str, Any], control: str | None = None) -> None:
    """Set these keywords of `prepare`, unless it then fails."""
    work = state.workspace()
    used = used_series(work.data, state.preparation())
    if changes.get("resample") and len(used) < len(work.data.labels):
        changes = changes | {"series": used}  # or resampling would bring in the series with other steps
    merged = sorted((work.preparation | changes).items())
    keywords = {name: value for name, value in merged if value is not None and value is not False}
    keywords = keeping_apart(keywords, work.settings.regulators)
    try:
        state.prepared(keywords)
    except InputError as error:
        if prepared_or_read() is not work.data:  # or it failed before too, and may take several changes to mend
            work.scratch["refusal"] = control, error.note
            return
    work.preparation = keywords


def prepared_or_read() -> Dataset:
    """The data as read, if a correction has left a preparation that fails. Its controls must then still be drawn."""
    try:
        return state.prepared()
    except InputError:
        return state.workspace().data


def bound(name: str, value: Any, changes: Callable[[Any], dict[str, Any]] | None = None) -> dict[str, Any]:
    """Keywords that tie a widget to the workspace's preparation. A refusal of its last value is drawn above it."""
    draw_refusal(name)
    return tied(f"prepare_{name}", value, lambda new: change(changes(new) if changes else {name: new}, name))
