"""Saved analyses and kept work of formats 1 and 2, as format 3.

Their datasets hold no design or scale, which `Dataset` works out as those releases did: from the labels and the values.
What a step of preparation had done is only in their notes' words. Of the result they hold only the edges.
"""

import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

import pandas as pd

from pwgc_core.dataset import Dataset
from pwgc_core.export.packing import KIND, Packer, Unpacker, typed
from pwgc_core.notes import Note
from pwgc_core.preparation.timing import chosen_series

_VERSION_1_SETTINGS = {"method": "pwgc", "alpha": 0.05, "test": "auto", "fdr": "auto", "bidirectional": "stronger"}
_RECORDED: dict[str, dict[str, Any]] = {
    "Pooled series with different time steps": {"pooled": True},
    "Scaled each sample to counts per million": {"scale": "levels"},
    "Took log2": {"scale": "logs"},
    **{opening: {"scale": "ratios"} for opening in ("Subtracted each variable's", "Took the change")},
}
_FLAGS = re.compile(r" \(--[a-z][^)]*\)")  # notes then named the command line's flags to everyone


def migrated(packed: dict[str, Any], unpacker: Unpacker) -> dict[str, Any]:
    """The unpacked description of an earlier format, as today's."""
    old = unpacker.unpack(_from_version_1(packed) if packed["version"] == 1 else packed)
    if (outcome := old["outcome"]) is not None:
        edges = pd.DataFrame(typed(outcome["edges"], list[tuple[str, str, int]]), columns=["source", "target", "sign"])
        outcome = outcome | {"edges": edges, "result": None}
    extras = {name: _upgraded(value) for name, value in typed(old["extras"], dict).items()}
    data = _upgraded(old["data"])
    with suppress(LookupError, TypeError, ValueError):  # malformed sides are passed over later
        in_use = set(chosen_series(typed(data, Dataset), old["preparation"]).labels)
        if any(
            labels and in_use.isdisjoint(labels) for labels in (extras["sides"][key] for key in ("first", "second"))
        ):
            extras["sides"] |= {"any_series": True}
    if old["preparation"].get("top_variable") and old["settings"].get("regulators"):
        # Listed regulators did not yet stay beside the most variable genes.
        old["preparation"]["regulators"] = old["preparation"].get("regulators") or []
    return old | {"data": data, "extras": extras, "outcome": outcome}


def _upgraded(data: Any) -> Any:
    """A dataset with the state that its notes recorded. Any other value stays as it is."""
    for note in data.notes if isinstance(data, Dataset) else ():
        for opening, state in _RECORDED.items():
            if note.startswith(opening):
                data = replace(data, **state)
    if isinstance(data, Dataset):
        data = replace(data, notes=[Note("saved_earlier", _FLAGS.sub("", note)) for note in data.notes])
    return data


def _from_version_1(old: dict[str, Any]) -> dict[str, Any]:
    """Version 1 had one data set, the known network as bare lists, and no source files or extras."""
    if (known := old["known"]) is not None:
        columns = [{"name": end, "type": "str", "cells": typed(known[end], list[str])} for end in ("source", "target")]
        if known["sign"] is not None:
            columns.append({"name": "sign", "type": "int64", "cells": typed(known["sign"], list[int])})
        known = known | {"edges": {KIND: "table", "columns": columns, "index": None}}
    data = {key: old["data"][key] for key in ("names", "labels", "times", "time_unit", "notes", "set_aside")}
    data["set_aside"] = Packer().pack(data["set_aside"])  # a gene may be called "$"
    return old | {
        "data": {KIND: "dataset", "values": "values.f64", **data},
        "source": None,
        "settings": _VERSION_1_SETTINGS | old["settings"],
        "known": known,
        "extras": {},
    }
