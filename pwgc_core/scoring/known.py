"""Read a known network, and match its names to the data's."""

import re
from collections.abc import Iterable, Sequence
from functools import cache

import pandas as pd

from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.genes import Names, synonyms_of, unversioned
from pwgc_core.notes import Note
from pwgc_core.scoring.network_file import FORMS, Finder, read_edges
from pwgc_core.scoring.network_signs import BOTH
from pwgc_core.tables import parse_names
from pwgc_core.tables.options import Source
from pwgc_core.text import count, listing

_ENDS = ["source", "target"]
_YEAST_PROTEIN = re.compile(r"[A-Z][A-Za-z]{2}\d+[A-Za-z]?p")
_FEW_MATCH = 0.2


def read_network(source: Source, names: Sequence[str] = ()) -> pd.DataFrame:
    """Read a known network as source, target and, if the file gives any, sign (1, -1, or 0 for unknown).

    The table's ``attrs["notes"]`` say how the file was read, and how much of it matches the data.

    Args:
        source: A path or binary file, in one of the forms of docs/priors.md.
        names: The data's variables. They choose among the file's columns, and its names take their spelling where
            only case differs. If the data are annotated, so do IDs and aliases, except ambiguous ones.

    Raises:
        InputError: If the file holds no edges, can be read in two ways, or has no target among `names`.
    """
    find = _finder(names)
    edges, notes = read_edges(source, find)
    edges = edges[(edges[_ENDS] != "").all(axis=1)]
    if edges.empty:
        text = f"The network file holds no edges (a 0 in the third column means none). {FORMS}"
        raise InputError(text, code="not_a_network")
    table, spelling_notes = _respell(edges, names, find)
    up, down, unknown = ((table["sign"] == sign).sum() for sign in (1, -1, 0))
    text = f"Read {count(len(table), 'edge')} from {count(table['source'].nunique(), 'regulator')}"
    notes.append(Note("network_edges", f"{text}: {up:,} activating, {down:,} repressing, {unknown:,} of unknown sign."))
    if len(names):
        notes += [_overlap(table, names), *spelling_notes]
    table = table if up or down else table[_ENDS]
    table.attrs["notes"] = notes
    return table


def in_data_names(edges: pd.DataFrame, data: Dataset) -> tuple[pd.DataFrame, list[Note]]:
    """`edges` spelled as in `data` (by case, ID or alias) with one row a pair, and notes on the loose matches."""
    names = Names(dict.fromkeys([*data.names, *data.annotation]), data.annotation)
    if "sign" in edges:
        edges = edges.assign(sign=pd.to_numeric(edges["sign"], errors="coerce").clip(-1, 1))
    return _respell(edges.astype(dict.fromkeys(_ENDS, str)), names, _finder(names))


def respelled(known: pd.DataFrame, data: Dataset) -> tuple[pd.DataFrame, str]:
    """`in_data_names` for annotated `data` only, with its notes as one text."""
    known, notes = in_data_names(known, data) if data.annotation else (known, [])
    return known, " ".join(notes)


def require_joining_edge(known: pd.DataFrame, names: Iterable[str]) -> None:
    """Refuse to score against a network whose regulators are not in the data: every edge would count as wrong."""
    measured = known[_ENDS].astype(object).isin(set(names))
    if measured["target"].any() and not measured.all(axis=1).any():
        text = (
            "No edge of the known network joins two variables of the data, as none of its regulators is among them "
            f"({listing(known['source'].unique().tolist(), 3)}). Use the same kind of name in both."
        )
        raise InputError(text, code="no_overlap")


def likely_cause(targets: Iterable[str], names: Sequence[str]) -> str:
    """Why few of a network's `targets` are among the data's `names`, and few of those among them. Empty if many are."""
    theirs, ours = dict.fromkeys(targets), {name.casefold() for name in names}
    unmatched = [name for name in theirs if name.casefold() not in ours]
    if len(theirs) - len(unmatched) >= _FEW_MATCH * min(len(theirs), len(ours)):
        return ""
    are_ids = [pd.Series(list(each)).str.contains(r"\d{3}|^\d+$").mean() > 0.5 for each in (names, unmatched)]
    if all(are_ids):
        cause = "These seem to be IDs of two organisms, or of two databases: use the same kind of name in both."
    elif any(are_ids):
        cause = "One seems to use IDs and the other symbols: use the same kind of name in both, or add an annotation."
    else:
        cause = "The network may be of another organism: use one for yours."
    return f"The network names {listing(unmatched, 3)}, and the data name {listing(list(names), 3)}. {cause}"


def _finder(names: Sequence[str]) -> Finder:
    # A lone digit is DREAM's mark, though it is an Entrez ID too.
    spelling = {key: found[0] for key, found in synonyms_of(names).found.items() if len(key) > 1}
    spelling |= {name.casefold(): name for name in names}
    # Our own CSV files put an apostrophe before a name that looks like a formula.
    spelling |= {f"'{name}": name for name in names} | {name: name for name in names}

    @cache
    def find(cell: str) -> str:
        if name := spelling.get(cell) or spelling.get(cell.casefold()) or spelling.get(unversioned(cell).casefold()):
            return name
        if "|" in cell:  # several names of one gene; those of several genes are a complex
            found = {find(part.strip()) for part in cell.split("|")} - {""}
            return found.pop() if len(found) == 1 else ""
        return find(cell[:-1]) if _YEAST_PROTEIN.fullmatch(cell) else ""

    return find


def _respell(edges: pd.DataFrame, names: Sequence[str], find: Finder) -> tuple[pd.DataFrame, list[Note]]:
    theirs = pd.concat([edges[end] for end in _ENDS]).unique().tolist()
    spelling = {name: find(name) or "|".join(dict.fromkeys(name.split("|"))) for name in theirs}
    notes = []
    if loose := parse_names(theirs, names).alias_notes:
        notes.append(Note("network_spelling", loose.strip()))
    matched = [name for name in edges["target"].unique().tolist() if find(name)]
    if sum(name != find(name) and name.upper() == find(name).upper() for name in matched) > len(matched) / 2:
        text = (
            "Most targets match the data only in another letter case. If the network is of another organism, as a "
            "human one for mouse data, genes of the same name are taken to be regulated alike."
        )
        notes.append(Note("network_case", text, severity="warning"))
    edges = edges.assign(**{end: edges[end].map(spelling) for end in _ENDS})
    if "sign" in edges:  # a row of unknown sign erases nothing, but opposite signs cancel
        seen = edges[_ENDS].assign(up=edges["sign"] > 0, down=(edges["sign"] < 0) | (edges["sign"] == BOTH))
        seen = seen.groupby(_ENDS, sort=False).transform("any")
        edges = edges.assign(sign=seen["up"].astype(int) - seen["down"].astype(int))
    return edges.drop_duplicates(_ENDS, ignore_index=True), notes


def _overlap(table: pd.DataFrame, names: Sequence[str]) -> Note:
    """How many edges match. A regulator need not, as a complex has no transcript."""
    measured = table[_ENDS].astype(object).isin(set(names))
    cause = likely_cause(table["target"].unique().tolist(), names)
    if not measured["target"].any():
        raise InputError(f"No edge of this network leads to a variable of the data. {cause}", code="no_overlap")
    text = (
        f"The target is in the data for {measured['target'].sum():,} of {count(len(table), 'edge')}, "
        f"and the regulator too for {measured.all(axis=1).sum():,}. {cause}"
    )
    is_doubtful = cause or not measured.all(axis=1).any()
    return Note("network_matched", text.strip(), severity="warning" if is_doubtful else "info")
