"""FILE as tables with their flags or as a saved analysis, and the files that a command may write."""

import functools
import inspect
import os
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from pwgc_core import Dataset, InputError
from pwgc_core.cli.messages import say
from pwgc_core.cli.options import was_typed, with_regulators
from pwgc_core.cli.reading import TABLE_KEYWORDS, dataset_input, reading_keywords
from pwgc_core.export.analysis import Analysis
from pwgc_core.export.saved import SUFFIX, is_saved_analysis, load_analysis
from pwgc_core.export.script import files_needed
from pwgc_core.export.tables import spreadsheet_warning
from pwgc_core.inference.knowledge import require_usable
from pwgc_core.inference.pipeline import require_applicable
from pwgc_core.inference.settings import Settings
from pwgc_core.preparation.groups import keeping_apart
from pwgc_core.runtime.files import file_identity
from pwgc_core.text import listing

# Outputs that may be written again inside a folder of data.
_NEVER_DATA = (".html", ".svg", ".png", ".pdf", ".graphml", ".cx2", ".py")


def analysis_input(command: Callable[..., None], preparing: Collection[str] | None = None) -> Callable[..., None]:
    """Add FILE... and its flags, below `settings_options`, and call `command` with the `Analysis` first.

    A saved analysis keeps those of its settings that are not typed. `preparing` is as for `table_input`.
    """
    own = inspect.signature(command).parameters

    def run(analysis: Analysis, flags: dict[str, Any]) -> None:
        analysis = replace(analysis, settings=with_regulators(analysis.settings, analysis.data.names))
        typed = {name: value for name, value in analysis.settings.items() if name == "method" or was_typed(name)}
        require_applicable(Settings(**typed))
        if was_typed("regulators") and (listed := analysis.settings.get("regulators")):
            analysis = replace(analysis, preparation=keeping_apart(analysis.preparation, listed))
        if was_typed("forbid") or was_typed("require"):
            saved = [pair for name in ("forbid", "require") if name not in typed for pair in analysis.settings[name]]
            require_usable(Settings(**analysis.settings), analysis.prepared(), already=saved)
        command(analysis, **{flag: value for flag, value in flags.items() if flag in own})

    @functools.partial(dataset_input, preparing=preparing)
    @functools.wraps(command)
    def from_tables(data: Dataset, preparation: dict[str, Any], settings: dict[str, Any], **flags: Any) -> None:
        typed = click.get_current_context().params
        files = list(typed["files"])
        name = ", ".join(
            "stdin" if file == "-" else click.format_filename(Path(file).absolute().name) for file in files
        )
        is_on_disk = all(os.path.isfile(file) or os.path.isdir(file) for file in files)
        origin = {"files": files, "reading": reading_keywords(typed)} if is_on_disk else {}
        run(Analysis(name, data, preparation, settings, origin=origin), flags)

    @functools.wraps(from_tables)
    def from_either(files: tuple[str, ...], settings: dict[str, Any], **flags: Any) -> None:
        if not any(map(is_saved_analysis, files)):
            return from_tables(files=files, settings=settings, **flags)
        if len(files) > 1 or any(was_typed(flag) for flag in flags if flag in TABLE_KEYWORDS):
            raise InputError(
                "A saved analysis holds its own data and preparation. Give it alone, without other files or "
                "flags for reading and preparing; settings such as --alpha may be changed."
            )
        saved = load_analysis(files[0])
        typed = {name: value for name, value in settings.items() if was_typed(name)}
        return run(replace(saved, settings=saved.settings | typed, origin={"saved": files[0]}), flags)

    return from_either


def saved_as(analysis: Analysis, paths: Sequence[Path]) -> Analysis:
    """Piped data are nowhere else, so a script must read them from any saved analysis among these `paths`."""
    saved = [{"saved": str(path)} for path in paths if path.suffix.lower() == SUFFIX]
    is_piped = not analysis.origin.keys() & {"files", "saved"}
    return replace(analysis, origin=analysis.origin | saved[0]) if saved and is_piped else analysis


def say_written(analysis: Analysis, paths: Sequence[Path], *, network: bool = True) -> None:
    """Name the files, and what to know about a script or a table among them. `network` is as for `files_needed`."""
    written = {path.suffix.lower(): path for path in paths}
    say(*(f"Wrote {path}." for path in paths))
    needed = files_needed(analysis, network=network) if ".py" in written else []
    if not all(map(os.path.exists, needed)):
        how = "" if analysis.origin else f" Write the piped data there too, with -o {needed[0]}."
        say(f"Run {written['.py']} in a folder that holds {listing(needed)}.{how}")
    if written.keys() & {".csv", ".tsv", ".txt"}:
        say(spreadsheet_warning(analysis.data.names))


def require_free(paths: Sequence[Path]) -> None:
    """Refuse to write over an input, by whatever name it is reached, or one file twice."""
    typed = click.get_current_context().params
    values = [value for value in (*typed["files"], *typed.values()) if all(value is not path for path in paths)]
    taken = {file_identity(value) for value in values if isinstance(value, str | Path) and os.path.isfile(value)}
    for folder in filter(os.path.isdir, typed["files"]):
        taken |= {file_identity(file) for file in Path(folder).rglob("*") if file.suffix.lower() not in _NEVER_DATA}
    if "-" in typed["files"]:
        taken.add(file_identity("/dev/stdin"))  # as in `pwgc infer - < data.csv`
    for path in paths:
        if file_identity(path) in taken:
            message = f"Writing {path} would replace an input or another output. Choose another name."
            raise InputError(message, code="would_overwrite")
        taken.add(file_identity(path))
