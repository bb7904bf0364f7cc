"""`pwgc infer FILE`: infer a network and write it out."""

from dataclasses import replace
from pathlib import Path

import click

from pwgc_core import InputError
from pwgc_core.cli.analysis import analysis_input, require_free, saved_as, say_written
from pwgc_core.cli.messages import is_quiet, say, stderr_progress
from pwgc_core.cli.options import FILE, output_option, settings_options, work_options
from pwgc_core.explanation.enrichment import enrich, in_common, targets_of
from pwgc_core.explanation.genes import regulator_summary
from pwgc_core.export.analysis import Analysis
from pwgc_core.export.files import check_output, export_bytes, write_export
from pwgc_core.export.findings import FIGURES, NEED_KNOWN, Findings
from pwgc_core.figures.print import PICTURE_FORMATS
from pwgc_core.scoring.known import read_network
from pwgc_core.text import count


@click.command("infer")
@settings_options
@output_option(
    "edges (.tsv .csv .xlsx), Cytoscape (.graphml .cx2 .sif), figure (.svg .png .pdf), report (.html), "
    "saved analysis (.pwgc), Python lines (.py) or everything (.zip)"
)
@click.option("--ranking", type=FILE, multiple=True, help="Write all pairs, best first (.tsv .csv .xlsx).")
@click.option("--ranking-top", type=click.IntRange(1), metavar="N", help="Write only the ranking's best N pairs.")
@click.option(
    "--figure",
    type=(click.Choice(list(FIGURES)), FILE),
    multiple=True,
    metavar="NAME FILE",
    help=f"Draw a figure (.svg .png .pdf); may be repeated. NAME is one of: {', '.join(FIGURES)}.",
)
@click.option("--known", type=FILE, help="Compare with this network: an edge list, SIF, DREAM or BEELINE form.")
@click.option("--named-only", is_flag=True, help="Judge only the genes that the known network names.")
@click.option("--focus", metavar="GENE", help="Name this gene's regulators, and centre figures and report on it.")
@click.option("--pair", nargs=2, metavar="SOURCE TARGET", help="Say why this edge is there, or missing.")
@click.option("--recompute", is_flag=True, help="Compute a saved analysis again, rather than show what was saved.")
@work_options
@analysis_input
def command(
    analysis: Analysis,
    outputs: tuple[Path, ...],
    ranking: tuple[Path, ...],
    ranking_top: int | None,
    figure: tuple[tuple[str, Path], ...],
    known: Path | None,
    named_only: bool,
    focus: str | None,
    pair: tuple[str, str] | None,
    recompute: bool,
    scheduler: str | None,
) -> None:
    """Infer a network: edges as TSV on stdout, notes on stderr.

    FILE is a table of time series (several are replicates; - is stdin) or a saved analysis (.pwgc).
    """
    wanted = [*(("network", path) for path in outputs), *(("ranking", path) for path in ranking), *figure]
    analysis = _with_known(analysis, known, named_only)
    _check_figures(figure, analysis, pair)
    if ranking_top and not ranking:
        raise InputError("--ranking-top shortens the file that --ranking names. Give that too.")
    require_free(paths := [path for _, path in wanted])
    forms = {check_output(path, content) for content, path in wanted}  # a slip is found before the work, not after it
    analysis = saved_as(analysis, paths)

    with stderr_progress() as progress:
        is_as_saved = analysis.current_outcome is not None and not recompute
        result = analysis.result if is_as_saved else analysis.run(progress=progress, client=scheduler)
        for name in [*(() if focus is None else (focus,)), *(pair or ())]:
            result.index(name)
        if result.has("fit") and (ranking or focus or analysis.known is not None or forms & {"zip", "pwgc"}):
            result.best(1, progress)  # here, where it can show its progress
    data, findings = result.data, Findings(result, analysis, focus, pair=pair)

    if not is_quiet():  # the verdict takes time
        required = f", {result.required.sum():,} of them required by you" if result.required.any() else ""
        found = f"Found {count(len(findings.edges), 'edge')} among {data.describe()}{required}."
        say(*(analysis.known.attrs.get("notes", []) if known and analysis.known is not None else []))
        say(*findings.notes, found, findings.report.verdict.note)
    say("" if focus is None else regulator_summary(result, focus), result.explain(*pair).text if pair else "")
    if focus is not None and data.gene_sets:
        for role, genes in (("members", data.groups.get(focus, [])), ("targets", targets_of(result, focus))):
            say(f"{focus} has {len(genes):,} {role}. {in_common(enrich(result, genes))}" if len(genes) > 1 else "")
    for content, path in wanted:
        write_export(findings, content, path, top=ranking_top)
    say_written(analysis, paths)
    if not outputs:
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
