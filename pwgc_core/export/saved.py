"""A saved analysis: a zip of one JSON description, and the raw numbers of its data and its result. See docs/exports.md.

Every later release must open every version. So each option is written out, default or not. To add to the format:

- A field of `Settings` or `Dataset`, or a keyword of `prepare` or `read_table`, is saved by its type hint as it is.
  Earlier files lack it, so its default must be the old behaviour; if it is not, say so in `migration.py`.
- A part of a result is one line in `result.PARTS`; if a file lacks it, it is computed.
- Anything else is one line in `analysis.EXTRAS`.
- Renaming an option, or changing its meaning, needs a new version and a step in `migration.py`.
"""

import io
import json
import lzma
import os
import zipfile
import zlib
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import fields, replace
from typing import Any, get_args, get_type_hints

import numpy as np
import pandas as pd

from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.export.analysis import (
    EXTRAS,
    PREPARATION_DEFAULTS,
    SOFTWARE,
    Analysis,
    SourceFiles,
    chosen_preparation,
)
from pwgc_core.export.migration import migrated
from pwgc_core.export.outcome import Outcome, WholeResult
from pwgc_core.export.packing import MemoryFile, Packer, Unpacker, is_file, typed
from pwgc_core.export.question import Answer
from pwgc_core.inference.pairwise.all_pairs import choose_order, choose_test
from pwgc_core.inference.pairwise.threshold import choose_rule
from pwgc_core.inference.result import PARTS
from pwgc_core.inference.settings import CHOICES, Settings
from pwgc_core.preparation import prepare
from pwgc_core.tables import read_table
from pwgc_core.tables.containers.limits import MAX_CELLS
from pwgc_core.tables.options import Source

FORMAT, VERSION, SUFFIX = "pwgc-analysis", 3, ".pwgc"
DESCRIPTION = "analysis.json"
# For all members of one extension together, once unpacked. Saving checks them too, so that what is written opens.
MOST_BYTES = {".json": 2**28, ".f64": 24 * MAX_CELLS, ".npy": 2**30, ".bin": 2**29}
# Larger source files are left out; the data as read are always there.
MOST_SOURCE_BYTES = 2**28
# What zipfile, json and our own checks raise on a file that is cut short or was edited.
DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError),
    *(LookupError, ValueError, TypeError, RuntimeError, OverflowError),
)


class Refused(InputError):
    """A sound file that this release cannot open."""


def analysis_bytes(analysis: Analysis) -> bytes:
    """The file for sending. Unlike kept work it holds no source files, whose other sheets may be confidential."""
    if callable(analysis.settings.get("test")):
        raise InputError(
            "An analysis with your own test cannot be saved, since a saved file holds no code. Keep your script, and "
            "write the edges as a table or a report.",
            code="cannot_save",
        )
    return archive_bytes(describe(replace(analysis, source=None)))


def describe(analysis: Analysis) -> dict[str, Any]:
    """What is saved of `analysis`, not yet packed."""
    known = {"name": analysis.known_name, "named_only": analysis.named_only, "edges": analysis.known}
    preparation = {key: v.tolist() if hasattr(v, "tolist") else v for key, v in analysis.preparation.items()}
    outcome, answer = analysis.current_outcome, analysis.current_answer
    extras = analysis.extras | {"answer": answer and answer.found}
    return {
        "format": FORMAT,
        "version": VERSION,
        "written_by": outcome.software if outcome else SOFTWARE,
        "name": analysis.name,
        "data": analysis.data,
        "source": analysis.source and _opened(analysis.source),
        "preparation": PREPARATION_DEFAULTS | preparation,
        "settings": vars(Settings(**analysis.settings)),
        "known": None if analysis.known is None else known,
        "extras": {name: extras[name] for name in EXTRAS if extras.get(name) is not None},
        "outcome": outcome and outcome.used | {"edges": outcome.edges, "result": outcome.whole},
    }


def _opened(source: SourceFiles) -> dict[str, Any] | None:
    """As plain values, so that the store writes each file once, whatever else changes."""
    if not _can_carry(source):
        return _opened(replace(source, waiting=[])) if source.waiting else None
    return vars(source) | {"parts": list(map(vars, source.parts)), "waiting": list(map(vars, source.waiting))}


def _can_carry(source: SourceFiles) -> bool:
    given: list[Any] = [*source.files, *source.options.values(), *(p.file for p in source.parts + source.waiting)]
    files = {id(file): file for file in given if is_file(file)}.values()
    if not all(isinstance(file, io.BytesIO) or os.path.isfile(file) for file in files):
        return False  # a pipe, a folder, or moved since it was read
    paths = {os.fspath(file) for file in source.files if not isinstance(file, io.BytesIO)}
    if len(set(map(os.path.basename, paths))) < len(paths):
        return False  # told apart by their folders, which are not saved
    sizes = [len(file.getvalue()) if isinstance(file, io.BytesIO) else os.path.getsize(file) for file in files]
    return sum(sizes) <= MOST_SOURCE_BYTES


