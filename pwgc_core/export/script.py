"""The Python lines that repeat an analysis.

`Analysis.origin` says where they get the data. It is one of:

- ``{"files": [...], "reading": {...}}``, with the keywords of `read_table`;
- ``{"sample": stem}``, perhaps with ``"reading"``;
- ``{"simulate": {...}}``, with the keywords of `simulate`;
- ``{"saved": path}``, or ``{}`` for the analysis as saved under its usual name.

``"known"`` and ``"prior"`` may add the paths of those networks' files. A script is made for sending, so it names no
folder of this computer: it is run where the files are.
"""

import os
from pprint import pformat
from typing import Any

from pwgc_core.export.analysis import Analysis, chosen_preparation, file_stem
from pwgc_core.export.question import SAMPLE_CHOICES, Prior, Question
from pwgc_core.export.saved import SUFFIX
from pwgc_core.inference.knowledge import Knowledge
from pwgc_core.inference.pairwise.function import function_name
from pwgc_core.inference.settings import Settings
from pwgc_core.notes import coded
from pwgc_core.samples import SAMPLES

_TRUTH = "the true network"
_WIDTH = 100
_GUIDES = ("sample_sheet", "pseudotime", "annotation", "gene_sets")
_FUNCTIONS = (
    *("activities", "compare", "infer", "load_analysis", "prepare"),
    *("read_network", "read_table", "responses", "sample_file", "simulate"),
)


def python_lines(analysis: Analysis, used: Settings | None) -> str:
    """A script that leaves the same `result`, and the same `genes` and `found` if the analysis has a response.

    Each automatic choice is written out as it was `used`. None asks for the response alone.
    """
    lines, raw, known = _loading(analysis)
    if (by_hand := _corrections(analysis)) and raw != "saved.data":
        lines, raw = [*lines, _call(f"table = {raw}.with_design", "", by_hand)], "table"
    if analysis.asked.prior is not None:
        lines.append(_prior_line(analysis, analysis.asked.prior, raw))
    if used is not None:
        lines += _network_lines(analysis, used, raw, known)
    if used is None or analysis.has_response:
        lines += _response_lines(analysis, raw)
    needed = [name for name in _FUNCTIONS if any(f"{name}(" in line for line in lines)]
    pandas = ["import pandas as pd"] * any(line.startswith("prior = pd.") for line in lines)
    return "\n".join([*pandas, f"from pwgc_core import {', '.join(needed)}", "", *lines, ""])


def _network_lines(analysis: Analysis, used: Settings, raw: str, known: str) -> list[str]:
    settings, remarks = {key: value for key, value in vars(used).items() if value not in (None, ())}, []
    if used.forbid or used.require:
        knowledge = Knowledge.of(used, analysis.prepared())
        settings |= {name: getattr(knowledge, name) for name in ("forbid", "require") if name in settings}
        remarks = ["# The pairs under forbid and require are your own choices, not inferred from the data."]
        remarks += [f"# Left out, as it is not in force: {pair!r}" for pair in knowledge.idle]
    if used.rounds == 1:
        del settings["rounds"]
    if used.adjust == "none" and not used.method_class.allows_for_course:
        del settings["adjust"]
    given = "data"
    if used.prior and analysis.prior is not None and Settings(prior=analysis.prior).prior == used.prior:
        given = "data, prior=prior"
        del settings["prior"]
    preparation = used.method_class.preparation(analysis.data, analysis.preparation)
    lines = [
        _call("data = prepare", raw, chosen_preparation(preparation)),
        *remarks,
        _call("result = infer", given, settings),
        "print(result.edges)",
    ]
    if analysis.known is not None:
        lines += [f"known = {known}", f"print(compare(result, known{', named_only=True' * analysis.named_only}))"]
    return lines


def _response_lines(analysis: Analysis, raw: str) -> list[str]:
    asked = analysis.asked
    question = {key: value for key, value in vars(asked.question).items() if value != getattr(Question, key)}
    question |= {key: getattr(asked, key) for key in SAMPLE_CHOICES if getattr(asked, key)}
    lines = [_call("genes = responses", raw, question), "print(genes)"]
    if asked.prior is None:
        return lines
    found = _call("found = activities", f"{raw}, prior", question | {"alpha": asked.alpha})
    return [*lines, found, "print(found.summary)"]


def _prior_line(analysis: Analysis, prior: Prior, raw: str) -> str:
    if file := _prior_file(analysis):
        return f"prior = read_network({file!r}, {raw}.names)"
    if _saved_file(analysis):
        return "prior = saved.prior"
    if prior.name:
        return f"prior = read_network(sample_file({prior.name!r}))"
    edges = prior.edges.fillna(0)  # it has no file, so it is spelled out; a sign of 0 is unknown
    return _call("prior = pd.DataFrame", "", {"data": edges.to_numpy().tolist(), "columns": list(edges)})


