"""The FILE argument and the reading and preparation flags that several commands share."""

import functools
from collections.abc import Callable
from typing import Any

import click

from pwgc_core.tables import read_table


def dataset_input(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add FILE... and the flags; call `command` with `data` as read and `preparation` for `prepare`."""

    @click.argument("files", metavar="FILE...", nargs=-1, required=True)
    @click.option("--log", is_flag=True)
    @click.option("--top-variable", type=int)
    @functools.wraps(command)
    def run(files: tuple[str, ...], log: bool, top_variable: int | None, **rest: Any) -> Any:
        return command(
            data=read_table(list(files)), preparation={"log": log, "top_variable": top_variable}, **rest
        )

    return run
