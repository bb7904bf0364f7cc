"""The `pwgc` command."""

import sys
import warnings
from pkgutil import resolve_name
from typing import Any

import click

from pwgc_core.cli.messages import in_flags
from pwgc_core.errors import InputError
from pwgc_core.runtime.memory import reporting_memory

# Each subcommand, and where it is defined.
SUBCOMMANDS = {
    "app": "app:command",
    "responses": "response:responses",
    "activities": "response:activities",
    **{name: f"{name}:command" for name in ("infer", "inspect", "check", "contrast", "simulate", "benchmark")},
}


class _Commands(click.Group):
    """Loads a subcommand only when it is used, and opens the app when none is named."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(SUBCOMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return resolve_name(f"{__name__}.{SUBCOMMANDS[cmd_name]}") if cmd_name in SUBCOMMANDS else None

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if not args or args[0] not in (*SUBCOMMANDS, "-h", "--help", "--version"):
            args = ["app", *args]
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with reporting_memory():
                return super().invoke(ctx)
        except InputError as error:
            raise click.ClickException(in_flags(error)) from None
        except BrokenPipeError:
            raise  # click ends quietly when a pipe closes
        except OSError as error:
            raise click.ClickException(
                f"Could not use {error.filename or 'a file'}: {error.strerror or error}. "
                "Check the path and its permissions."
            ) from None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="pwgc")
def main() -> None:
    """Infer who regulates whom from time series.

    With no command, `pwgc [FILE] [--port N] [--no-browser]` opens the app.
    """
    warnings.formatwarning = lambda message, *_, **__: f"Warning: {message}\n"  # without a line of our source
    # Gene names and arrows must survive a pipe on Windows, whose default code page lacks them.
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8")
