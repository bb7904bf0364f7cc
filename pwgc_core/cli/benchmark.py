"""`pwgc benchmark`: rerun the paper's experiments."""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from threading import Event
from typing import Any

import click

from pwgc_core.cli.messages import say, stderr_progress
from pwgc_core.cli.options import FILE, work_options
from pwgc_core.errors import InputError
from pwgc_core.inference.settings import CHOICES
from pwgc_core.paper_benchmark.designs import EXPERIMENTS, METHODS, METRICS, TREE, graph_name
from pwgc_core.paper_benchmark.record import add_scores, read_scores, start_record
from pwgc_core.paper_benchmark.runs import Conditions, Score, plan, run_benchmark, within
from pwgc_core.paper_benchmark.summary import LEGEND, as_markdown, declined, summarise, wide_table
from pwgc_core.simulation.links import LINKS
from pwgc_core.text import count

INTERRUPTED = 130


def _graphs(context: click.Context, parameter: click.Parameter, given: tuple[str, ...]) -> tuple[str, ...]:
    chance = click.FloatRange(0, 1, min_open=True)
    try:
        return tuple(TREE if text.lower() == TREE else graph_name(chance(text)) for text in given)
    except click.BadParameter:
        raise click.BadParameter(f"give {TREE}, or the chance of an edge, above 0 and at most 1.") from None


@click.command("benchmark", context_settings={"show_default": True})
@click.argument("experiment", type=click.Choice(list(EXPERIMENTS)), default="table")
@click.option("--runs", type=click.IntRange(1, 10_000), default=100, help="Simulations for each cell.")
@click.option("--method", "methods", type=click.Choice(list(METHODS)), multiple=True, help="Only this method.")
@click.option("--n", "sizes", type=click.IntRange(3), multiple=True, help="This number of variables instead.")
@click.option("--length", "lengths", type=click.IntRange(10), multiple=True, help="This length T instead.")
@click.option("--graph", "graphs", metavar="scg|Q", multiple=True, callback=_graphs, help="This graph instead.")
@click.option("--seed", type=click.IntRange(0), default=Conditions.seed, help="Another gives other systems.")
@click.option("--alpha", type=float, default=Conditions.alpha, help="False discovery rate.")
@click.option("--p-max", type=click.IntRange(1, 100), default=Conditions.p_max, help="Longest delay, in time steps.")
@click.option("--test", type=click.Choice(CHOICES["test"]), default=Conditions.test, help="The pair test.")
@click.option("--radius", type=float, help="Of the filters' roots. Default: the square root of 0.75.")
@click.option("--links", type=click.Choice(list(LINKS)), default=Conditions.links, help="The simulated links' shape.")
@click.option("--measurement-noise", type=float, default=0.0, help="In standard deviations of each variable.")
@click.option("-o", "--output", type=FILE, help="Keep runs here, and resume.")
@click.option("--summary", is_flag=True, help="Run nothing: print the tables of all the runs in the output file.")
@work_options
def command(experiment: str, runs: int, output: Path | None, summary: bool, **flags: Any) -> None:
    """Rerun one of the paper's experiments, and print its MCC, FDP and LRE.

    The experiments are its table (the default), and its plots against length, short lengths, density and size.
    --method, --n, --length and --graph may be repeated. With -o, each run is saved as it finishes: stop with
    Ctrl-C, and give the same command to go on.
    """
    scheduler, _ = flags.pop("scheduler"), flags.pop("quiet")
    lists = ("methods", "sizes", "lengths", "graphs")
    narrowed: dict[str, Any] = {name: tuple(dict.fromkeys(flags.pop(name))) for name in lists}
    chosen = replace(EXPERIMENTS[experiment], **{name: values for name, values in narrowed.items() if values})
    conditions = Conditions(**{name: value for name, value in flags.items() if value is not None})
    scores = read_scores(output, conditions) if output else []
    if summary:
        if not scores:
            raise InputError("--summary needs finished runs. Name a file that holds some, with -o.", code="no_runs")
        _print_tables(scores, conditions)
        return
    scores = within(scores, chosen, runs)
    tasks = plan(chosen.cells, chosen.methods, runs, {score.key for score in scores})
    kept = f"{count(len(scores), 'result')} taken from {output}" if output else "add -o FILE to be able to resume"
    say(f"{count(len(tasks), 'simulation')} to run; {kept}.")
    if output and tasks:
        start_record(output, conditions)
    with _stop_on_interrupt() as stop, stderr_progress() as progress:
        finishing = run_benchmark(tasks, conditions, stop=stop, client=scheduler) if tasks else []
        for done, found in enumerate(finishing, 1):
            scores += found
            if output:
                add_scores(output, found, conditions)
            if progress:
                progress(done / len(tasks), f"Simulation {done:,} of {len(tasks):,}")
    _print_tables(scores, conditions)
    if stop.is_set():
        click.echo("Stopped early." + (" Give the same command to go on." if output else ""), err=True)
        sys.exit(INTERRUPTED)


@contextmanager
def _stop_on_interrupt() -> Iterator[Event]:
    """The first Ctrl-C ends the work in good order; a second one ends it at once."""
    stop = Event()

    def on_interrupt(*_: object) -> None:
        stop.set()
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    before = signal.signal(signal.SIGINT, on_interrupt)
    try:
        yield stop
    finally:
        signal.signal(signal.SIGINT, before)


def _print_tables(scores: list[Score], conditions: Conditions) -> None:
    summary = summarise(scores, conditions)
    if len(summary):
        for metric, meaning in METRICS.items():
            click.echo(f"{metric.upper()}, {meaning}\n\n{as_markdown(wide_table(summary, metric))}\n")
        click.echo(LEGEND)
    for reason in declined(scores):
        click.echo(f"Left out: {reason}", err=True)
