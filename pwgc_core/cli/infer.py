"""`pwgc infer FILE`: infer a network and write it out."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from pwgc_core import Dataset, InputError, infer, prepare
from pwgc_core.cli.options import quiet_option, scheduler_option, settings_options, stderr_progress
from pwgc_core.cli.reading import dataset_input
from pwgc_core.evaluation.known import read_network
from pwgc_core.export.files import export_bytes, format_of
from pwgc_core.export.findings import Findings
from pwgc_core.export.saved import Analysis, is_saved_analysis, load_analysis
from pwgc_core.text import count

_FILE = click.Path(dir_okay=False, path_type=Path)


def _was_typed(flag: str) -> bool:
    return click.get_current_context().get_parameter_source(flag) is ParameterSource.COMMANDLINE


def _analysis_input(run: Callable[..., None]) -> Callable[..., None]:
    """Call `run` with an `analysis`: from tables and the flags, or from a saved one and the settings typed."""
    own = inspect.signature(run).parameters

    @dataset_input
    @functools.wraps(run)
    def from_tables(data: Dataset, preparation: dict[str, Any], settings: dict[str, Any], **flags: Any) -> None:
        name = ", ".join(Path(file).name for file in click.get_current_context().params["files"])
        run(Analysis(name, data, preparation, settings), **flags)

    @functools.wraps(from_tables)
    def from_either(files: tuple[str, ...], settings: dict[str, Any], **flags: Any) -> None:
        _check_outputs(_outputs(flags), [*files, flags["known"]])
        if not any(map(is_saved_analysis, files)):
            return from_tables(files=files, settings=settings, **flags)
        if len(files) > 1 or any(_was_typed(flag) for flag in flags if flag not in own):
            raise InputError(
                "A saved analysis holds its own data and preparation. Give it alone, without other files or "
                "flags for reading and preparing; settings such as --alpha may be changed."
            )
        saved = load_analysis(files[0])
        typed = {name: value for name, value in settings.items() if _was_typed(name)}
        return run(replace(saved, settings=saved.settings | typed), **{k: v for k, v in flags.items() if k in own})

    return from_either


def _outputs(flags: dict[str, Any]) -> list[tuple[str, Path]]:
    """Each file to write, after its content."""
    return [(content, path) for content in ("network", "ranking", "matrix", "curves") for path in flags[content]]


def _check_outputs(outputs: list[tuple[str, Path]], inputs: list[Any]) -> None:
    """Find a slip in a file's name before the work, not after it."""
    taken = {Path(path).resolve() for path in inputs if path}
    for content, path in outputs:
        format_of(path, content)
        if not path.parent.is_dir():
            raise InputError(f"Cannot write {path}: there is no folder {path.parent}. Create it, or choose another.")
        if path.resolve() in taken:
            raise InputError(f"Writing {path} would replace an input or another output. Choose another name.")
        taken.add(path.resolve())


@click.command("infer")
@settings_options
@_analysis_input
@click.option(
    "-o",
    "--output",
    "network",
    type=_FILE,
    multiple=True,
    help="Write here instead of to stdout; may be repeated. The extension picks the format: edges (.tsv .csv .xlsx), "
    "Cytoscape (.graphml .sif), figure (.svg .png .pdf), report (.html) or saved analysis (.pwgc).",
)
@click.option("--ranking", type=_FILE, multiple=True, help="Write all pairs, best first (.tsv .csv .xlsx).")
@click.option("--ranking-top", type=click.IntRange(1), metavar="N", help="Write only the ranking's best N pairs.")
@click.option("--matrix", type=_FILE, multiple=True, help="Draw the source × target matrix (.svg .png .pdf).")
@click.option("--curves", type=_FILE, multiple=True, help="Draw precision-recall and ROC curves; needs --known.")
@click.option("--known", type=_FILE, help="Compare with this network: an edge list, SIF, DREAM or BEELINE form.")
@click.option("--focus", metavar="GENE", help="Centre the figures on this gene.")
@scheduler_option
@quiet_option
def command(
    analysis: Analysis,
    network: tuple[Path, ...],
    ranking: tuple[Path, ...],
    ranking_top: int | None,
    matrix: tuple[Path, ...],
    curves: tuple[Path, ...],
    known: Path | None,
    focus: str | None,
    scheduler: str | None,
    quiet: bool,
) -> None:
    """Infer a network: edges as TSV on stdout, notes on stderr.

    FILE is a table of time series (several are replicates) or a saved analysis (.pwgc).
    """
    if known:
        analysis = replace(analysis, known=read_network(known, analysis.data.names), known_name=known.name)
    if curves and analysis.known is None:
        raise InputError("--curves needs a known network. Name one with --known.")
    data = prepare(analysis.data, **analysis.preparation)
    with stderr_progress(quiet) as progress:
        result = infer(data, **analysis.settings, progress=progress, client=scheduler)
    if focus is not None:
        result.index(focus)
    findings = Findings(result, analysis, focus)

    def say(line: str) -> None:
        if not quiet:
            click.echo(line, err=True)

    for note in [*findings.notes, f"Found {count(len(findings.edges), 'edge')} among {data.describe()}."]:
        say(note)
    for content, path in _outputs({"network": network, "ranking": ranking, "matrix": matrix, "curves": curves}):
        path.write_bytes(export_bytes(findings, content, format_of(path, content), top=ranking_top))
        say(f"Wrote {path}.")
    if not network:
        click.echo(export_bytes(findings, "network", "tsv"), nl=False)
