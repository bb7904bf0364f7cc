"""`pwgc check FILE`: say how far to trust the network."""

from dataclasses import replace
from pathlib import Path

import click

from pwgc_core.checks.report import check_result
from pwgc_core.cli.analysis import analysis_input, require_free, say_written
from pwgc_core.cli.messages import in_flags, say, stderr_progress
from pwgc_core.cli.options import FILE, settings_options, work_options
from pwgc_core.export.analysis import Analysis
from pwgc_core.export.checks import checks_workbook
from pwgc_core.export.findings import Findings
from pwgc_core.export.formats import TABLE_FORMATS, format_of
from pwgc_core.export.kept_checks import checked_extras
from pwgc_core.export.tables import delimited
from pwgc_core.notes import without
from pwgc_core.runtime.files import write_file

_COUNT = click.IntRange(0)


@click.command("check")
@settings_options
@click.option("--shuffles", type=_COUNT, metavar="N", help="Shuffled data sets; 0 skips them. Default: up to 20.")
@click.option("--resamples", type=_COUNT, metavar="N", help="Resamples for stability; 0 skips them. Default: up to 50.")
@click.option("--sweep/--no-sweep", default=True, help="Try other values of alpha and p_max, or not.")
@click.option("--seed", type=_COUNT, default=0, show_default=True, metavar="N", help="Seeds shuffles and resamples.")
@click.option("-o", "--output", type=FILE, help="Write what each check found of each edge (.tsv .csv .xlsx).")
@click.option("--focus", metavar="GENE", help="Also say how far to trust this gene's regulators.")
@work_options
@analysis_input
def command(
    analysis: Analysis,
    shuffles: int | None,
    resamples: int | None,
    sweep: bool,
    seed: int,
    output: Path | None,
    focus: str | None,
    scheduler: str | None,
) -> None:
    """Say how far to trust the network.

    FILE is a table of time series or a saved analysis (.pwgc). Prints a verdict, the shuffled control, stability,
    and each assumption with its remedy. Notes go to stderr.
    """
    require_free([output] if output else [])
    form = format_of(output, TABLE_FORMATS) if output else ""
    with stderr_progress() as progress:
        result = analysis.run(progress=progress, client=scheduler)
        if focus is not None and focus not in result.data.set_aside:
            result.index(focus)  # a misspelt name fails before the long work
        report = check_result(
            result, shuffles=shuffles, resamples=resamples, sweep=sweep, seed=seed, progress=progress, client=scheduler
        )
    if focus is not None:
        click.echo("\n".join([*report.about(focus), ""]))
    click.echo(report.worded(in_flags))
    say(*without(result.notes, "shared_course", "no_edges"))  # the report has said these
    if output:
        findings = Findings(result, replace(analysis, extras=checked_extras(result)))
        write_file(output, checks_workbook(findings, report) if form == "xlsx" else delimited(report.edges, form))
        say_written(analysis, [output])
