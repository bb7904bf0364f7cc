"""qPCR's threshold cycle (Ct) falls as expression rises. In any layout, it is turned the right way up."""

import re

import numpy as np

from pwgc_core.tables.containers.grid import NO_CT, Grid, Kind
from pwgc_core.tables.formats.qpcr import CT
from pwgc_core.tables.headings import plain_words
from pwgc_core.tables.measurements import Measurements
from pwgc_core.tables.options import Reading
from pwgc_core.text import count, listing

_VALUE = rf"((mean|average|avg|raw|normali[sz]ed) ?)?(d|dd|δ|δδ|delta|delta ?delta)? ?({CT})( ?(values?|mean|avg|drn))?"
_OF_A_GENE = re.compile(rf".+ {_VALUE}|{_VALUE} .+")
_ALREADY_UPRIGHT = re.compile(r"^\s*[-−]|\^|\b(4\d|2)\s*[-−(]|(?i:\b(neg|minus|fold|rq)(\b|_))")  # 2^-ΔΔCt, 40 − Ct
_MENTION = re.compile(r"(?<![A-Za-z])([dΔ]*C[tqp]|(?i:q(rt)?-?pcr|c[tq][ _]values?))(?![A-Za-z])")
_BARE_CT = re.compile(r"(?i)(?<![a-zδ∆])(?<!delta[ _])ct(?!$)|.[\W_]ct$")
_CYCLES = (3, 50)


def turn_upright(found: Measurements, grid: Grid, file: str, reading: Reading) -> None:
    """Negate the values that are surely Ct, and warn of those that may be. `grid` is the whole file."""
    headings = [heading for heading, role in zip(reading.header, reading.roles, strict=True) if role == "data"]
    lowest, highest = (extreme.reduce(found.values, axis=None) for extreme in (np.fmin, np.fmax))
    could_be = _CYCLES[0] < lowest and highest <= _CYCLES[1]
    unamplified = np.False_
    if could_be or reading.form == "qPCR results":
        unamplified = grid.matching("|".join(NO_CT), Kind.GAP).any()
    if reading.guesses["layout"] == "long":
        is_ct = np.full(len(found.names), all(_names_ct(heading.rstrip(" 123456")) for heading in headings))
    else:
        is_ct = _ct_variables(found)
        # In a sample's name, a bare Ct may be circadian time or a control.
        is_ct |= all(_names_ct(each) and not _BARE_CT.search(each) for each in headings)
    is_ct |= bool(unamplified and could_be)
    if is_ct.any():
        found.values = np.where(is_ct, -found.values, found.values)
        names = [name for name, own in zip(found.names, is_ct, strict=True) if own]
        which = "" if is_ct.all() else f" for {listing(names)}"
        reading.notes.append(
            f"Ct falls as expression rises, so −Ct was read{which}. That is log2 expression, and needs no further log."
        )
        if unamplified and (gaps := int(np.isnan(found.values).sum())):
            reading.notes.append(
                f"{count(gaps, 'Ct is', 'Ct values are')} undetermined or absent, and read as missing. A well that did "
                "not amplify may have held very little transcript, which filling the gap will not show."
            )
    elif could_be and _MENTION.search(" ".join([file, str(reading.guesses.get("sheet", "")), *_top(grid)])):
        reading.notes.append(
            "These may be Ct values, which fall as expression rises. If so, every curve is upside down, though "
            "edges between genes keep their signs. Headings such as “lexA Ct” have them read as −Ct."
        )


def _names_ct(heading: str) -> bool:
    if len(heading) > 100 or _ALREADY_UPRIGHT.search(heading):
        return False
    words = plain_words(heading.replace("∆", "Δ"))
    return bool(re.fullmatch(_VALUE, words) or _OF_A_GENE.fullmatch(words))


def _ct_variables(found: Measurements) -> np.ndarray:
    """Those named like "lexA Ct". Alone, ct and Cp are genes, and so the values must fit too."""
    is_ct = np.zeros(len(found.names), bool)
    for at, name in enumerate(found.names):
        if re.search(r"C[tqTQ]\b|C[tq]_|_c[tq]$", name) and not re.fullmatch(r"\w?\w?\w\w", name) and _names_ct(name):
            values = found.values[:, at]
            is_relative = re.search(r"(?i)[dΔ∆]c[tq]|delta", name)
            is_ct[at] = not (values > _CYCLES[1]).any() and (bool(is_relative) or not (values < _CYCLES[0]).any())
    return is_ct


def _top(grid: Grid) -> list[str]:
    return [cell for row in range(min(len(grid), 3)) for cell in grid.row(row)[:3]]