def _corrections(analysis: Analysis) -> dict[str, Any]:
    """The keywords of `with_design` for what was set by hand after the data were read."""
    data, found = analysis.data, dict[str, Any]()
    if coded(data.notes, "design_given"):
        found["design"] = data.factors
    if coded(data.notes, "scale_given") and "scale" not in analysis.origin.get("reading", {}):
        found["scale"] = data.scale
    return found


def files_needed(analysis: Analysis, *, network: bool = True) -> list[str]:
    """The files that the lines look for in the folder where they run; without `network`, those for the response."""
    origin = _without_folders(analysis.origin)
    guides = [origin["reading"].get(key) for key in _GUIDES]
    networks = _known_file(analysis) if network else None, _prior_file(analysis)
    return list(dict.fromkeys(filter(None, [*origin.get("files", []), _saved_file(analysis), *guides, *networks])))


def _without_folders(origin: dict[str, Any]) -> dict[str, Any]:
    """`origin` with bare names. Data files keep the folders that tell them apart, which may name their samples."""
    reading = {key: _bare(value) if key in _GUIDES else value for key, value in origin.get("reading", {}).items()}
    found = origin | {"reading": reading}
    if files := [os.path.abspath(file) for file in origin.get("files", [])]:
        names = list(map(_bare, files))
        found["files"] = names if len(set(names)) == len(names) else _below_common_folder(files)
    return found


def _bare(path: str) -> str:
    return os.path.basename(os.path.abspath(path))


def _below_common_folder(files: list[str]) -> list[str]:
    common = os.path.commonpath(list(map(os.path.dirname, files)))
    return [os.path.relpath(file, common).replace(os.sep, "/") for file in files]


def _saved_file(analysis: Analysis) -> str | None:
    if callable(analysis.settings.get("test")) or analysis.origin.keys() & {"files", "sample", "simulate"}:
        return None
    return _bare(analysis.origin.get("saved") or file_stem(analysis.name) + SUFFIX)


def _known_file(analysis: Analysis) -> str | None:
    if analysis.known is None or "known" in analysis.origin:
        return analysis.origin.get("known") and _bare(analysis.origin["known"])
    is_truth = analysis.known_name == _TRUTH and "files" not in analysis.origin
    return None if is_truth or _saved_file(analysis) else analysis.known_name


def _prior_file(analysis: Analysis) -> str | None:
    if (prior := analysis.asked.prior) is None:
        return None
    if "prior" in analysis.origin:
        return _bare(analysis.origin["prior"])
    comes_with_pwgc = any(sample.compared and sample.prior_path.name == prior.name for sample in SAMPLES)
    return None if comes_with_pwgc or _saved_file(analysis) else prior.name


def _loading(analysis: Analysis) -> tuple[list[str], str, str]:
    """The lines that get the data, and the expressions for those data and for the known network."""
    origin = _without_folders(analysis.origin)
    reading = origin["reading"]
    if callable(test := analysis.settings.get("test")):
        wanted = "`table`" if analysis.known is None else "`table`, and the known network as `edges`"
        return [f"# First define your test, {function_name(test)}, and load your data as {wanted}."], "table", "edges"
    if saved := _saved_file(analysis):
        line, raw, known = f"saved = load_analysis({saved!r})", "saved.data", "saved.known"
    elif "simulate" in origin:
        line, raw, known = _call("sim = simulate", "", origin["simulate"]), "sim.data", "sim.edges"
    elif "sample" in origin:
        sample = next(sample for sample in SAMPLES if sample.stem == origin["sample"])
        line, raw = _call("table = read_table", f"sample_file({sample.path.name!r})", reading), "table"
        known = f"read_network(sample_file({sample.network_path.name!r}))"
    else:
        files = origin["files"]
        line, raw, known = _call("table = read_table", repr(files if files[1:] else files[0]), reading), "table", ""
    if file := _known_file(analysis):
        known = f"read_network({file!r}, {raw}.names)"
    return [line], raw, known


def _call(function: str, first: str, keywords: dict[str, Any]) -> str:
    """Users' text enters only as a Python literal."""
    arguments = [first] if first else []
    for key, value in keywords.items():
        if callable(value):
            arguments.append(f"{key}={function_name(value)}")
            continue
        literal = pformat(list(value) if isinstance(value, tuple) else value, width=_WIDTH - 20, compact=True)
        arguments.append(f"{key}={literal}".replace("\n", "\n" + " " * (len(key) + 5)))
    line = f"{function}({', '.join(arguments)})"
    if len(line) <= _WIDTH + 20 and "\n" not in line:
        return line
    return "\n".join([f"{function}(", *(f"    {argument}," for argument in arguments), ")"])
