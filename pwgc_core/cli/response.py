"""What `pwgc responses` and `pwgc activities` share."""

import functools
import math
import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from pwgc_core.cli.analysis import require_free
from pwgc_core.cli.messages import in_flags
from pwgc_core.cli.options import quiet_option, stderr_progress, was_typed
from pwgc_core.export.analysis import Analysis
from pwgc_core.export.response import response_bytes, response_format
from pwgc_core.export.response_findings import ResponseFindings
from pwgc_core.export.script import files_needed
from pwgc_core.export.tables import spreadsheet_warning
from pwgc_core.inference.settings import RECOMMENDED, Settings
from pwgc_core.runtime.files import write_file
from pwgc_core.text import listing

FILE = click.Path(dir_okay=False, path_type=Path)


def _period(_context: click.Context, _option: click.Parameter, text: str) -> float | str | None:
    if text.lower() in ("auto", "none"):
        return "auto" if text.lower() == "auto" else None
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise click.BadParameter(f"{text!r} is not auto, none, or a number above 0 in the unit of the times.")


def question_options(command: Callable[..., None]) -> Callable[..., None]:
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


def run(
    analysis: Analysis, outputs: Sequence[tuple[str, Path]], *, genes_only: bool = False, explain: Sequence[str] = ()
) -> None:
    """Answer the question that the flags ask, or else the saved one, and write each content to its path."""
    flags = click.get_current_context().params
    require_free([path for _, path in outputs])
    forms = [response_format(path, content, genes_only=genes_only) for content, path in outputs]
    typed = {name: flags[name] or None for name in ("condition", "versus", "period") if was_typed(name)}
    extras = analysis.extras | {"question": replace(analysis.asked.question, **typed)}
    analysis = replace(analysis, extras=extras | ({"answer": None} if flags["recompute"] else {}))
    if "pwgc" in forms and not analysis.origin.keys() & {"files", "saved"}:  # piped data are nowhere else
        analysis = replace(analysis, origin=analysis.origin | {"saved": str(outputs[forms.index("pwgc")][1])})
    with stderr_progress(flags["quiet"]) as progress:
        analysis.answer(progress=progress)
    findings = ResponseFindings.of(analysis)
    findings = replace(findings, activities=None) if genes_only else findings
    reasons = [findings.need_activities("explanation").explain(name) for name in explain]

    def say(*lines: str) -> None:
        for line in () if flags["quiet"] else filter(None, lines):
            click.echo(in_flags(line), err=True)

    say(*findings.notes, findings.summary)
    for reason in reasons:  # they were asked for, so --quiet keeps them
        click.echo(reason, err=True)
    for (content, path), form in zip(outputs, forms, strict=True):
        write_file(path, response_bytes(findings, content, form))
        say(f"Wrote {path}.")
    if "py" in forms and not all(map(os.path.exists, needed := files_needed(analysis, network=False))):
        say(f"Run the script in a folder that holds {listing(needed)}.")
    say(spreadsheet_warning(analysis.data.names) if {"csv", "tsv"} & set(forms) else "")
    if not flags["output"]:
        click.echo(response_bytes(findings, "response", "tsv"), nl=False)
