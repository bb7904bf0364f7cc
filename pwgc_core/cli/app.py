"""`pwgc [FILE]`: open the app."""

import gc
import os
import runpy
import signal
import socket
import sys
from pathlib import Path

import click

from pwgc_core.errors import InputError
from pwgc_core.runtime.startup import app_folder

LOOPBACK = "127.0.0.1"
FIRST_PORT = 8501


@click.command("app")
@click.argument("file", required=False, type=click.Path(exists=True, path_type=Path))
@click.option("--port", type=click.IntRange(1, 65535), help=f"Default: the first free port from {FIRST_PORT}.")
@click.option("--no-browser", is_flag=True, help="Print the address without opening it.")
@click.option("--no-keep", is_flag=True, help="Keep no work on disk, and show none that is kept. Or set PWGC_KEEP=0.")
def command(file: Path | None, port: int | None, no_browser: bool, no_keep: bool) -> None:
    """Open the app, with FILE loaded if given. This is the default command."""
    # Flags outrank the user's own Streamlit settings. pages/start/privacy.py sets what need not be known so early.
    options = {
        "server.address": LOOPBACK,
        "server.port": choose_port(port),
        "server.headless": str(no_browser).lower(),
        "server.showEmailPrompt": "false",
    }
    os.environ["PWGC_OPEN"] = str(file.resolve()) if file else ""
    if no_keep:
        os.environ["PWGC_KEEP"] = "0"
    sys.argv = ["streamlit", "run", str(app_folder() / "app.py")]
    sys.argv += [f"--{name}={value}" for name, value in options.items()]
    for stop in (signal.SIGINT, signal.SIGTERM):  # the server closes, and then passes these on; neither is a failure
        signal.signal(stop, lambda *_: sys.exit(0))
    gc.disable()  # until `load_library` has imported the rest
    runpy.run_module("streamlit", run_name="__main__")  # as `python -m streamlit`, without a second interpreter's start


def choose_port(asked: int | None) -> int:
    """The port asked for if it is free, or else the first free one."""
    for port in [asked] if asked else range(FIRST_PORT, FIRST_PORT + 100):
        with socket.socket() as probe:
            if os.name == "posix":  # a port that a stopped server has just left is free
                probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            try:
                probe.bind((LOOPBACK, port))
            except OSError:
                continue
            return port
    raise InputError(
        f"Port {asked or FIRST_PORT} is in use or not allowed. Stop the program that has it, "
        "choose another with --port, or leave --port out to take a free one.",
        code="port_in_use",
    )
