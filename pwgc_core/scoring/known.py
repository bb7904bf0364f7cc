"""Read a known network: an edge list, SIF, or DREAM's or BEELINE's form."""

import re
from collections.abc import Sequence

import pandas as pd

from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.genes import Names, synonyms_of, unversioned
from pwgc_core.tables import parse_names, read_cells
from pwgc_core.tables.options import Source
from pwgc_core.text import listing

_SOURCE = re.compile(r"source|regulator|tf|transcriptionfactor|from|parent|cause|(gene|node|protein)[1a]")
_TARGET = re.compile(r"target|regulated|tg|to|child|effect|(gene|node|protein)[2b]")
_SIGN = re.compile(r"sign|type|effect|interaction|regulation|mode|mor|direction")
_PRESENCE = re.compile(r"edge|present|label|true|truth|gold|value")
_RAISES = re.compile(r"\+|->|→|(activat|stimulat|induc|promot|positive|up).*")
_LOWERS = re.compile(r"[-−]|-\||⊣|(repress|inhibit|suppress|negative|down).*")
_RELATION = re.compile(r"p[pdr]|(regulat|interact|bind|control).*")
_FORMS = "Give one edge a line, the regulator and then its target, or use SIF, DREAM or BEELINE form."
_CODE = "not_a_network"

_Edge = tuple[str, str, int]


def read_network(source: Source, names: Sequence[str] = ()) -> pd.DataFrame:
    """Read a known network as source, target and, if the file gives any, sign (1, -1, or 0 for unknown).

    Args:
        source: A path or binary file.
        names: The data's variables. The file's names take their spelling where only case differs. If the
            data are annotated, so do IDs and aliases, except ambiguous ones.

    Raises:
        InputError: If the file holds no edges, or none among `names`.
    """
    rows = [row for cells in read_cells(source) if (row := _trimmed(cells))]
    if rows and all(len(row) == 1 for row in rows):
        rows = [row[0].split() for row in rows]
    if not any(len(row) > 1 for row in rows):
        raise InputError(f"The network file holds no edges. {_FORMS}", code=_CODE)
    spelling = _spellings(names)
    is_sif = str(getattr(source, "name", source)).lower().endswith(".sif")
    edges = _parse(rows, spelling, is_sif)
    table = pd.DataFrame(
        [(_spell(a, spelling), _spell(b, spelling), sign) for a, b, sign in edges if a and b],
        columns=["source", "target", "sign"],
    ).drop_duplicates()
    table.loc[table.duplicated(["source", "target"], keep=False), "sign"] = 0  # listed with both signs
    table = table.drop_duplicates().reset_index(drop=True)
    _require_overlap(table, names)
    return table if table["sign"].any() else table[["source", "target"]]


def respelled(known: pd.DataFrame, data: Dataset) -> tuple[pd.DataFrame, str]:
    """`known` with the IDs and aliases of annotated `data` turned into names, and what to say of the aliases."""
    if not data.annotation:
        return known, ""
    names = Names(dict.fromkeys([*data.names, *data.annotation]), data.annotation)
    theirs = dict.fromkeys([*known["source"], *known["target"]])
    match = parse_names(theirs, names)
    spelling = {name: name if name in (found := match.meaning.get(name, [name])) else found[0] for name in theirs}
    known = known.assign(**{end: known[end].map(spelling) for end in ("source", "target")})
    return known.drop_duplicates(["source", "target"]), match.alias_notes


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max((place for place, cell in enumerate(cells, 1) if cell), default=0)]


def _spellings(names: Sequence[str]) -> dict[str, str]:
    # A lone digit is DREAM's mark, though it is an Entrez ID too.
    others = {key: found[0] for key, found in synonyms_of(names).found.items() if len(key) > 1}
    # Our own CSV files put an apostrophe before a name that looks like a formula.
    return (
        others
        | {name.casefold(): name for name in names}
        | {f"'{name}": name for name in names}
        | {n: n for n in names}
    )


def _spell(cell: str, spelling: dict[str, str]) -> str:
    return spelling.get(cell) or spelling.get(cell.casefold()) or spelling.get(unversioned(cell).casefold(), cell)


