"""The Inferelator's meta data, in which each sample names the one before it and the time between them."""

from pwgc_core.errors import InputError
from pwgc_core.tables.containers.cells import GAPS
from pwgc_core.tables.headings import squeezed
from pwgc_core.tables.measurements import Field
from pwgc_core.tables.options import quoted
from pwgc_core.tables.times import as_floats

_NEEDED = ("condname", "prevcol", "delt")


def is_inferelator(header: list[str]) -> bool:
    return {squeezed(heading) for heading in header} >= set(_NEEDED)


def as_sample_sheet(columns: list[Field]) -> list[Field]:
    """Sample, time and series. Steady states get no time, and a branch starts a series of its own."""
    cells = {squeezed(f.name): f.cells for f in columns}
    names, before, steps = (cells[key] for key in _NEEDED)
    following: dict[str, list[tuple[str, float]]] = {name: [] for name in names}
    for name, previous, step in zip(names, before, steps, strict=True):
        if previous in following:
            if (length := as_floats([step])) is None or length[0] <= 0:
                text = f"Sample sheet: “del.t” of {quoted(name)} is {quoted(step)}. Give a time above 0."
                raise InputError(text, code="bad_sheet")
            following[previous].append((name, float(length[0])))
        elif previous and previous.lower() not in GAPS:
            text = f"Sample sheet: {quoted(previous)} in “prevCol” is not in “condName”. Correct it."
            raise InputError(text, code="bad_sheet")
    starts = [(n, 0.0) for n, previous in zip(names, before, strict=True) if previous not in following and following[n]]
    places: dict[str, tuple[str, str]] = {}
    for series, (name, time) in enumerate(starts, 1):
        while name not in places:
            places[name] = f"{time:.12g}", str(series)
            later = [(other, time + step) for other, step in following[name]]
            starts += later[1:]
            name, time = later[0] if later else (name, time)
    times, numbers = zip(*(places.get(name, ("", "")) for name in names), strict=True)
    return [Field("sample", "", names), Field("time", "time", list(times)), Field("series", "replicate", list(numbers))]
