"""A saved analysis: a zip of one JSON description and the raw numbers. docs/exports.md gives the format.

Every later release must open version 1. So each option is written out, default or not; an option that is added
later must default to the old behaviour; and one that is renamed or changes its meaning needs a new version.
"""

import io
import json
import lzma
import os
import zipfile
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields, replace
from typing import Any, get_args, get_origin, get_type_hints

import numpy as np
import pandas as pd

from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.export.analysis import (
    PREPARATION_DEFAULTS,
    SOFTWARE,
    Analysis,
    Outcome,
    chosen_preparation,
    signed_edges,
)
from pwgc_core.inference.pairwise.all_pairs import choose_order, choose_test
from pwgc_core.inference.pairwise.threshold import choose_rule
from pwgc_core.inference.result import Result
from pwgc_core.inference.settings import CHOICES, Settings
from pwgc_core.preparation import prepare
from pwgc_core.tables.containers.limits import MAX_CELLS
from pwgc_core.tables.options import Source

FORMAT, VERSION, SUFFIX = "pwgc-analysis", 1, ".pwgc"
_DESCRIPTION, _VALUES = "analysis.json", "values.f64"
DATA_KEYS = "names", "labels", "times", "time_unit", "notes", "set_aside"
# Once unpacked. They are checked on saving too, so that no file is written that cannot be opened.
MOST_BYTES = {_DESCRIPTION: 2**28, _VALUES: 8 * MAX_CELLS}
# What zipfile, json and our own checks raise on a file that is cut short or was edited.
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError),
    *(LookupError, ValueError, TypeError, RuntimeError, OverflowError),
)


class _Refused(InputError):
    """A sound file that this release cannot open."""


def analysis_bytes(analysis: Analysis, result: Result) -> bytes:
    """The saved file of `analysis`, which gave `result`."""
    data, known, used = analysis.data, analysis.known, result.settings
    description = {
        "format": FORMAT,
        "version": VERSION,
        "written_by": SOFTWARE,
        "name": analysis.name,
        "data": {key: getattr(data, key) for key in DATA_KEYS},
        "preparation": PREPARATION_DEFAULTS | analysis.preparation,
        "settings": asdict(Settings(**analysis.settings)),
        "known": None if known is None else _known_part(analysis, known),
        "outcome": {
            "lengths": result.data.lengths,
            **{key: getattr(used, key) for key in ("test", "p_max", "fdr")},
            "edges": signed_edges(result),
        },
    }
    members = {
        _DESCRIPTION: json.dumps(description, default=lambda array: array.tolist()).encode(),
        _VALUES: np.concatenate(data.series).astype("<f8", copy=False).tobytes(),
    }
    for name, content in members.items():
        _check_size(name, len(content), "Save an analysis of fewer variables.")
    return zip_bytes(members)


