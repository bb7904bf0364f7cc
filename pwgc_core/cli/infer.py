"""`pwgc infer FILE`: infer a network and write it out."""

import os
from dataclasses import replace
from pathlib import Path

import click

from pwgc_core import InputError, infer, prepare
from pwgc_core.cli.analysis import analysis_input
from pwgc_core.cli.options import quiet_option, scheduler_option, settings_options, stderr_progress
from pwgc_core.evaluation.genes import regulator_summary
from pwgc_core.evaluation.known import read_network
from pwgc_core.export.analysis import Analysis
from pwgc_core.export.files import check_output, export_bytes, write_export
from pwgc_core.export.findings import FIGURES, NEED_KNOWN, Findings
from pwgc_core.export.tables import spreadsheet_warning
from pwgc_core.figures.static import PICTURE_FORMATS
from pwgc_core.text import count

_FILE = click.Path(dir_okay=False, path_type=Path)


def _check_outputs(outputs: list[tuple[str, Path]]) -> None:
    """Find a slip in a file's name before the work, not after it."""
    typed = click.get_current_context().params
    inputs = [value for value in (*typed["files"], *typed.values()) if isinstance(value, str | Path)]
    taken = {Path(value).resolve() for value in inputs if os.path.isfile(value)}
    for content, path in outputs:
        check_output(path, content)
        if path.resolve() in taken:
            raise InputError(f"Writing {path} would replace an input or another output. Choose another name.")
        taken.add(path.resolve())


@click.command("infer")
@settings_options
@click.option(
    "-o",
    "--output",
    "network",
    type=_FILE,
    multiple=True,
    help="Write here instead of to stdout; may be repeated. The extension picks the format: edges (.tsv .csv .xlsx), "
    "Cytoscape (.graphml .sif), figure (.svg .png .pdf), report (.html), saved analysis (.pwgc), "
    "Python lines (.py) or everything (.zip).",
)
@click.option("--ranking", type=_FILE, multiple=True, help="Write all pairs, best first (.tsv .csv .xlsx).")
@click.option("--ranking-top", type=click.IntRange(1), metavar="N", help="Write only the ranking's best N pairs.")
@click.option(
    "--figure",
    type=(click.Choice(list(FIGURES)), _FILE),
    multiple=True,
    metavar="NAME FILE",
    help=f"Draw a figure (.svg .png .pdf); may be repeated. NAME is one of: {', '.join(FIGURES)}.",
)
@click.option("--known", type=_FILE, help="Compare with this network: an edge list, SIF, DREAM or BEELINE form.")
@click.option("--focus", metavar="GENE", help="Centre the figures and the report on this gene.")
@scheduler_option
@quiet_option
@analysis_input
def command(
    analysis: Analysis,
    network: tuple[Path, ...],
    ranking: tuple[Path, ...],
    ranking_top: int | None,
    figure: tuple[tuple[str, Path], ...],
    known: Path | None,
    focus: str | None,
    scheduler: str | None,
    quiet: bool,
) -> None:
    """Infer a network: edges as TSV on stdout, notes on stderr.

    FILE is a table of time series (several are replicates; - is stdin) or a saved analysis (.pwgc).
    """
    if known:
        edges, origin = read_network(known, analysis.data.names), analysis.origin | {"known": str(known)}
        analysis = replace(analysis, known=edges, known_name=click.format_filename(known.name), origin=origin)
    for name, path in figure:
        if path.suffix.lower().removeprefix(".") not in PICTURE_FORMATS:
            raise InputError(f"Cannot draw the figure {name} as {path.name}. End it with .svg, .png or .pdf.")
        if name in NEED_KNOWN and analysis.known is None:
            raise InputError(f"--figure {name} needs a known network. Name one with --known.")
    if ranking_top and not ranking:
        raise InputError("--ranking-top shortens the file that --ranking names. Give that too.")
    outputs = [*(("network", path) for path in network), *(("ranking", path) for path in ranking), *figure]
    _check_outputs(outputs)

    data = prepare(analysis.data, **analysis.preparation)
    with stderr_progress(quiet) as progress:
        result = infer(data, **analysis.settings, progress=progress, client=scheduler)
    findings = Findings(result, analysis, focus)
    about_gene = "" if focus is None else regulator_summary(result, focus)

    def say(*lines: str) -> None:
        for line in () if quiet else filter(None, lines):
            click.echo(line, err=True)

    say(*findings.notes, f"Found {count(len(findings.edges), 'edge')} among {result.data.describe()}.", about_gene)
    for content, path in outputs:
        write_export(findings, content, path, top=ranking_top)
        say(f"Wrote {path}.")
    if any(path.suffix.lower() in (".csv", ".tsv", ".txt") for _, path in outputs):
        say(spreadsheet_warning(result.data.names))
    if not network:
        click.echo(export_bytes(findings, "network", "tsv"), nl=False)