def _parse(rows: list[list[str]], spelling: dict[str, str], is_sif: bool) -> list[_Edge]:
    def named(cell: str) -> bool:
        return cell in spelling or cell.casefold() in spelling

    heading = [re.sub(r"(?<=\w{2})[\W_]*(gene|name|symbol|node)s?|[\W_]", "", cell.lower()) for cell in rows[0]]
    first, second = _find(_SOURCE, heading), _find(_TARGET, heading)
    if first is not None and second is not None and not (named(rows[0][first]) and named(rows[0][second])):
        others = ["" if place in (first, second) else word for place, word in enumerate(heading)]
        third = _find(_SIGN, others)
        rows = rows[1:]
        if rows and all(len(row) == len(heading) + 1 for row in rows):  # R's row names
            rows = [row[1:] for row in rows]
        if third is None:
            return _from_columns(rows, first, second, _find(_PRESENCE, others), zero_is_absent=True)
        return _from_columns(rows, first, second, third, zero_is_absent=False)

    wide = [row for row in rows if len(row) > 2]
    relations = sum(bool(_sign(row[1]) or _RELATION.fullmatch(row[1].lower())) and not _number(row[1]) for row in wide)
    # Where variables are numbered, DREAM's 1 in the third column is also a name.
    named_third = sum(named(row[2]) and _number(row[1]) is None for row in wide) > sum(named(row[1]) for row in wide)
    unnamed_relations = relations > len(wide) / 2 and not any(named(row[1]) for row in wide)
    if wide and (is_sif or named_third or unnamed_relations):
        return [(row[0], target, _sign(row[1])) for row in wide for target in row[2:]]
    only_numbers = all(_number(cell) is not None and not named(cell) for row in wide[1:] for cell in row[1:])
    if len(wide) > 1 and only_numbers and (spelling or _number(wide[1][0]) is None):
        raise InputError(f"The network file looks like a matrix or a table of measurements. {_FORMS}", code=_CODE)
    if spelling and len(rows) > 1 and not any(map(named, rows[0])) and all(map(named, rows[1][:2])):
        rows = rows[1:]  # a heading in words that we do not know
    return _from_columns(rows, 0, 1, 2, zero_is_absent=True)


def _find(pattern: re.Pattern[str], heading: list[str]) -> int | None:
    return next((place for place, word in enumerate(heading) if pattern.fullmatch(word)), None)


def _from_columns(
    rows: list[list[str]], first: int, second: int, third: int | None, *, zero_is_absent: bool
) -> list[_Edge]:
    rows = [row for row in rows if len(row) > max(first, second)]
    marks = [row[third] if third is not None and third < len(row) else "" for row in rows]
    numbers = [_number(mark) for mark in marks]
    # DREAM's 1 says only that there is an edge, so there numbers are signs only beside a negative one.
    signed = not zero_is_absent or any(number is not None and number < 0 for number in numbers)
    return [
        (row[first], row[second], _sign(mark) if signed or number is None else 0)
        for row, mark, number in zip(rows, marks, numbers, strict=True)
        if not (zero_is_absent and (number == 0 or mark.lower() == "false"))
    ]


def _number(cell: str) -> float | None:
    try:
        return float(cell.replace("−", "-").replace(",", "."))
    except ValueError:
        return None


def _sign(cell: str) -> int:
    if (number := _number(cell)) is not None:
        return (number > 0) - (number < 0)
    return 1 if _RAISES.fullmatch(cell.lower()) else -1 if _LOWERS.fullmatch(cell.lower()) else 0


def _require_overlap(table: pd.DataFrame, names: Sequence[str]) -> None:
    if table.empty:
        raise InputError(f"The network file holds no edges (a 0 in the third column means none). {_FORMS}", code=_CODE)
    if len(names) and not (table["source"].isin(names) & table["target"].isin(names)).any():
        theirs = list(dict.fromkeys(table[["source", "target"]].to_numpy().ravel()))
        raise InputError(
            f"No edge of this network joins two variables of the data. It names {listing(theirs, 3)}, "
            f"and the data name {listing(names, 3)}. Use the same kind of name in both.",
            code="no_overlap",
        )
