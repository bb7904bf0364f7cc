"""FILE as tables with their flags or as a saved analysis, and the files that a command may write."""

import functools
import inspect
import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from pwgc_core import Dataset, InputError
from pwgc_core.cli.options import was_typed, with_regulators
from pwgc_core.cli.reading import dataset_input, reading_keywords
from pwgc_core.export.analysis import Analysis, SourceFiles
from pwgc_core.export.files import check_output
from pwgc_core.export.saved import is_saved_analysis, keyword_takes_file, load_analysis
from pwgc_core.preparation.groups import keeping_apart


def analysis_input(command: Callable[..., None]) -> Callable[..., None]:
    """Add FILE... and its flags, below `settings_options`, and call `command` with the `Analysis` first.

    A saved analysis keeps those of its settings that are not typed.
    """
    own = inspect.signature(command).parameters

    def run(analysis: Analysis, flags: dict[str, Any]) -> None:
        analysis = replace(analysis, settings=with_regulators(analysis.settings, analysis.data.names))
        if analysis.preparation.get("groups") and (listed := analysis.settings.get("regulators")):
            analysis = replace(analysis, preparation=keeping_apart(analysis.preparation, listed))
        command(analysis, **{flag: value for flag, value in flags.items() if flag in own})

    @dataset_input
    @functools.wraps(command)
    def from_tables(data: Dataset, preparation: dict[str, Any], settings: dict[str, Any], **flags: Any) -> None:
        typed = click.get_current_context().params
        files = list(typed["files"])
        name = ", ".join("stdin" if file == "-" else click.format_filename(file, shorten=True) for file in files)
        is_on_disk = all(os.path.isfile(file) or os.path.isdir(file) for file in files)
        origin = {"files": files, "reading": reading_keywords(typed)} if is_on_disk else {}
        run(Analysis(name, data, preparation, settings, origin=origin, source=_source_files(origin)), flags)

    @functools.wraps(from_tables)
    def from_either(files: tuple[str, ...], settings: dict[str, Any], **flags: Any) -> None:
        if not any(map(is_saved_analysis, files)):
            return from_tables(files=files, settings=settings, **flags)
        if len(files) > 1 or any(was_typed(flag) for flag in flags if flag not in own):
            raise InputError(
                "A saved analysis holds its own data and preparation. Give it alone, without other files or "
                "flags for reading and preparing; settings such as --alpha may be changed."
            )
        saved = load_analysis(files[0])
        typed = {name: value for name, value in settings.items() if was_typed(name)}
        return run(replace(saved, settings=saved.settings | typed, origin={"saved": files[0]}), flags)

    return from_either


def _source_files(origin: dict[str, Any]) -> SourceFiles | None:
    """None if the data came through a pipe."""
    if not origin:
        return None
    options = dict(origin["reading"])
    for name in filter(keyword_takes_file, origin["reading"]):
        options[name] = list(map(Path, options[name])) if isinstance(options[name], list) else Path(options[name])
    return SourceFiles(list(map(Path, origin["files"])), options)


def check_outputs(outputs: list[tuple[str, Path]]) -> list[str]:
    """The format of each content and path. A slip in a file's name is found before the work, not after it."""
    require_free([path for _, path in outputs])
    return [check_output(path, content) for content, path in outputs]


def require_free(paths: Sequence[Path]) -> None:
    """Refuse to write over an input, or one file twice."""
    typed = click.get_current_context().params
    values = [value for value in (*typed["files"], *typed.values()) if all(value is not path for path in paths)]
    taken = {Path(value).resolve() for value in values if isinstance(value, str | Path) and os.path.isfile(value)}
    for path in paths:
        if path.resolve() in taken:
            raise InputError(f"Writing {path} would replace an input or another output. Choose another name.")
        taken.add(path.resolve())
