"""qPCR's threshold cycle (Ct) falls as expression rises. In any layout, it is turned the right way up."""

import re

import numpy as np

from pwgc_core.notes import ANY, Note, Remedy
from pwgc_core.tables.containers.cells import NO_CT, Kind
from pwgc_core.tables.containers.grid import Grid
from pwgc_core.tables.formats.qpcr import CT
from pwgc_core.tables.headings import plain_words
from pwgc_core.tables.layout.table import Table
from pwgc_core.tables.measurements import Measurements
from pwgc_core.tables.options import Reading, warning
from pwgc_core.text import count, listing

_VALUE = rf"((mean|average|avg|raw|normali[sz]ed) ?)?(d|dd|δ|δδ|delta|delta ?delta)? ?({CT})( ?(values?|mean|avg|drn))?"
_OF_A_GENE = re.compile(rf".+ {_VALUE}|{_VALUE} .+")
_ALREADY_UPRIGHT = re.compile(r"^\s*[-−]|\^|\b(4\d|2)\s*[-−(]|(?i:\b(neg|minus|fold|rq)(\b|_))")  # 2^-ΔΔCt, 40 − Ct
_MENTION = re.compile(r"(?<![A-Za-z])([dΔ]*C[tqp]|(?i:q(rt)?-?pcr|c[tq][ _]values?))(?![A-Za-z])")
_BARE_CT = re.compile(r"(?i)(?<![a-zδ∆])(?<!delta[ _])ct(?!$)|.[\W_]ct$")
_OF_A_VARIABLE = re.compile(r"C[tqTQ]\b|C[tq]_|_c[tq]$", re.MULTILINE)
_DRUG_OR_TISSUE = re.compile(r"(CQ|CP|DCT)[\W_]+(?!(?i:mean|value|avg))[^\W\d_]")  # CQ_rep1, DCT_lexA
_RELATIVE = re.compile(r"(?i)[dδ∆] ?c[tqp]|delta|normali")
_USUAL_CYCLES = (10, 45)  # for the median


def turn_upright(found: Measurements, table: Table, context: str, scale: str | None, reading: Reading) -> None:
    """Negate the values that are surely Ct, and warn of those that may be. `context` is the file's name and title."""
    if scale not in (None, "ct"):
        return
    data = [column for column, role in enumerate(reading.roles) if role == "data"]
    headings, layout = [table.header[column] for column in data], reading.guesses["layout"]
    if layout == "long":
        is_named = all(_names_ct(heading.rstrip(" 123456")) for heading in headings)
    else:  # a bare Ct may be circadian time or a control
        is_named = all(_names_ct(heading) and not _BARE_CT.search(heading) for heading in headings)
    fits = _are_cycles(found.values)
    unamplified = fits and bool(table.body.matching("|".join(NO_CT), Kind.GAP)[:, data].any())
    names_samples = layout == "rows" or all(map(_DRUG_OR_TISSUE.match, headings))
    is_headed = is_named and not names_samples and (fits or bool(_RELATIVE.search(headings[0])))
    is_ct = _ct_variables(found) | unamplified | is_headed | (scale == "ct")
    if is_ct.any():
        found.values = np.where(is_ct, -found.values, found.values)
        found.scale = "logs"
        reading.guesses["scale"] = "ct"
        names = [name for name, own in zip(found.names, is_ct, strict=True) if own]
        which = "" if is_ct.all() else f" for {listing(names)}"
        text = f"Ct falls as expression rises, so −Ct was read{which}. That is log2 expression, and needs no log."
        remedy = Remedy("If the values are not Ct, choose another scale", scale=ANY)
        reading.notes.append(Note("ct_negated", text) if scale else warning("ct_negated", text, remedy))
        if unamplified and (gaps := int(np.isnan(found.values).sum())):
            text = (
                f"{count(gaps, 'Ct is', 'Ct values are')} undetermined or absent, and read as missing. A well that did "
                "not amplify may have held very little transcript, which filling the gap will not show."
            )
            reading.notes.append(Note("ct_undetermined", text))
    elif is_named or ((mention := _MENTION.search(context)) and (fits or _RELATIVE.search(mention[0]))):
        text = (
            "These may be Ct values, which fall as expression rises, but they were left as they are. If so, every "
            "curve is upside down, though edges between genes keep their signs."
        )
        reading.notes.append(warning("maybe_ct", text, Remedy("Choose the scale Ct to read them as −Ct", scale="ct")))


def context_of(grid: Grid, file: str, reading: Reading) -> str:
    """The file's and the sheet's names, and the cells of the top left corner, where a title would stand."""
    corner = [cell for row in range(min(len(grid), 3)) for cell in grid.row(row)[:3]]
    return " ".join(text for text in (file, reading.guesses.get("sheet", ""), *corner) if "^" not in text)


def _are_cycles(values: np.ndarray) -> bool:
    some = values.flat[:: max(1, values.size // 10_000)]
    some = some[~np.isnan(some)]
    return len(some) > 0 and _USUAL_CYCLES[0] <= np.median(some) and np.percentile(some, 90) <= _USUAL_CYCLES[1]


def _names_ct(heading: str) -> bool:
    if len(heading) > 100 or _ALREADY_UPRIGHT.search(heading):
        return False
    words = plain_words(heading.replace("∆", "Δ"))
    return bool(re.fullmatch(_VALUE, words) or _OF_A_GENE.fullmatch(words))


def _ct_variables(found: Measurements) -> np.ndarray:
    """Those named like "lexA Ct". As ct and CT-1 are genes, many names and their values must agree."""
    is_ct = np.zeros(len(found.names), bool)
    if len(_OF_A_VARIABLE.findall("\n".join(found.names[:1000]))) < len(found.names[:1000]) / 4:
        return is_ct
    for at, name in enumerate(found.names):
        if _OF_A_VARIABLE.search(name) and len(re.findall(r"[^\W\d_]", name)) > 3 and _names_ct(name):
            is_ct[at] = bool(_RELATIVE.search(name)) or _are_cycles(found.values[:, at])
    return is_ct
