"""`pwgc contrast FILE`: test which links differ between two conditions."""

import os
from dataclasses import replace
from pathlib import Path

import click

from pwgc_core import InputError, read_table
from pwgc_core.cli.analysis import analysis_input, require_free, say_written
from pwgc_core.cli.messages import say, stderr_progress
from pwgc_core.cli.options import output_option, settings_options, work_options
from pwgc_core.cli.reading import reading_keywords
from pwgc_core.conditions.sides import offered_sides
from pwgc_core.export.analysis import Analysis, ChosenSides, file_stem
from pwgc_core.export.conditions import CONTRAST_FORMATS, contrast_bytes
from pwgc_core.export.formats import format_of
from pwgc_core.inference.pipeline import require_applicable
from pwgc_core.inference.settings import Settings
from pwgc_core.preparation.timing import choose_series, chosen_series, series_named
from pwgc_core.runtime.files import write_file
from pwgc_core.text import listing


@click.command("contrast")
@settings_options
@click.option("--first", multiple=True, metavar="LABEL", help="The first side's condition or series; may be repeated.")
@click.option("--second", multiple=True, metavar="LABEL", help="The second side's.")
@click.option("--names", nargs=2, metavar="FIRST SECOND", help="What to call the sides.")
@output_option("links (.tsv .csv .xlsx), figure (.svg .png .pdf) or saved analysis (.pwgc)")
@click.option("--focus", metavar="GENE", help="Draw only this gene's links.")
@click.option("--pair", nargs=2, metavar="SOURCE TARGET", help="Say why this link has its verdict.")
@work_options
@analysis_input
def command(
    analysis: Analysis,
    first: tuple[str, ...],
    second: tuple[str, ...],
    names: tuple[str, str] | None,
    outputs: tuple[Path, ...],
    focus: str | None,
    pair: tuple[str, str] | None,
    scheduler: str | None,
) -> None:
    """Test which links differ between two conditions: links as TSV on stdout, notes on stderr.

    Give two files, one for each side; or name two conditions of the data with --first and --second; or give a
    saved analysis (.pwgc) that holds a comparison.
    """
    require_free(outputs)
    forms = [format_of(path, CONTRAST_FORMATS) for path in outputs]
    require_applicable(Settings(**analysis.settings))
    analysis = _with_sides(analysis, first, second)
    if names:
        sides = replace(analysis.extras["sides"], names=list(names))
        analysis = replace(analysis, extras=analysis.extras | {"sides": sides})
    with stderr_progress() as progress:
        found = analysis.contrast(progress=progress, client=scheduler)
    say(*found.notes, found.summary)
    for path, form in zip(outputs, forms, strict=True):
        write_file(path, contrast_bytes(found, form, focus=focus, analysis=analysis))
    say_written(analysis, outputs)
    if not outputs:
        click.echo(contrast_bytes(found, "tsv"), nl=False)
    say(found.explain(*pair) if pair else "")  # last, as only now is it known whether the pair was compared


def _with_sides(analysis: Analysis, first: tuple[str, ...], second: tuple[str, ...]) -> Analysis:
    typed = click.get_current_context().params
    if not (first or second):
        if "sides" in analysis.extras:
            return analysis
        if len(typed["files"]) == 2 and all(map(os.path.isfile, typed["files"])):
            return _two_files(analysis, typed["files"], reading_keywords(typed))
    in_use = chosen_series(analysis.data, analysis.preparation)
    if not (first or second) and len(in_use.conditions) == 2:
        first, second = ((name,) for name in in_use.conditions)
    if not (first and second):
        offered = listing(list(offered_sides(in_use)) or in_use.labels, 12)
        problem = f"Name the two sides with --first and --second, from {offered}; or give two files, one a side."
        raise InputError(problem, code="no_sides")
    series = [choose_series(analysis.data, side).labels for side in (first, second)]
    sides = ChosenSides([" + ".join(side) for side in (first, second)], series[0], series[1])
    return replace(analysis, extras=analysis.extras | {"sides": sides, "second_data": None})


def _two_files(analysis: Analysis, files: tuple[str, str], reading: dict) -> Analysis:
    """Other commands take several files as replicates."""
    names = [file_stem(Path(file).name) for file in files]
    data, other = (read_table(file, **reading) for file in files)
    preparation = dict(analysis.preparation)
    if wanted := preparation.pop("series", None):
        if unknown := [name for name in wanted if not series_named(data, name) + series_named(other, name)]:
            labels = listing([*data.labels, *other.labels], 12)
            raise InputError(f"Neither file has a series “{unknown[0]}”. Choose from {labels}.", code="unknown_series")
        # A file of which no series is named is used whole.
        data, other = (
            choose_series(side, [name for name in wanted if series_named(side, name)] or side.labels)
            for side in (data, other)
        )
    sides = ChosenSides(names if names[0] != names[1] else [f"{names[0]} 1", f"{names[0]} 2"])
    extras = {"sides": sides, "second_data": other}
    return Analysis(Path(files[0]).name, data, preparation, analysis.settings, extras=extras)