def zip_bytes(members: Mapping[str, bytes]) -> bytes:
    """An archive that holds no dates, so that the same content gives the same bytes."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED, 1)
    return buffer.getvalue()


def _known_part(analysis: Analysis, known: pd.DataFrame) -> dict[str, Any]:
    return {
        "name": analysis.known_name,
        "named_only": analysis.named_only,
        **{end: known[end].astype(str).tolist() for end in ("source", "target")},
        "sign": [int(sign) if sign in (1, -1) else 0 for sign in known["sign"]] if "sign" in known else None,
    }


def is_saved_analysis(path: str | os.PathLike[str]) -> bool:
    """Whether a file is meant as a saved analysis, by its extension or by its first member."""
    if os.fspath(path).lower().endswith(SUFFIX):
        return True
    if not os.path.isfile(path):  # a pipe can be read only once
        return False
    with open(path, "rb") as file:
        start = file.read(64)
    return start.startswith(b"PK") and _DESCRIPTION.encode() in start


def load_analysis(source: Source) -> Analysis:
    """Read a saved analysis from a path or binary file.

    It has `name`, `data` (as read), `preparation` and `settings` (the keywords for `prepare` and `infer`),
    `known` (a network, or None), `known_name` and `named_only`.

    Raises:
        InputError: If the file is damaged, too large, of another kind, or from a newer pwgc.
    """
    if isinstance(source, str | os.PathLike) and not os.path.isfile(source):
        raise InputError(f"Could not open {source}: there is no such file. Check the path.")
    if not isinstance(source, str | os.PathLike) and not hasattr(source, "seek"):
        raise InputError("load_analysis needs a path or a binary file.")
    try:
        with zipfile.ZipFile(source) as archive:
            _refuse_bundle(archive.namelist())
            description = json.loads(_member(archive, _DESCRIPTION))
            _check_version(description)
            return _analysis(description, _member(archive, _VALUES))
    except _Refused as refusal:
        raise InputError(str(refusal)) from None
    except PermissionError:
        raise InputError(f"Could not open {source}: permission denied. Check who may read it.") from None
    except _DAMAGE:
        raise InputError(
            "The file is not a saved pwgc analysis, or it is damaged or cut short. "
            "Copy or save it again; if it is a table of measurements, load it as data instead."
        ) from None


def _refuse_bundle(members: list[str]) -> None:
    inner = [name for name in members if name.endswith(SUFFIX)]
    if inner and _DESCRIPTION not in members:
        raise _Refused(f"This archive holds the saved analysis among other files. Unpack it, and open {inner[0]:.80}.")


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    size = archive.getinfo(name).file_size
    _check_size(name, size, "It was not written by pwgc, or is damaged: save it again.")
    with archive.open(name) as member:
        return member.read(size + 1)  # never more than it declares


def _check_size(name: str, size: int, remedy: str) -> None:
    if size > MOST_BYTES[name]:
        raise _Refused(
            f"The saved analysis is too large: its {name} takes {size / 1e6:,.0f} MB, "
            f"and the limit is {MOST_BYTES[name] / 1e6:,.0f} MB. {remedy}"
        )


def _check_version(description: dict[str, Any]) -> None:
    def too_new(what: str) -> _Refused:
        return _Refused(f"The analysis was saved by a newer pwgc: {what}. Update pwgc to open it.")

    if description["format"] != FORMAT or _typed(description["version"], int) < 1:
        raise ValueError("format")
    if description["version"] > VERSION:
        raise too_new(f"its format is version {description['version']}, and {SOFTWARE} reads up to {VERSION}")
    # Ignoring an option would give another result without saying so.
    for part, options in (("preparation", PREPARATION_DEFAULTS), ("settings", [f.name for f in fields(Settings)])):
        if unknown := _typed(description[part], dict).keys() - options:
            raise too_new(f"it has the option {min(unknown)!r:.60}, which {SOFTWARE} lacks")
    for name, allowed in CHOICES.items():
        if (value := _typed(description["settings"].get(name, allowed[0]), str)) not in allowed:
            raise too_new(f"its {name} is {value!r:.60}, which {SOFTWARE} lacks")


def _analysis(description: dict[str, Any], values: bytes) -> Analysis:
    hints = get_type_hints(prepare)
    preparation = chosen_preparation({k: _typed(v, hints[k]) for k, v in description["preparation"].items()})
    settings, outcome = Settings(**description["settings"]), None
    if (then := description["outcome"]) is not None:
        settings = _as_then(settings, then)
        edges = frozenset((source, target, sign) for source, target, sign in then["edges"])
        outcome = Outcome(_typed(description["written_by"], str), dict(preparation), settings, edges)
    data = _dataset(description["data"], values)
    analysis = Analysis(_typed(description["name"], str), data, preparation, asdict(settings), outcome=outcome)
    if (known := description["known"]) is None:
        return analysis
    table = pd.DataFrame({end: _typed(known[end], Sequence[str]) for end in ("source", "target")}, dtype=str)
    if known["sign"] is not None:
        table["sign"] = np.array(_typed(known["sign"], Sequence[int]), dtype=np.int64)
    name, named_only = _typed(known["name"], str), _typed(known["named_only"], bool)
    return replace(analysis, known=table, known_name=name, named_only=named_only)


def _as_then(settings: Settings, outcome: dict[str, Any]) -> Settings:
    """An automatic choice stays automatic, unless this release would now choose otherwise."""
    lengths = _typed(outcome["lengths"], Sequence[int])
    today = {
        "test": choose_test(lengths, settings.test),
        "p_max": choose_order(lengths, settings.p_max),
        "fdr": choose_rule(outcome["test"], settings.fdr),
    }
    return replace(settings, **{key: outcome[key] for key, choice in today.items() if choice != outcome[key]})


def _dataset(about: dict[str, Any], values: bytes) -> Dataset:
    names, labels, notes = (_typed(about[key], Sequence[str]) for key in ("names", "labels", "notes"))
    lengths = [len(times) for times in about["times"]]
    stacked = np.frombuffer(values, "<f8").reshape(sum(lengths), len(names))
    data = Dataset.from_arrays(np.split(stacked, np.cumsum(lengths)[:-1]), names, times=about["times"], labels=labels)
    set_aside = {name: _typed(cause, str) for name, cause in _typed(about["set_aside"], dict).items()}
    return replace(data, notes=notes, time_unit=_typed(about["time_unit"], str), set_aside=set_aside)


def _typed(value: Any, hint: Any) -> Any:
    """`value`, if it is of the type `hint`: a class, a sequence of one, or a union of those."""
    if not _fits(value, hint):
        raise TypeError(hint)
    return value


def _fits(value: Any, hint: Any) -> bool:
    if get_origin(hint) is Sequence:
        return isinstance(value, list) and all(isinstance(item, get_args(hint)) for item in value)
    return any(_fits(value, option) for option in get_args(hint)) if get_args(hint) else isinstance(value, hint)
