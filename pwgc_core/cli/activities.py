"""`pwgc activities FILE --prior NETWORK`: find the regulators that drive a response."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import click

from pwgc_core.cli.analysis import analysis_input
from pwgc_core.cli.response import FILE, question_options, run
from pwgc_core.errors import InputError
from pwgc_core.export.analysis import Analysis
from pwgc_core.export.question import SAMPLE_CHOICES, Prior
from pwgc_core.export.response import RESPONSE_FORMATS
from pwgc_core.scoring.known import read_network

_PARTS = [content for content in RESPONSE_FORMATS if content != "response"]


@click.command("activities")
@click.option(
    "--prior", "prior_file", type=FILE, help="Each regulator's known targets, as from CollecTRI or RegulonDB."
)
@question_options
@click.option(
    "-o",
    "--output",
    type=FILE,
    multiple=True,
    help="Write here instead of to stdout; may be repeated. The extension picks the format: regulators (.tsv .csv), "
    "all tables (.xlsx), targets for Cytoscape (.graphml .sif), cascade (.svg .png .pdf), report (.html), "
    "saved analysis (.pwgc), Python lines (.py) or everything (.zip).",
)
@click.option(
    "--write",
    type=(click.Choice(_PARTS), FILE),
    multiple=True,
    metavar="NAME FILE",
    help=f"Write one table or figure; may be repeated. NAME is one of: {', '.join(_PARTS)}.",
)
@click.option("--explain", multiple=True, metavar="REGULATOR", help="Say why it is called, or not; may be repeated.")
@partial(analysis_input, preparing=SAMPLE_CHOICES)
def command(
    analysis: Analysis,
    prior_file: Path | None,
    output: tuple[Path, ...],
    write: tuple[tuple[str, Path], ...],
    explain: tuple[str, ...],
) -> None:
    """Find the regulators that drive a response, and their order: regulators as TSV on stdout, notes on stderr.

    FILE is a table of time series (several are replicates; - is stdin) or a saved analysis (.pwgc).
    """
    if prior_file:
        prior = Prior.of(read_network(prior_file, analysis.data.names), click.format_filename(prior_file.name))
        extras, origin = analysis.extras | {"response_prior": prior}, analysis.origin | {"prior": str(prior_file)}
        analysis = replace(analysis, extras=extras, origin=origin)
    if analysis.prior is None:
        raise InputError("Regulators are found by their known targets. Name a network of those with --prior.")
    run(analysis, [*(("response", path) for path in output), *write], explain=explain)
