"""Flags that several subcommands share."""

import os
from collections.abc import Callable, Sequence
from dataclasses import fields
from functools import wraps
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from pwgc_core.errors import InputError
from pwgc_core.inference.methods import METHODS
from pwgc_core.inference.settings import CHOICES, Settings, default_method
from pwgc_core.scoring.known import read_network
from pwgc_core.tables import parse_names
from pwgc_core.tables.regulators import read_regulators
from pwgc_core.text import listing

FILE = click.Path(dir_okay=False, path_type=Path)
quiet_option = click.option("--quiet", is_flag=True, help="Print no notes and no progress.")


def work_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add --scheduler and --quiet."""
    about = "Run on the Dask cluster at this address, such as tcp://HOST:8786."
    return click.option("--scheduler", metavar="ADDRESS", help=about)(quiet_option(command))


def output_option(formats: str) -> Any:
    """-o, as `outputs`."""
    about = f"Write here instead of to stdout; may be repeated. The extension picks the format: {formats}."
    return click.option("-o", "--output", "outputs", type=FILE, multiple=True, help=about)


def settings_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the flags of `infer`, and pass them on as `settings`, a dict of its keywords for `with_regulators`."""

    def choice(name: str, help_text: str) -> Any:
        options, usual = CHOICES[name], getattr(Settings, name)
        return click.option(f"--{name}", type=click.Choice(options), default=usual, show_default=True, help=help_text)

    def pairs(name: str, help_text: str) -> Any:
        return click.option(f"--{name}", nargs=2, multiple=True, metavar="SOURCE TARGET", help=help_text)

    @click.option(
        "--method",
        type=click.Choice(CHOICES["method"]),
        help=" ".join(f"{key}: {method.summary}" for key, method in METHODS.items())
        + " Default: bayes; pwgc for contrast, or if --test, --fdr, --bidirectional, --rounds or --adjust is given.",
    )
    @click.option(
        "--alpha",
        type=float,
        default=0.05,
        show_default=True,
        help="False discovery rate; with bayes, the expected share of wrong edges.",
    )
    @click.option("--p-max", type=int, help="Longest delay, in time steps. Default: a tenth of the series.")
    @choice(
        "test",
        "auto takes the paper's test for one series of 100 points or more. "
        "nonlinear finds thresholds and U-shapes; state-space is for long, noisy series.",
    )
    @choice("fdr", "Benjamini-Yekutieli or -Hochberg; auto takes the first with the paper's test.")
    @choice("bidirectional", "Of a pair significant both ways, keep the stronger direction or drop both.")
    @click.option(
        "--regulators", metavar="NAMES|FILE", help="Test only these as sources: a list with commas, or a file."
    )
    @click.option(
        "--rounds",
        type=int,
        default=1,
        show_default=True,
        help="With pwgc, peel the residuals again, to this many rounds.",
    )
    @choice("adjust", "course takes each gene's time course out of the pair tests; auto does so for bayes only.")
    @click.option(
        "--prior", metavar="FILE", help="With bayes, a network that is already known, in the forms of --known."
    )
    @pairs("forbid", "Never take this pair for an edge; may be repeated.")
    @pairs("require", "Put this edge in the network from the start, marked as yours; may be repeated.")
    @wraps(command)
    def gathered(**flags: Any) -> None:
        settings = {field.name: flags.pop(field.name) for field in fields(Settings)}
        if settings["method"] is None:
            is_contrast = click.get_current_context().command.name == "contrast"  # it takes the course out itself
            settings["method"] = "pwgc" if is_contrast else default_method(list(filter(was_typed, settings)))
        command(settings=settings, **flags)

    return gathered


def was_typed(flag: str) -> bool:
    return click.get_current_context().get_parameter_source(flag) is ParameterSource.COMMANDLINE


def with_regulators(settings: dict[str, Any], names: Sequence[str]) -> dict[str, Any]:
    """`settings` with the text of --regulators turned into a list and --prior into edges, spelled as in `names`."""
    if isinstance(settings.get("prior"), str):
        settings = settings | {"prior": Settings(prior=read_network(settings["prior"], names)).prior}
    text = settings.get("regulators")
    if not isinstance(text, str):
        return settings
    is_file = os.path.isfile(text)
    match = read_regulators(text, names) if is_file else parse_names(text, names)
    if not (is_file or match.found):
        raise InputError(
            f"--regulators {text!r} is neither a file nor any of the data's names, which look like "
            f"{listing(names[:3])}. Check the path or the spelling.{match.alias_notes}"
        )
    return settings | {"regulators": match.entries}
