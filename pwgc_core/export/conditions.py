"""A contrast as a table, a figure or a saved analysis."""

import pandas as pd

from pwgc_core.conditions.result import Contrast
from pwgc_core.errors import InputError
from pwgc_core.explanation.identity import with_ids
from pwgc_core.export.analysis import SOFTWARE, Analysis, ChosenSides
from pwgc_core.export.formats import TABLE_FORMATS
from pwgc_core.export.saved import analysis_bytes
from pwgc_core.export.tables import delimited, xlsx_bytes
from pwgc_core.figures.conditions.network import contrast_drawing
from pwgc_core.figures.print import PICTURE_FORMATS, picture
from pwgc_core.notes import worded

CONTRAST_FORMATS = (*TABLE_FORMATS, *PICTURE_FORMATS, "pwgc")


def contrast_bytes(
    contrast: Contrast, form: str, *, focus: str | None = None, analysis: Analysis | None = None
) -> bytes:
    """The file in one of `CONTRAST_FORMATS`. Without the `analysis` that gave it, the prepared sides are saved."""
    if focus is not None and focus not in contrast.data[0].names:
        raise InputError(
            f"There is no variable named {focus!r} on both sides. Choose another focus.", code="unknown_variable"
        )
    if form in PICTURE_FORMATS:
        return picture(contrast_drawing(contrast, focus), form)
    if form == "pwgc":
        return _saved(contrast, analysis)
    edges = with_ids(contrast.edges, contrast.data[0])
    # A text file has no other place for the sides' names.
    edges["stronger_in"] = edges["verdict"].map(dict(zip(("first", "second"), contrast.names, strict=True))).fillna("")
    if form != "xlsx":
        return b"".join(delimited(edges, form))
    about = [("First", contrast.names[0]), ("Second", contrast.names[1]), ("Result", contrast.summary)]
    about += [("False discovery rate (alpha)", f"{contrast.settings.alpha:g}"), ("Software", SOFTWARE)]
    about += [("Note", worded(note)) for note in contrast.notes]
    return xlsx_bytes({"Links": edges, "About": pd.DataFrame(about, columns=["item", "value"])})


def _saved(contrast: Contrast, analysis: Analysis | None) -> bytes:
    if analysis is None:
        extras = {"sides": ChosenSides(list(contrast.names)), "second_data": contrast.data[1]}
        analysis = Analysis(contrast.names[0], contrast.data[0], settings=dict(vars(contrast.settings)), extras=extras)
    return analysis_bytes(analysis)
