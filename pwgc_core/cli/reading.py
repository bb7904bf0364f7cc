"""The FILE argument and the reading and preparation flags that several commands share."""

import functools
import os
import sys
from collections.abc import Callable, Collection
from typing import Any

import click

from pwgc_core.errors import InputError
from pwgc_core.tables import explain_table, parse_names, read_cells
from pwgc_core.tables.options import CHOICES, ROLES

_READING: dict[str, dict[str, Any]] = {
    "--layout": {"help": "Genes are in rows, in columns, or in long form."},
    "--role": {"multiple": True, "metavar": "COLUMN=ROLE", "help": f"Set a column's role: {', '.join(ROLES)}."},
    "--header-row": {"type": click.IntRange(0), "metavar": "N", "help": "The header's row; 0 if there is none."},
    "--sheet": {"multiple": True, "metavar": "NAME", "help": "The workbook's sheet; repeat it for replicates."},
    "--delimiter": {"metavar": "NAME", "help": "tab, comma, semicolon, pipe or space."},
    "--decimal": {"metavar": "MARK", "help": "The decimal mark: point or comma."},
    "--encoding": {"metavar": "NAME", "help": "The text encoding, such as cp1252."},
    "--missing": {"multiple": True, "metavar": "TEXT", "help": "A further spelling of a gap."},
    "--duplicates": {"help": "Keep repeated names apart, or merge them."},
    "--suffix": {"help": "Whether X0.1 is a repeat of time 0 or a decimal."},
    "--date-order": {"help": "Whether day or month comes first in 01/02/2024."},
    "--time-from": {"metavar": "TEXT", "help": "The sheet's heading for the time, or its place in names, as in ZT#."},
    "--time-unit": {"help": "The unit of times that are written without one."},
    "--swapped": {"help": "Negate the log ratios of dye-swapped arrays, or keep them."},
    "--midnight": {"help": "Whether hours that fall back (18, 21, 0) continue on the next day, or are sorted."},
    "--file-order": {"is_flag": True, "help": "Take the samples as equal steps in file order."},
    "--scale": {"help": "What the values are. With ct they are negated; with any other, never."},
    "--sample-sheet": {"metavar": "FILE", "help": "A table of each sample's time, replicate and condition."},
    "--pseudotime": {"metavar": "FILE", "help": "A table of single cells' pseudotime on each branch."},
    "--bins": {"type": click.IntRange(0), "metavar": "N", "help": "Steps in each branch; 0 keeps every cell."},
    "--annotation": {"metavar": "FILE", "help": "Name the genes from a GEO platform file, GTF, GFF3 or table."},
    "--id-column": {"metavar": "COLUMN", "help": "The annotation's column of IDs."},
    "--symbol-column": {"metavar": "COLUMN", "help": "The column of symbols, in the annotation or else in FILE."},
    "--gene-sets": {"metavar": "FILE", "help": "A GMT file, to say what targets and groups have in common."},
}
_PREPARATION: dict[str, dict[str, Any]] = {
    "--series": {"multiple": True, "metavar": "LABEL", "help": "Use this series or condition; may be repeated."},
    "--genes": {"metavar": "NAMES|FILE", "help": "Use these genes: a list with commas, or a file of names."},
    "--top-variable": {
        "type": click.IntRange(1),
        "metavar": "N",
        "help": "Use the N most variable genes, besides --genes.",
    },
    "--size-factors": {"is_flag": True, "help": "Even out sequencing depth, by median of ratios."},
    "--cpm": {"is_flag": True, "help": "Scale each sample to counts per million."},
    "--log": {"is_flag": True, "help": "Take log2."},
    "--replicates": {
        "type": click.Choice(["pool", "average"]),
        "help": "Pool all series whatever their steps, or average them.",
    },
    "--independent": {"is_flag": True, "help": "Count every series apart, even those that share their fluctuations."},
    "--max-gap": {"type": click.IntRange(0), "metavar": "N", "help": "Fill gaps of up to N time points in a row."},
    "--resample": {"is_flag": True, "help": "Interpolate onto even times."},
    "--detrend": {"is_flag": True, "help": "Subtract each gene's straight-line trend."},
    "--difference": {"is_flag": True, "help": "Use the changes between time points."},
    "--leave-out": {"multiple": True, "metavar": "SAMPLE", "help": "Leave out a sample, such as 'rep 2 at 30'."},
    "--min-count": {"type": click.FloatRange(0), "metavar": "N", "help": "Set aside genes that rarely reach N."},
    "--groups": {
        "type": click.IntRange(1),
        "metavar": "N",
        "help": "Merge genes that follow one course into N groups; --regulators stay apart.",
    },
}

