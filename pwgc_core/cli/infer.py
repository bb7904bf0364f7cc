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
from pwgc_core.cli.reading import _READING, _role, _take, dataset_input
from pwgc_core.evaluation.genes import regulator_summary
from pwgc_core.evaluation.known import read_network
from pwgc_core.export.analysis import Analysis
from pwgc_core.export.files import check_output, export_bytes, write_export
from pwgc_core.export.findings import FIGURES, NEED_KNOWN, Findings
from pwgc_core.export.saved import is_saved_analysis, load_analysis
from pwgc_core.export.tables import spreadsheet_warning
from pwgc_core.figures.static import PICTURE_FORMATS
from pwgc_core.text import count

_FILE = click.Path(dir_okay=False, path_type=Path)


def reading_keywords(typed: dict[str, Any]) -> dict[str, Any]:
    keywords = _take(dict(typed), _READING)
    if "role" in keywords:
        keywords["roles"] = dict(map(_role, keywords.pop("role")))
    return keywords


def _was_typed(flag: str) -> bool:
    return click.get_current_context().get_parameter_source(flag) is ParameterSource.COMMANDLINE


def _analysis_input(run: Callable[..., None]) -> Callable[..., None]:
    """Call `run` with an `analysis`: from tables and the flags, or from a saved one and the settings typed."""
    own = inspect.signature(run).parameters

    @dataset_input
    @functools.wraps(run)
    def from_tables(data: Dataset, preparation: dict[str, Any], settings: dict[str, Any], **flags: Any) -> None:
        typed = click.get_current_context().params
        files = list(typed["files"])
        name = ", ".join("stdin" if file == "-" else click.format_filename(file, shorten=True) for file in files)
        origin = {"files": files, "reading": reading_keywords(typed)} if all(map(_is_file, files)) else {}
        run(Analysis(name, data, preparation, settings, origin=origin), **flags)

    @functools.wraps(from_tables)
    def from_either(files: tuple[str, ...], settings: dict[str, Any], **flags: Any) -> None:
        _check_outputs(flags)
        if not any(map(is_saved_analysis, files)):
            return from_tables(files=files, settings=settings, **flags)
        if len(files) > 1 or any(_was_typed(flag) for flag in flags if flag not in own):
            raise InputError(
                "A saved analysis holds its own data and preparation. Give it alone, without other files or "
                "flags for reading and preparing; settings such as --alpha may be changed."
            )
        saved = load_analysis(files[0])
        typed = {name: value for name, value in settings.items() if _was_typed(name)}
        analysis = replace(saved, settings=saved.settings | typed, origin={"saved": files[0]})
        return run(analysis, **{flag: value for flag, value in flags.items() if flag in own})

    return from_either


def _is_file(value: Any) -> bool:
    try:
        return isinstance(value, str | Path) and Path(value).is_file()
    except OSError:  # a list of genes may be too long for a path
        return False


def _outputs(flags: dict[str, Any]) -> list[tuple[str, Path]]:
    """Each file to write, after its content."""
    tables = [(content, path) for content in ("network", "ranking") for path in flags[content]]
    return [*tables, *flags["figure"]]


def _check_outputs(flags: dict[str, Any]) -> None:
    """Find a slip in a file's name before the work, not after it."""
    typed = click.get_current_context().params
    taken = {Path(value).resolve() for value in (*typed["files"], *typed.values()) if _is_file(value)}
    for content, path in flags["figure"]:
        if path.suffix.lower().removeprefix(".") not in PICTURE_FORMATS:
            raise InputError(f"Cannot draw the figure {content} as {path.name}. End it with .svg, .png or .pdf.")
    for content, path in _outputs(flags):
        check_output(path, content)
        if path.resolve() in taken:
            raise InputError(f"Writing {path} would replace an input or another output. Choose another name.")
        taken.add(path.resolve())
    if flags["ranking_top"] and not flags["ranking"]:
        raise InputError("--ranking-top shortens the file that --ranking names. Give that too.")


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
@_analysis_input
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
    for name, _ in figure:
        if name in NEED_KNOWN and analysis.known is None:
            raise InputError(f"--figure {name} needs a known network. Name one with --known.")
    data = prepare(analysis.data, **analysis.preparation)
    with stderr_progress(quiet) as progress:
        result = infer(data, **analysis.settings, progress=progress, client=scheduler)
    findings = Findings(result, analysis, focus)
    about_gene = "" if focus is None else regulator_summary(result, focus)

    def say(*lines: str) -> None:
        for line in () if quiet else filter(None, lines):
            click.echo(line, err=True)

    say(*findings.notes, f"Found {count(len(findings.edges), 'edge')} among {result.data.describe()}.", about_gene)
    outputs = _outputs({"network": network, "ranking": ranking, "figure": figure})
    for content, path in outputs:
        write_export(findings, content, path, top=ranking_top)
        say(f"Wrote {path}.")
    if any(path.suffix.lower() in (".csv", ".tsv", ".txt") for _, path in outputs):
        say(spreadsheet_warning(result.data.names))
    if not network:
        click.echo(export_bytes(findings, "network", "tsv"), nl=False)