def archive_bytes(value: Any, *, compress: bool = True) -> bytes:
    """A zip of `value`, packed, and its members."""
    packer = Packer()
    members = {DESCRIPTION: json.dumps(packer.pack(value)).encode(), **packer.members}
    spent: dict[str, int] = {}
    for name, content in members.items():
        _charge(spent, name, len(content), "Save an analysis of fewer variables.")
    return zip_bytes(members, compress=compress)


def zip_bytes(members: Mapping[str, bytes], *, compress: bool = True) -> bytes:
    """An archive that holds no dates, so that the same content gives the same bytes."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED if compress else zipfile.ZIP_STORED, 1)
    return buffer.getvalue()


def is_saved_analysis(path: str | os.PathLike[str]) -> bool:
    """Whether a file is meant as a saved analysis, by its extension or by its first member."""
    if os.fspath(path).lower().endswith(SUFFIX):
        return True
    if not os.path.isfile(path):  # a pipe can be read only once
        return False
    with open(path, "rb") as file:
        start = file.read(64)
    return start.startswith(b"PK") and DESCRIPTION.encode() in start


def load_analysis(source: Source) -> Analysis:
    """Read a saved analysis from a path or binary file.

    It has the `result` as it was saved, and `run()` to compute that again; `name`, `data` (as read), `preparation` and
    `settings` (the keywords for `prepare` and `infer`); `known` (a network, or None), `known_name` and `named_only`.
    Its `responses` and `activities` are as those functions gave them.

    Raises:
        InputError: If the file is damaged, too large, of another kind, or from a newer pwgc.
    """
    if isinstance(source, str | os.PathLike) and not os.path.isfile(source):
        raise InputError(f"Could not open {source}: there is no such file. Check the path.", code="cannot_open")
    if not isinstance(source, str | os.PathLike) and not hasattr(source, "seek"):
        raise InputError("load_analysis needs a path or a binary file.")
    try:
        with zipfile.ZipFile(source) as archive:
            _refuse_bundle(archive.namelist())
            read = member_reader(archive)
            return from_description(json.loads(read(DESCRIPTION)), Unpacker(read))
    except Refused as refusal:
        raise InputError(str(refusal), code="cannot_open") from None
    except PermissionError:
        raise InputError(
            f"Could not open {source}: permission denied. Check who may read it.", code="cannot_open"
        ) from None
    except DAMAGE:
        raise InputError(
            "The file is not a saved pwgc analysis, or it is damaged or cut short. "
            "Copy or save it again; if it is a table of measurements, load it as data instead.",
            code="damaged_analysis",
        ) from None


def _refuse_bundle(members: list[str]) -> None:
    inner = [name for name in members if name.endswith(SUFFIX)]
    if inner and DESCRIPTION not in members:
        raise Refused(f"This archive holds the saved analysis among other files. Unpack it, and open {inner[0]:.80}.")


def member_reader(archive: zipfile.ZipFile) -> Callable[[str], bytes]:
    """Reads members of `archive`, within `MOST_BYTES`."""
    spent: dict[str, int] = {}

    def read(name: str) -> bytes:
        size = archive.getinfo(name).file_size
        _charge(spent, name, size, "It was not written by pwgc, or is damaged: save it again.")
        with archive.open(name) as member:
            return member.read(size + 1)  # never more than it declares

    return read


def _charge(spent: dict[str, int], name: str, size: int, remedy: str) -> None:
    kind = os.path.splitext(name)[1]
    spent[kind] = spent.get(kind, 0) + size
    if spent[kind] > MOST_BYTES[kind]:
        raise Refused(
            f"The saved analysis is too large: its {name:.80} takes {size / 1e6:,.0f} MB, "
            f"and the limit is {MOST_BYTES[kind] / 1e6:,.0f} MB. {remedy}"
        )


def from_description(description: dict[str, Any], unpacker: Unpacker) -> Analysis:
    """The analysis in a packed description of any version. It raises `Refused`, or one of `DAMAGE`."""
    if description["format"] != FORMAT or typed(description["version"], int) < 1:
        raise ValueError("format")
    if description["version"] > VERSION:
        raise _too_new(f"its format is version {description['version']}, and {SOFTWARE} reads up to {VERSION}")
    _check_options(description)
    return _analysis(
        unpacker.unpack(description) if description["version"] == VERSION else migrated(description, unpacker)
    )


def _too_new(what: str) -> Refused:
    return Refused(f"The analysis was saved by a newer pwgc: {what}. Update pwgc to open it.")


def _check_options(description: dict[str, Any]) -> None:
    # Ignoring an option would give another result without saying so.
    for part, options in (("preparation", PREPARATION_DEFAULTS), ("settings", [f.name for f in fields(Settings)])):
        if unknown := typed(description[part], dict).keys() - options:
            raise _too_new(f"it has the option {min(unknown)!r:.60}, which {SOFTWARE} lacks")
    for name, allowed in CHOICES.items():
        if (value := typed(description["settings"].get(name, allowed[0]), str)) not in allowed:
            raise _too_new(f"its {name} is {value!r:.60}, which {SOFTWARE} lacks")


def _analysis(description: dict[str, Any]) -> Analysis:
    hints = get_type_hints(prepare)
    preparation = chosen_preparation({k: typed(v, hints[k]) for k, v in description["preparation"].items()})
    data, settings, outcome = typed(description["data"], Dataset), Settings(**description["settings"]), None
    if (then := description["outcome"]) is not None:
        settings, used = _as_then(settings, then), {key: then[key] for key in ("lengths", "test", "p_max", "fdr")}
        edges, software = typed(then["edges"], pd.DataFrame), typed(description["written_by"], str)
        edges = edges[["source", "target", "sign"]].astype({"source": str, "target": str, "sign": int})
        outcome = Outcome(data, dict(preparation), settings, edges, used, software, _whole(then["result"]))
    analysis = Analysis(
        typed(description["name"], str),
        data,
        preparation,
        dict(vars(settings)),
        outcome=outcome,
        source=_source(description["source"]),
        extras=_extras(typed(description["extras"], dict)),
    )
    if (found := description["extras"].get("answer")) is not None:
        with suppress(TypeError, ValueError, KeyError):  # it is computed again
            analysis.extras["answer"] = _answer(found, analysis, description["extras"])
    if (known := description["known"]) is None:
        return analysis
    table = typed(known["edges"], pd.DataFrame)
    typed([*table["source"], *table["target"]], list[str])
    name, named_only = typed(known["name"], str), typed(known["named_only"], bool)
    return replace(analysis, known=table, known_name=name, named_only=named_only)


def _whole(found: Any) -> WholeResult | None:
    """A part that this release does not know is passed over."""
    if (whole := typed(found, WholeResult | None)) is None:
        return None
    from pwgc_core.checks.verdict import Verdict  # the app's first picture needs no checks

    parts = {name: typed(value, PARTS[name]) for name, value in whole.parts.items() if name in PARTS}
    ends, n = np.array([parts["sources"], parts["targets"]]), len(whole.data.names)
    if ends.dtype.kind != "i" or not ((ends >= 0) & (ends < n)).all() or len(parts["signs"]) != ends.shape[1]:
        raise ValueError("edges")
    return replace(whole, parts=parts, verdict=typed(whole.verdict, Verdict))


def _extras(found: dict[str, Any]) -> dict[str, Any]:
    """They do not shape the result, so one that this release cannot use must not cost the whole analysis."""
    extras = {}
    for name in EXTRAS.keys() & found.keys() - {"answer"}:
        with suppress(TypeError, ValueError):
            extras[name] = typed(found[name], EXTRAS[name])
    return extras


def _answer(found: Any, analysis: Analysis, saved_extras: dict[str, Any]) -> Answer:
    """An answer is saved only while it applies, so it answers the analysis that it came with, if that is whole."""
    from pwgc_core.response.genes import Responses
    from pwgc_core.response.regulators import Activities

    if {"question", "response_prior"} & saved_extras.keys() - analysis.extras.keys():
        raise ValueError("question")
    return Answer(analysis.asked, typed(found, Responses if analysis.asked.prior is None else Activities))


def keyword_takes_file(name: str) -> bool:
    """Whether this keyword of `read_table` names a file, as sample_sheet does."""
    return set(get_args(Source)) <= set(get_args(get_type_hints(read_table)[name]))


def _source(found: Any) -> SourceFiles | None:
    """None unless this release can read them so; the data as read do not need them.

    Only files that it carries will do: given a path, the reader would open a file of this machine.
    """
    hints = get_type_hints(read_table)
    del hints["source"], hints["return"]
    try:
        source = typed(found, SourceFiles)
        parts = source.parts + source.waiting
        for options in (source.options, *(part.options for part in parts if part.kind != "preparation")):
            for name, value in options.items():
                typed(value, MemoryFile | list[MemoryFile] | None if keyword_takes_file(name) else hints[name])
        return source if typed(source.files, list[MemoryFile]) or source.parts else None
    except (TypeError, KeyError):
        return None


def _as_then(settings: Settings, outcome: dict[str, Any]) -> Settings:
    """An automatic choice stays automatic, unless this release would now choose otherwise."""
    lengths = typed(outcome["lengths"], Sequence[int])
    # Only the exact test can have the course taken out, however long the series.
    adjusts = settings.adjust == "course" or (settings.adjust == "auto" and settings.method_class.allows_for_course)
    today = {
        "test": "exact" if adjusts and settings.test == "auto" else choose_test(lengths, settings.test),
        "p_max": choose_order(lengths, settings.p_max),
        "fdr": choose_rule(outcome["test"], settings.fdr),
    }
    return replace(settings, **{key: outcome[key] for key, choice in today.items() if choice != outcome[key]})
