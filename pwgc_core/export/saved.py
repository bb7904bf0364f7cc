"""A saved analysis: a zip of one JSON description and the raw numbers. docs/exports.md gives the format."""

import inspect
import io
import json
import os
import zipfile
import zlib
from dataclasses import asdict, dataclass, field, replace
from importlib.metadata import version
from typing import Any

import numpy as np
import pandas as pd

from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.inference.settings import Settings
from pwgc_core.preparation import prepare
from pwgc_core.tables.options import Source
from pwgc_core.tables.source import MAX_CELLS

FORMAT, VERSION, SUFFIX = "pwgc-analysis", 1, ".pwgc"
_DESCRIPTION, _VALUES = "analysis.json", "values.f64"
_MOST_JSON_BYTES = 2**28
# What zipfile, json and our own checks raise on a file that is cut short or was edited.
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    LookupError,
    ValueError,
    TypeError,
    RuntimeError,
    OverflowError,
)


@dataclass(frozen=True, eq=False)
class Analysis:
    """Everything needed to repeat an analysis.

    Attributes:
        name: The data's name.
        data: As read, before preparation.
        preparation, settings: The keywords for `prepare` and for `infer`.
        known: The known network, or None; `known_name` says where it came from.
    """

    name: str
    data: Dataset
    preparation: dict[str, Any] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)
    known: pd.DataFrame | None = None
    known_name: str = ""


def analysis_bytes(analysis: Analysis) -> bytes:
    """The saved file's content."""
    data, known = analysis.data, analysis.known
    description = {
        "format": FORMAT,
        "version": VERSION,
        "written_by": f"pwgc {version('pwgc')}",
        "name": analysis.name,
        "data": {
            "names": data.names,
            "labels": data.labels,
            "times": data.times,
            "time_unit": data.time_unit,
            "notes": data.notes,
            "set_aside": data.set_aside,
        },
        "preparation": analysis.preparation,
        "settings": asdict(Settings(**analysis.settings)),
        "known": None if known is None else known.filter(["source", "target", "sign"]).to_dict("list"),
        "known_name": analysis.known_name,
    }
    text = json.dumps(description, ensure_ascii=False, indent=1, default=lambda array: array.tolist())
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in (
            (_DESCRIPTION, text.encode()),
            (_VALUES, np.concatenate(data.series).astype("<f8").tobytes()),
        ):
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, 1)
    return buffer.getvalue()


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

    Raises:
        InputError: If the file is damaged, of another kind, or from a newer pwgc.
    """
    if isinstance(source, str | os.PathLike) and not os.path.isfile(source):
        raise InputError(f"Could not open {source}: there is no such file. Check the path.")
    try:
        with zipfile.ZipFile(source) as archive:  # type: ignore[call-overload]
            description = json.loads(_member(archive, _DESCRIPTION, _MOST_JSON_BYTES))
            _check_version(description)
            return _analysis(description, _member(archive, _VALUES, 8 * MAX_CELLS))
    except _TooNew:
        raise
    except _DAMAGE:
        raise InputError(
            "The file is not a saved pwgc analysis, or it is damaged or cut short. "
            "Copy or save it again; a table of measurements is loaded as data instead."
        ) from None


class _TooNew(InputError):
    pass


def _too_new(what: str) -> _TooNew:
    return _TooNew(f"The analysis was saved by a newer pwgc: {what}. Update pwgc to open it.")


def _member(archive: zipfile.ZipFile, name: str, most: int) -> bytes:
    if archive.getinfo(name).file_size > most:
        raise ValueError(name)
    return archive.read(name)


def _check_version(description: dict[str, Any]) -> None:
    if description["format"] != FORMAT or _typed(description["version"], int) < 1:
        raise ValueError("format")
    if description["version"] > VERSION:
        raise _too_new(f"its format is version {description['version']}, and this pwgc reads up to {VERSION}")
    for part, taker in (("preparation", prepare), ("settings", Settings)):
        if unknown := _typed(description[part], dict).keys() - inspect.signature(taker).parameters.keys():
            raise _too_new(f"it uses the option {min(unknown)!r}, which this one lacks")


def _analysis(description: dict[str, Any], values: bytes) -> Analysis:
    about = description["data"]
    names, lengths = _texts(about["names"]), [len(times) for times in about["times"]]
    stacked = np.frombuffer(values, "<f8").reshape(sum(lengths), len(names))
    series = np.split(stacked, np.cumsum(lengths)[:-1])
    set_aside = _typed(about["set_aside"], dict)
    data = replace(
        Dataset.from_arrays(series, names, times=about["times"], labels=_texts(about["labels"])),
        notes=_texts(about["notes"]),
        time_unit=_typed(about["time_unit"], str),
        set_aside=dict(zip(set_aside, _texts(list(set_aside.values())), strict=True)),
    )
    known = description["known"]
    if known is not None:
        signs = {"sign": np.array(known["sign"], dtype=int)} if "sign" in known else {}
        known = pd.DataFrame({"source": _texts(known["source"]), "target": _texts(known["target"]), **signs})
    settings = asdict(Settings(**description["settings"]))
    name, known_name = _texts([description["name"], description["known_name"]])
    return Analysis(name, data, description["preparation"], settings, known, known_name)


def _typed(value: Any, kind: type) -> Any:
    if not isinstance(value, kind):
        raise TypeError(kind)
    return value


def _texts(values: Any) -> list[str]:
    return [_typed(value, str) for value in _typed(values, list)]
