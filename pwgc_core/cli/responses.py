"""`pwgc responses FILE`: test which genes respond."""

from functools import partial
from pathlib import Path

import click

from pwgc_core.cli.analysis import analysis_input
from pwgc_core.cli.response import FILE, question_options, run
from pwgc_core.export.analysis import Analysis
from pwgc_core.export.question import SAMPLE_CHOICES


@click.command("responses")
@question_options
@click.option(
    "-o",
    "--output",
    type=FILE,
    multiple=True,
    help="Write here instead of to stdout; may be repeated. The extension picks the format: genes (.tsv .csv .xlsx), "
    "heatmap (.svg .png .pdf), report (.html), saved analysis (.pwgc), Python lines (.py) or everything (.zip).",
)
@partial(analysis_input, preparing=SAMPLE_CHOICES)
def command(analysis: Analysis, output: tuple[Path, ...]) -> None:
    """Test which genes respond, or cycle: genes as TSV on stdout, notes on stderr.

    FILE is a table of time series (several are replicates; - is stdin) or a saved analysis (.pwgc).
    """
    run(analysis, [("response", path) for path in output], genes_only=True)
