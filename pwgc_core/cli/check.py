"""`pwgc check FILE`: say how far to trust the network."""

from pathlib import Path
from typing import Any

import click

from pwgc_core import Dataset, InputError, infer, prepare
from pwgc_core.checks.report import check_result
from pwgc_core.cli.options import quiet_option, scheduler_option, settings_options, stderr_progress, with_regulators
from pwgc_core.cli.reading import dataset_input
from pwgc_core.export.files import check_output
from pwgc_core.export.tables import delimited, xlsx_bytes

_COUNT = click.IntRange(0)


@click.command("check")
@settings_options
@click.option("--shuffles", type=_COUNT, metavar="N", help="Shuffled data sets; 0 skips them. Default: up to 20.")
@click.option("--resamples", type=_COUNT, metavar="N", help="Resamples for stability; 0 skips them. Default: up to 50.")
@click.option("--sweep/--no-sweep", default=True, help="Try other values of alpha and p_max, or not.")
@click.option("--seed", type=_COUNT, default=0, show_default=True, metavar="N", help="Seeds shuffles and resamples.")
@click.option(
    "-o",
    "--output",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write each edge's stability, recurrence in shuffled data and grade (.tsv .csv .xlsx).",
)
@dataset_input
@scheduler_option
@quiet_option
def command(
    data: Dataset,
    preparation: dict[str, Any],
    settings: dict[str, Any],
    output: Path | None,
    scheduler: str | None,
    quiet: bool,
    **checks: Any,
) -> None:
    """Say how far to trust the network.

    Prints a verdict, the shuffled control, stability, and each assumption with its remedy. Notes go to stderr.
    """
    form = _table_format(output) if output else ""
    with stderr_progress(quiet) as progress:
        settings = with_regulators(settings, data.names)
        result = infer(prepare(data, **preparation), **settings, progress=progress, client=scheduler)
        report = check_result(result, **checks, progress=progress, client=scheduler)
    click.echo(report)
    notes = result.notes
    if output:
        edges = report.edges
        output.write_bytes(xlsx_bytes({"Edges": edges}) if form == "xlsx" else b"".join(delimited(edges, form)))
        notes = [*notes, f"Wrote {output}."]
    if not quiet:
        click.echo("\n".join(notes), err=True)


def _table_format(output: Path) -> str:
    typed = click.get_current_context().params
    inputs = [text for text in (*typed["files"], *typed.values()) if isinstance(text, str)]
    if output.exists() and any(Path(text).resolve() == output.resolve() for text in inputs):
        raise InputError(f"Writing {output} would replace an input. Choose another name.")
    return check_output(output, "ranking")  # a table, like the ranking
