"""`pwgc infer FILE`: infer a network and write it out."""

import os
from dataclasses import replace
from pathlib import Path

import click

from pwgc_core import InputError
from pwgc_core.cli.analysis import analysis_input, check_outputs
from pwgc_core.cli.messages import in_flags
from pwgc_core.cli.options import quiet_option, scheduler_option, settings_options, stderr_progress
from pwgc_core.explanation.enrichment import enrich, in_common, targets_of
from pwgc_core.explanation.genes import regulator_summary
from pwgc_core.export.analysis import Analysis
from pwgc_core.export.files import export_bytes, write_export
from pwgc_core.export.findings import FIGURES, NEED_KNOWN, Findings
from pwgc_core.export.saved import SUFFIX
from pwgc_core.export.script import files_needed
from pwgc_core.export.tables import spreadsheet_warning
from pwgc_core.figures.print import PICTURE_FORMATS
from pwgc_core.scoring.known import read_network
from pwgc_core.text import count, listing

_FILE = click.Path(dir_okay=False, path_type=Path)


@click.command("infer")
@settings_options
@click.option(
    "-o",
    "--output",
    "network",
    type=_FILE,
    multiple=True,
    help="Write here instead of to stdout; may be repeated. The extension picks the format: edges (.tsv .csv .xlsx), "
    "Cytoscape (.graphml .cx2 .sif), figure (.svg .png .pdf), report (.html), saved analysis (.pwgc), "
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
@click.option("--named-only", is_flag=True, help="Judge only the genes that the known network names.")
@click.option("--focus", metavar="GENE", help="Name this gene's regulators, and centre figures and report on it.")
@click.option("--pair", nargs=2, metavar="SOURCE TARGET", help="Say why this edge is there, or missing.")
@click.option("--recompute", is_flag=True, help="Compute a saved analysis again, rather than show what was saved.")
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
    named_only: bool,
    focus: str | None,
    pair: tuple[str, str] | None,
    recompute: bool,
    scheduler: str | None,
    quiet: bool,
) -> None:
    """Infer a network: edges as TSV on stdout, notes on stderr.

    FILE is a table of time series (several are replicates; - is stdin) or a saved analysis (.pwgc).
    """
    outputs = [*(("network", path) for path in network), *(("ranking", path) for path in ranking), *figure]
    analysis = _with_known(analysis, known, named_only)
    _check_figures(figure, analysis, pair)
    if ranking_top and not ranking:
        raise InputError("--ranking-top shortens the file that --ranking names. Give that too.")
    check_outputs(outputs)
    written = {path.suffix.lower(): path for _, path in outputs}
    if SUFFIX in written and not analysis.origin.keys() & {"files", "saved"}:  # piped data are nowhere else
        analysis = replace(analysis, origin=analysis.origin | {"saved": str(written[SUFFIX])})

    with stderr_progress(quiet) as progress:
        is_as_saved = analysis.current_outcome is not None and not recompute
        result = analysis.result if is_as_saved else analysis.run(progress=progress, client=scheduler)
        for name in [*(() if focus is None else (focus,)), *(pair or ())]:
            result.index(name)
        if result.has("fit") and (ranking or focus or analysis.known is not None or written.keys() & {".zip", SUFFIX}):
            result.best(1, progress)  # here, where it can show its progress
    data, findings = result.data, Findings(result, analysis, focus, pair=pair)

    def say(*lines: str) -> None:
        for line in () if quiet else filter(None, lines):
            click.echo(in_flags(line), err=True)

    if not quiet:
        found = f"Found {count(len(findings.edges), 'edge')} among {result.data.describe()}."
        say(*(analysis.known.attrs.get("notes", []) if known and analysis.known is not None else []))
        say(*findings.notes, found, findings.report.verdict.note)
    say("" if focus is None else regulator_summary(result, focus), result.explain(*pair).text if pair else "")
    if focus is not None and data.gene_sets:
        for role, genes in (("members", data.groups.get(focus, [])), ("targets", targets_of(result, focus))):
            say(f"{focus} has {len(genes):,} {role}. {in_common(enrich(result, genes))}" if len(genes) > 1 else "")
    for content, path in outputs:
        write_export(findings, content, path, top=ranking_top)
        say(f"Wrote {path}.")
    if ".py" in written and (absent := [file for file in files_needed(analysis) if not os.path.exists(file)]):
        how = "" if analysis.origin else f" Write the piped data there too, with -o {absent[0]}."
        say(f"Run {written['.py']} in a folder that holds {listing(files_needed(analysis))}.{how}")
    if written.keys() & {".csv", ".tsv", ".txt"}:
        say(spreadsheet_warning(result.data.names))
    if not network:
        click.echo(export_bytes(findings, "network", "tsv"), nl=False)


def _with_known(analysis: Analysis, known: Path | None, named_only: bool) -> Analysis:
    if known:
        edges, origin = read_network(known, analysis.data.names), analysis.origin | {"known": str(known)}
        name = click.format_filename(known.name)
        return replace(analysis, known=edges, known_name=name, named_only=named_only, origin=origin)
    if named_only and analysis.known is None:
        raise InputError("--named-only needs a known network. Name one with --known.")
    return replace(analysis, named_only=named_only or analysis.named_only)


def _check_figures(figures: tuple[tuple[str, Path], ...], analysis: Analysis, pair: tuple[str, str] | None) -> None:
    if pair and pair[0] == pair[1]:
        raise InputError("--pair takes two different genes: a gene's own past is never an edge.")
    for name, path in figures:
        if path.suffix.lower().removeprefix(".") not in PICTURE_FORMATS:
            raise InputError(f"Cannot draw the figure {name} as {path.name}. End it with .svg, .png or .pdf.")
        if name in NEED_KNOWN and analysis.known is None:
            raise InputError(f"--figure {name} needs a known network. Name one with --known.")
        if name == "pair" and not pair:
            raise InputError("--figure pair needs two genes. Name them with --pair SOURCE TARGET.")
