"""`pwgc inspect`: how a file was read."""

from collections.abc import Iterator
from typing import Any

import click
import numpy as np

from pwgc_core.checks.data_health import check_health
from pwgc_core.cli.messages import in_flags
from pwgc_core.cli.reading import table_input
from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.explanation.enrichment import enrich, in_common
from pwgc_core.explanation.identity import gene_list
from pwgc_core.export.tables import delimited
from pwgc_core.preparation import prepare
from pwgc_core.preparation.quality import sample_quality
from pwgc_core.scales import SCALES
from pwgc_core.tables import Reading
from pwgc_core.tables.writing import sample_sheet_text, table_text
from pwgc_core.text import count, listing

_MOST_SERIES = 12


@click.command("inspect")
@click.option(
    "--show",
    type=click.Choice(["summary", "values", "samples", "genes"]),
    default="summary",
    help="Print the summary, the prepared values, a sample sheet to fill in, or the genes' IDs and groups.",
)
@table_input
def command(reading: Reading, preparation: dict[str, Any], show: str) -> None:
    """Show how FILE is read and prepared, and whether it is fit for inference."""
    if show == "samples" and reading.samples:
        click.echo(sample_sheet_text(reading.samples), nl=False)
        return
    data = reading.dataset()
    if show == "samples":
        raise InputError("A sample sheet is made for one table with no pseudotime. Give that file alone.")
    if show == "genes":
        click.echo(b"".join(delimited(gene_list(prepare(data, **preparation)), "tsv")), nl=False)
        return
    if show == "values":
        prepared = prepare(data, **preparation)
        click.echo("\n".join(map(in_flags, prepared.notes)), err=True)
        click.echo(table_text(prepared), nl=False)
        return
    for line in _summary(reading, data, preparation):
        click.echo(line)


def _times(times: np.ndarray, unit: str) -> str:
    shown = [f"{time:g}" for time in times]
    shown = shown if len(shown) <= 10 else [*shown[:6], "...", shown[-1]]
    return f"{count(len(times), 'time point')} ({', '.join(shown)}) {unit}".rstrip()


def _summary(reading: Reading, data: Dataset, preparation: dict[str, Any]) -> Iterator[str]:
    yield data.describe("gene")
    yield from (f"  {in_flags(note)}" for note in data.notes)
    yield f"\nVariables\n  {listing(data.names, 8)}\n\nColumns"
    for role in dict.fromkeys(reading.roles):
        headings = [heading for heading, own in zip(reading.header, reading.roles, strict=True) if own == role]
        yield f"  {role}: {listing(headings, 6)}"
    yield f"\nScale\n  {data.scale}: {SCALES[data.scale]}\n\nDesign"
    design = data.design.head(_MOST_SERIES).rename(columns={"label": "series"})
    design["times"] = [_times(times, data.time_unit) for times in data.times[:_MOST_SERIES]]
    rows = [list(design), *design.replace("", "-").to_numpy().tolist()]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    yield from ("  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
    if len(data.labels) > _MOST_SERIES:
        yield f"  and {len(data.labels) - _MOST_SERIES:,} more"
    prepared = prepare(data, **preparation)
    yield f"\nPrepared: {prepared.describe()}"
    yield from (f"  {in_flags(note)}" for note in prepared.notes if note not in data.notes)
    if prepared.groups:
        yield "\nGroups"
    for group, members in prepared.groups.items():
        shared = f" {in_common(enrich(prepared, [group]))}" if prepared.gene_sets else ""
        yield f"  {group}: {listing(members)}.{shared}"
    yield "\nHealth"
    if (quality := sample_quality(data, preparation)) and quality.outliers:
        yield f"  !  Samples: {quality.outlier_text} It can be left out (--leave-out)."
    if quality and quality.agreement_text:
        yield f"     Replicates: {quality.agreement_text}"
    for finding in check_health(prepared):
        yield f"  {'ok' if finding.level == 'good' else '!':<3}{finding.topic}: {finding.text}"
