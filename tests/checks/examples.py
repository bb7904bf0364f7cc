"""Simulated results that several tests share."""

from dataclasses import replace
from functools import cache

from benchmarks.checks_scenarios import Scenarios
from pwgc_core import check_result, infer

HOSTILE = ["<b>x</b>", "*x*", "=1+1", "007", "β-cat 1", "a href"]


@cache
def simulated(scenario, replicates, length, genes=20, seed=0):
    """A scenario's result with default settings, and its true edges."""
    data, truth = getattr(Scenarios(genes, replicates, length, seed), scenario)()
    return infer(data, "pwgc"), truth


def hostile_data():
    """A tree whose first gene regulates the second."""
    return replace(Scenarios(len(HOSTILE), 1, 200, 0).tree()[0], names=HOSTILE)


def pairs(table):
    return list(zip(table["source"], table["target"], strict=True))


def only(result, **wanted):
    """Run just the checks that are named."""
    return check_result(result, **{"shuffles": 0, "resamples": 0, "sweep": False} | wanted)
