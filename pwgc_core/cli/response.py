"""`pwgc responses FILE` and `pwgc activities FILE --prior NETWORK`: what responds, and which regulators drive it."""

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from pwgc_core.cli.analysis import analysis_input, require_free, saved_as, say_written
from pwgc_core.cli.messages import say, stderr_progress
from pwgc_core.cli.options import FILE, output_option, quiet_option, was_typed
from pwgc_core.errors import InputError
from pwgc_core.export.analysis import Analysis
from pwgc_core.export.question import SAMPLE_CHOICES, Prior
from pwgc_core.export.response import RESPONSE_FORMATS, response_bytes, response_format
from pwgc_core.export.response_findings import ResponseFindings
from pwgc_core.inference.settings import RECOMMENDED, Settings
from pwgc_core.runtime.files import write_file
from pwgc_core.scoring.known import read_network

_PARTS = [content for content in RESPONSE_FORMATS if content != "response"]
_WHOLE = "report (.html), saved analysis (.pwgc), Python lines (.py) or everything (.zip)"


def _period(_context: click.Context, _option: click.Parameter, text: str) -> float | str | None:
    if text.lower() in ("auto", "none"):
        return "auto" if text.lower() == "auto" else None
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise click.BadParameter(f"{text!r} is not auto, none, or a number above 0 in the unit of the times.")


def _question_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the flags that both commands have. Alpha is passed on in `settings`, for `analysis_input`."""

    @click.option("--condition", metavar="NAME", help="The condition to analyse, if the data hold several.")
    @click.option("--versus", metavar="NAME", help="Compare it with this one, such as an untreated control.")
    @click.option(
        "--period",
        default="auto",
        show_default=True,
        callback=_period,
        metavar="auto|none|N",
        help="Of a rhythm, in the unit of the times; auto looks for one that many genes share.",
    )
    @click.option(
        "--alpha",
        type=click.FloatRange(0, 1, min_open=True, max_open=True),
        default=Settings.alpha,
        show_default=True,
        help="False discovery rate.",
    )
    @click.option("--recompute", is_flag=True, help="Compute a saved analysis again, rather than show what was saved.")
    @quiet_option
    @functools.wraps(command)
    def gathered(alpha: float, **flags: Any) -> None:
        command(settings={"method": RECOMMENDED, "alpha": alpha}, **flags)

    return gathered


@click.command()
@_question_options
@output_option(f"genes (.tsv .csv .xlsx), heatmap (.svg .png .pdf), {_WHOLE}")
@functools.partial(analysis_input, preparing=SAMPLE_CHOICES)
def responses(analysis: Analysis, outputs: tuple[Path, ...]) -> None:
    """Test which genes respond, or cycle: genes as TSV on stdout, notes on stderr.

    FILE is a table of time series (several are replicates; - is stdin) or a saved analysis (.pwgc).
    """
    _run(analysis, [("response", path) for path in outputs], genes_only=True)


@click.command()
@click.option(
    "--prior", "prior_file", type=FILE, help="Each regulator's known targets, as from CollecTRI or RegulonDB."
)
@_question_options
@output_option(
    "regulators (.tsv .csv), all tables (.xlsx), targets for Cytoscape (.graphml .sif), cascade (.svg .png .pdf), "
    + _WHOLE
)
@click.option(
    "--write",
    type=(click.Choice(_PARTS), FILE),
    multiple=True,
    metavar="NAME FILE",
    help=f"Write one table or figure; may be repeated. NAME is one of: {', '.join(_PARTS)}.",
)
@click.option("--explain", multiple=True, metavar="REGULATOR", help="Say why it is called, or not; may be repeated.")
@functools.partial(analysis_input, preparing=SAMPLE_CHOICES)
def activities(
    analysis: Analysis,
    prior_file: Path | None,
    outputs: tuple[Path, ...],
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
    _run(analysis, [*(("response", path) for path in outputs), *write], explain=explain)


def _run(
    analysis: Analysis, outputs: Sequence[tuple[str, Path]], *, genes_only: bool = False, explain: Sequence[str] = ()
) -> None:
    """Answer the question that the flags ask, or else the saved one, and write each content to its path."""
    flags = click.get_current_context().params
    require_free(paths := [path for _, path in outputs])
    forms = [response_format(path, content, genes_only=genes_only) for content, path in outputs]
    typed = {name: flags[name] or None for name in ("condition", "versus", "period") if was_typed(name)}
    extras = analysis.extras | {"question": replace(analysis.asked.question, **typed)}
    analysis = saved_as(replace(analysis, extras=extras | ({"answer": None} if flags["recompute"] else {})), paths)
    with stderr_progress() as progress:
        analysis.answer(progress=progress)
    findings = ResponseFindings.of(analysis)
    findings = replace(findings, activities=None) if genes_only else findings
    reasons = [findings.need_activities("explanation").explain(name) for name in explain]
    say(*findings.notes, findings.summary)
    for reason in reasons:  # they were asked for, so --quiet keeps them
        click.echo(reason, err=True)
    for (content, path), form in zip(outputs, forms, strict=True):
        write_file(path, response_bytes(findings, content, form))
    say_written(analysis, paths, network=False)
    if not flags["outputs"]:
        click.echo(response_bytes(findings, "response", "tsv"), nl=False)