TABLE_KEYWORDS = {flag.removeprefix("--").replace("-", "_") for flag in _READING | _PREPARATION}


def table_input(command: Callable[..., Any], preparing: Collection[str] | None = None) -> Callable[..., Any]:
    """Add FILE... and the flags; call `command` with the `reading`, which may have failed, and `preparation`.

    `preparing` limits the keywords of `prepare` that get a flag.
    """
    steps = {flag: each for flag, each in _PREPARATION.items() if preparing is None or _keyword(flag) in preparing}

    @functools.wraps(command)
    def run(files: tuple[str, ...], **given: Any) -> Any:
        keywords, preparation = reading_keywords(given), _take(given, steps)
        given = {name: value for name, value in given.items() if name not in TABLE_KEYWORDS}
        sources = [sys.stdin.buffer if file == "-" else file for file in files]
        reading = explain_table(sources, **keywords)
        if reading.data and "genes" in preparation:
            preparation["genes"] = _gene_list(preparation["genes"], reading.data.names)
        if reading.data and "series" in preparation:
            preparation["series"] = _series_list(preparation["series"], reading.data.labels)
        if "leave_out" in preparation:
            preparation["leave_out"] = list(preparation["leave_out"])
        return command(reading=reading, preparation=preparation, **given)

    for flag, settings in reversed((_READING | steps).items()):
        if "metavar" not in settings and _keyword(flag) in CHOICES:
            settings = settings | {"type": click.Choice(CHOICES[_keyword(flag)])}
        run = click.option(flag, **settings)(run)
    return click.argument("files", metavar="FILE...", nargs=-1, required=True)(run)


def dataset_input(command: Callable[..., Any], preparing: Collection[str] | None = None) -> Callable[..., Any]:
    """Add FILE... and the flags; call `command` with `data` as read and `preparation` for `prepare`."""

    @functools.wraps(command)
    def run(reading: Any, **given: Any) -> Any:
        return command(data=reading.dataset(), **given)

    return table_input(run, preparing)


def reading_keywords(params: dict[str, Any]) -> dict[str, Any]:
    """The keywords for `read_table` among a command's parameters."""
    keywords = _take(params, _READING)
    if "role" in keywords:
        keywords["roles"] = dict(map(_role, keywords.pop("role")))
    return {name: list(value) if isinstance(value, tuple) else value for name, value in keywords.items()}


def _keyword(flag: str) -> str:
    return flag.removeprefix("--").replace("-", "_")


def _take(params: dict[str, Any], flags: dict[str, Any]) -> dict[str, Any]:
    """The values of those `flags` that were set."""
    values = {_keyword(flag): params[_keyword(flag)] for flag in flags}
    return {name: value for name, value in values.items() if value is not False and value not in (None, ())}


def _role(text: str) -> tuple[str, str]:
    column, equals, role = text.rpartition("=")
    if not equals:
        raise InputError(f"--role takes COLUMN=ROLE, such as Length=ignore, not {text!r}.")
    return column, role


def _gene_list(text: str, names: list[str]) -> list[str]:
    if os.path.isfile(text):
        text = "\n".join(" ".join(row) for row in read_cells(text))
    match = parse_names(text, names)
    return match.entries


def _series_list(given: tuple[str, ...], labels: list[str]) -> list[str]:
    return [part.strip() for text in given for part in ([text] if text in labels else text.split(","))]
