"""A contrast as a table, a figure or a saved analysis."""

from dataclasses import replace

import pandas as pd

from pwgc_core.conditions.result import Contrast
from pwgc_core.conditions.verdicts import SIDES
from pwgc_core.errors import InputError
from pwgc_core.explanation.identity import with_ids
from pwgc_core.export.analysis import SOFTWARE, Analysis, ChosenSides
from pwgc_core.export.formats import TABLE_FORMATS
from pwgc_core.export.methods import choices_in_words
from pwgc_core.export.saved import analysis_bytes
from pwgc_core.export.tables import delimited, xlsx_bytes
from pwgc_core.figures.conditions.network import contrast_drawing
from pwgc_core.figures.print import PICTURE_FORMATS, picture
from pwgc_core.inference.pairwise.threshold import FDR_NAMES
from pwgc_core.notes import worded
from pwgc_core.text import count

CONTRAST_FORMATS = (*TABLE_FORMATS, *PICTURE_FORMATS, "pwgc")


def contrast_bytes(
    contrast: Contrast, form: str, *, focus: str | None = None, analysis: Analysis | None = None
) -> bytes:
    """The file in one of `CONTRAST_FORMATS`. Without the `analysis` that gave it, the prepared sides are saved."""
    if focus is not None and focus not in contrast.data[0].names:
        raise InputError(
            f"There is no variable named {focus!r} on both sides. Choose another focus.", code="unknown_variable"
        )
    if form == "pwgc":
        return _saved(contrast, analysis)
    if form in PICTURE_FORMATS:
        drawing = contrast_drawing(contrast, focus)
        drawing = replace(drawing, caption=f"{_in_one_line(contrast)} {drawing.caption}")
        return picture(drawing, form, warning=_cautions(contrast))
    edges = with_ids(contrast.edges, contrast.data[0])
    # A text file has no other place for the sides' names, the settings and the cautions.
    edges["stronger_in"] = edges["verdict"].map(dict(zip(SIDES, contrast.names, strict=True))).fillna("")
    edges["finding"] = edges["verdict"].map(contrast.labels())
    edges["comparison"], edges["caution"] = _in_one_line(contrast), _cautions(contrast)
    if form != "xlsx":
        return b"".join(delimited(edges, form))
    about = [("Result", contrast.summary), *(("Caution", worded(note)) for note in contrast.cautions)]
    about += [("First", contrast.names[0]), ("Second", contrast.names[1]), *_settings(contrast).items()]
    about += [("Software", SOFTWARE)]
    about += [("Note", worded(note)) for note in contrast.notes if note not in contrast.cautions]
    return xlsx_bytes({"Links": edges, "About": pd.DataFrame(about, columns=["item", "value"])})


def _settings(contrast: Contrast) -> dict[str, str]:
    used = contrast.settings
    return {
        "Method": used.method_class.name,
        "False discovery rate (alpha)": f"{used.alpha:g}",
        "Rule": FDR_NAMES[used.fdr],
        "Longest delay (p_max)": count(used.p_max or 1, "time step"),
        **choices_in_words(used, 3),
    }


def _in_one_line(contrast: Contrast) -> str:
    settings = "; ".join(f"{item}: {value}" for item, value in _settings(contrast).items())
    return f"{contrast.names[0]} (first) against {contrast.names[1]} (second). {contrast.summary} {settings}."


def _cautions(contrast: Contrast) -> str:
    return " ".join(map(worded, contrast.cautions))


def _saved(contrast: Contrast, analysis: Analysis | None) -> bytes:
    if analysis is None:
        extras = {"sides": ChosenSides(list(contrast.names)), "second_data": contrast.data[1]}
        analysis = Analysis(contrast.names[0], contrast.data[0], settings=dict(vars(contrast.settings)), extras=extras)
    return analysis_bytes(analysis)
