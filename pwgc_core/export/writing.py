"""`write_result`: one way in to the exports of a network, a contrast and a response."""

import os
from pathlib import Path

import pandas as pd

from pwgc_core.conditions.result import Contrast
from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError, whole_number
from pwgc_core.export.analysis import Analysis
from pwgc_core.export.conditions import CONTRAST_FORMATS, contrast_bytes
from pwgc_core.export.files import write_export
from pwgc_core.export.findings import Findings
from pwgc_core.export.formats import format_of
from pwgc_core.export.kept_checks import checked_extras
from pwgc_core.export.response import write_response
from pwgc_core.inference.result import Result
from pwgc_core.response.regulators import Activities
from pwgc_core.runtime.files import write_file


def write_result(
    result: Result | Contrast | Activities | pd.DataFrame,
    path: str | os.PathLike[str],
    *,
    content: str = "network",
    known: pd.DataFrame | None = None,
    named_only: bool = False,
    focus: str | None = None,
    pair: tuple[str, str] | None = None,
    top: int | None = None,
    data: Dataset | None = None,
) -> None:
    """Write `result` in the format that the extension of `path` names.

    A network's files carry the verdict of any `check_result` that was run on it.

    A contrast goes to a table, a figure or a saved analysis, and of the keywords takes only `focus`.

    What `responses` or `activities` returned goes to the formats of a network but for .cx2, and takes only `content`
    and `data`. A workbook holds every table; or `content` picks ``"regulators"``, ``"edges"``, ``"genes"`` or
    ``"activity"``, and as a figure ``"cascade"`` or ``"heatmap"``.

    Args:
        content: The ``"network"`` as an edge table (.tsv, .csv, .xlsx), for Cytoscape (.graphml, .cx2, .sif), as a
            figure (.svg, .png, .pdf), a report (.html), a saved analysis (.pwgc), a script (.py) or all of these
            (.zip). As a table also the ``"ranking"`` or one ``"gene"``'s regulators and targets. As a figure
            also ``"pruned"``, ``"matrix"``, ``"fates"``, ``"comparison"``, ``"curves"`` and ``"pair"``.
        known, named_only: As for `compare`. ``"comparison"`` and ``"curves"`` need a known network.
        focus: The variable on which figures, CX2 and the report centre, and that ``"gene"`` is about.
        pair: The source and target that ``"pair"`` explains.
        top: How many pairs of the ranking to write; None for all.
        data: Those that `responses` was given, which its heatmap, saved analysis and script need.
    """
    if not isinstance(result, Result | Contrast | Activities | pd.DataFrame):
        raise InputError("write_result needs a Result, as infer returns, or that of activities, and then the path.")
    top = None if top is None else whole_number("top", top, 1, "leave it out for all pairs")
    if pair is not None and (not isinstance(pair, tuple | list) or len(pair) != 2):
        raise InputError(f"pair is {pair!r}. Give two names: (source, target).")
    if not isinstance(path, str | os.PathLike):
        raise InputError("write_result needs a path, whose extension picks the format.")
    if isinstance(result, Activities | pd.DataFrame):
        if named_only or any(given is not None for given in (known, focus, pair, top)):
            raise InputError("Leave out all keywords but content and data: the others are for a network.")
        write_response(result, Path(path), "response" if content == "network" else content, data)
        return
    if data is not None:
        raise InputError("Leave out data, which is only for the table that responses returns.")
    if isinstance(result, Contrast):
        if content != "network" or any(given is not None for given in (known, pair, top)):
            raise InputError("A contrast is written whole. Leave out all keywords but focus.")
        write_file(path, contrast_bytes(result, format_of(Path(path), CONTRAST_FORMATS), focus=focus))
        return
    gene, ends = None if focus is None else str(focus), None if pair is None else (str(pair[0]), str(pair[1]))
    analysis = Analysis(
        Path(path).stem,
        result.data,
        settings=dict(vars(result.settings)),
        known=known,
        named_only=bool(named_only),
        extras=checked_extras(result),
    )
    write_export(Findings(result, analysis, gene, pair=ends), content, Path(path), top=top)
