"""Which columns of ``obs`` give a cell's time and sample, and so which cells are averaged together."""

import re
from collections.abc import Iterable

import numpy as np

from pwgc_core.errors import InputError
from pwgc_core.notes import ANY, Remedy
from pwgc_core.tables.containers.h5ad.storage import Columns
from pwgc_core.tables.containers.selection import by_numbers
from pwgc_core.tables.headings import columns_called, meaning, plain_words
from pwgc_core.tables.labels import time_likeness
from pwgc_core.tables.options import Options, quoted
from pwgc_core.tables.times import as_floats
from pwgc_core.text import listing

_CELL_FACT = re.compile(r"cell ?(type|line)|branch|lineage|cells?( id| name)?|barcode|well|batch|lane")
_MOST_TIMES = 1000


def obs_roles(obs: Columns, orders: Columns, options: Options) -> dict[str, str]:
    """The caller's roles, and a guess at those that the caller left open. Other columns are left out."""
    named = dict(options.roles or {}) | ({options.time_from: "time"} if options.time_from else {})
    roles = {list(obs)[column]: role for key, role in named.items() for column in columns_called(key, list(obs))}
    if options.pseudotime is not None:
        return {next(iter(obs)): "sample"}
    said = {name: _meaning(name) for name, cells in list(obs.items())[1:] if name not in roles and len(set(cells)) > 1}
    if "time" not in roles.values() and options.sample_sheet is None:
        roles |= dict.fromkeys(_time_columns(obs, orders, said), "time")
    given = set(roles.values())
    for name, role in said.items():
        is_first = role != "sample" or "sample" not in roles.values()
        if role in ("sample", "replicate", "condition") and role not in given and is_first:
            roles[name] = role
    by_role = {role: obs[name] for name, role in roles.items()}
    if {"time", "sample"} <= by_role.keys() and "replicate" not in by_role:
        taken = set(zip(by_role["sample"], by_role["time"], strict=True))
        if len(taken) >= 2 * len(set(by_role["sample"])):  # each "sample" was followed through time
            roles = {name: "replicate" if role == "sample" else role for name, role in roles.items()}
    if not {"time", "sample"} & set(roles.values()):
        timed = [name for name in obs if name not in roles and _names_times(obs[name])]
        if not timed and options.sample_sheet is None and not options.file_order:
            raise _no_time(obs, orders)
        roles[timed[-1] if timed else next(iter(obs))] = "sample"
    return {name: role for name, role in roles.items() if role not in ("ignore", "data", "name")}


def _meaning(name: str) -> str:
    words = plain_words(name)
    if _CELL_FACT.fullmatch(words):
        return ""
    if "pseudotime" in words.replace(" ", "") or words == "latent time":
        return "pseudotime"
    return "sample" if words == "orig ident" else meaning(name)


def _time_columns(obs: Columns, orders: Columns, said: dict[str, str]) -> list[str]:
    for wanted in ("time", "maybe time"):
        found = [name for name in said if said[name] == wanted and len(set(obs[name])) <= _MOST_TIMES]
        found = [name for name in found if "date" not in name.lower()] or found
        found = [name for name in found if name in orders or any(re.search(r"\d", cell) for cell in set(obs[name]))]
        together = set(zip(*(obs[name] for name in found), strict=True))
        if any(len(set(obs[name])) < len(together) for name in found):  # not one time, spelt in several ways
            cause = f"The cells' time could be in {listing([quoted(name) for name in found])}."
            raise InputError(cause, *_as_time(found), code="ambiguous_time")
        if found:
            return found[:1]
    return []


def _as_time(names: list[str]) -> list[Remedy]:
    return [Remedy(f"The time is {quoted(name)}", roles={name: "time"}) for name in names[:3]]


def _names_times(cells: list[str]) -> bool:
    distinct = list(filter(None, dict.fromkeys(cells)))
    return 2 < len(distinct) <= _MOST_TIMES and as_floats(distinct) is None and time_likeness(distinct) == 2


def _no_time(obs: Columns, orders: Columns) -> InputError:
    columns = [quoted(name) for name in list(obs)[1:]]
    pseudo = next((name for name in obs if _meaning(name) == "pseudotime"), "")
    recipe = f', which adata.obs[["{pseudo}"]].to_csv("pseudotime.csv") writes in Python' if pseudo else ""
    numbered = [name for name in list(obs)[1:] if _could_be_time(name, set(obs[name]) - {""}, name in orders)]
    return InputError(
        f"No column of obs says when each cell was taken{f' (it has {listing(columns, 12)})' if columns else ''}.",
        Remedy("Give the right one the role “time”", roles=ANY),
        Remedy("Or give a sample sheet", sample_sheet=ANY),
        Remedy(f"Or give a pseudotime file{recipe}", pseudotime=ANY),
        *_as_time(numbered),
        code="no_times",
    )


def _could_be_time(name: str, values: set[str], is_ordered: bool) -> bool:
    is_cluster = re.search(r"(?i)leiden|louvain|cluster|snn|^n_|^ncount|^nfeature", name)
    return not is_cluster and 2 < len(values) <= 50 and (is_ordered or (len(values) > 3 and _have_numbers(values)))


def _have_numbers(values: Iterable[str]) -> bool:
    return all(re.search(r"\d", value) for value in values)


def group_cells(obs: Columns, orders: Columns, roles: dict[str, str]) -> np.ndarray:
    """Each cell's group; -1 if it has no time. Groups are in their stored order, or else in that of their numbers."""
    columns = sorted(roles, key=lambda name: roles[name] != "time")
    keys = list(zip(*(obs[name] for name in columns), strict=True))
    groups = [key for key in dict.fromkeys(keys) if roles[columns[0]] != "time" or key[0] not in ("", "nan")]
    if "time" in roles.values():  # the samples of one time then pair up by name, whatever the order of the cells
        groups.sort(key=lambda key: by_numbers(" ".join(key)))
    firsts = list(dict.fromkeys(key[0] for key in (groups if _have_numbers(obs[columns[0]][:50]) else keys)))
    rank = {cell: at for at, cell in enumerate([*firsts, *orders.get(columns[0], ())])}
    numbers = {key: number for number, key in enumerate(sorted(groups, key=lambda key: rank[key[0]]))}
    return np.array([numbers.get(key, -1) for key in keys])


def shared_by_groups(cells: list[str], groups: np.ndarray) -> list[str]:
    """A column's value for each group; all empty if it varies within one."""
    pairs = {pair for pair in zip(groups.tolist(), cells, strict=True) if pair[0] >= 0}
    size = int(groups.max()) + 1
    return [cell for _, cell in sorted(pairs)] if len(pairs) == size else [""] * size
