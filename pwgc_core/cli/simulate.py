"""`pwgc simulate`: time series from one of the paper's random systems."""

import re
from pathlib import Path
from typing import Any

import click

from pwgc_core.cli.options import FILE
from pwgc_core.errors import InputError
from pwgc_core.export.tables import delimited
from pwgc_core.runtime.files import file_identity, write_file
from pwgc_core.simulation.links import LINKS
from pwgc_core.simulation.random_systems import TOPOLOGIES, simulate
from pwgc_core.tables.writing import table_text
from pwgc_core.text import count


@click.command("simulate", context_settings={"show_default": True})
@click.option("--topology", type=click.Choice(TOPOLOGIES), default="scg", help="A random tree, or an acyclic graph.")
@click.option("-n", "--n", type=int, default=50, help="The number of variables.")
@click.option("-T", "--length", type=int, default=250, help="Time points in each series.")
@click.option("-q", "--q", type=float, help="The chance of each edge in a dag.  [default: 2 / n]")
@click.option("--order", type=int, default=5, help="The number of lags in each filter.")
@click.option("--replicates", type=int, default=1, help="The number of independent series.")
@click.option("--links", type=click.Choice(list(LINKS)), default="linear", help="How a target responds to its source.")
@click.option("--measurement-noise", type=float, default=0.0, help="In standard deviations of each variable.")
@click.option("--seed", type=int, default=0, help="The same seed gives the same data.")
@click.option("-o", "--output", type=FILE, help="Write the table here (.csv or .tsv), not to standard output.")
@click.option("--network", type=FILE, help="Write the true network here.  [default: OUTPUT_network.tsv]")
def command(output: Path | None, network: Path | None, **system: Any) -> None:
    """Simulate a random system as the paper does, and write its series and its true network."""
    if output and output.suffix.lower() not in (".csv", ".tsv", ".txt"):
        raise click.BadParameter("End the name with .csv or .tsv.", param_hint="--output")
    if output and not network:
        network = output.with_name(f"{output.stem}_network.tsv")
        if network.exists() and not (output.exists() and _is_simulated(network)):
            message = f"The true network would replace {network}. Choose another name, or give one with --network."
            raise InputError(message, code="would_overwrite")
    if output and network and file_identity(output) == file_identity(network):
        raise InputError("The table and its network need two files. Choose another name.", code="would_overwrite")
    made = simulate(**system)
    text = table_text(made.data, "," if output is None or output.suffix.lower() == ".csv" else "\t")
    if output:
        write_file(output, text.encode())
    else:
        click.echo(text, nl=False)
    click.echo(f"{' '.join(made.data.notes)} {made.data.describe()}.", err=True)
    if network:
        write_file(network, delimited(made.edges, "tsv"))
        click.echo(f"The true network, of {count(len(made.edges), 'edge')}, is in {network}.", err=True)


def _is_simulated(network: Path) -> bool:
    """Whether an earlier run wrote this file, so that the same command can be run again."""
    return re.fullmatch(rb"source\ttarget\tsign\n(x\d+\tx\d+\t-?[01]\n)*", network.read_bytes()) is not None
