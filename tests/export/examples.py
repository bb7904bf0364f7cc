"""Small analyses that the tests of the exports share."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from pwgc_core import Dataset, infer, read_table
from pwgc_core.export.analysis import Analysis, Pin, SourceFiles
from pwgc_core.export.findings import Findings
from pwgc_core.export.packing import MemoryFile
from pwgc_core.inference.settings import Settings

HOSTILE = ["<b>x</b>", "a href", "*x*", "=1+1", "007", "β-cat 1", "$a^2$", 'q"u,o', "</script>", "NA", "{{ 7*7 }}"]
REPRESSED = "=1+1"
# Simulated data, saved by pwgc 0.1.0. Never write it again: it stands for the files that people have.
VERSION_1 = Path(__file__).with_name("version_1.pwgc")


def chain(names=HOSTILE, length=400):
    """Each variable drives the next. Only `REPRESSED` is repressed."""
    values = np.random.default_rng(1).standard_normal((length, len(names)))
    for column, name in enumerate(names[1:], 1):
        values[1:, column] += (-0.7 if name == REPRESSED else 0.7) * values[:-1, column - 1]
    return Dataset.from_arrays(values, names)


def chain_edges(names=HOSTILE):
    signs = [-1 if name == REPRESSED else 1 for name in names[1:]]
    return pd.DataFrame({"source": names[:-1], "target": names[1:], "sign": signs})


def run(analysis, **more):
    return Findings(analysis.run(), analysis, **more)


@cache
def hostile(method="pwgc"):
    settings = {"method": method, "p_max": 1, "alpha": 0.001}
    return run(Analysis("<i>my</i> data.csv", chain(), settings=settings, known=chain_edges(), known_name="<u>k</u>"))


@cache
def empty(method="pwgc"):
    noise = Dataset.from_arrays(np.random.default_rng(0).standard_normal((300, 3)), ["a b", "c", "d"])
    findings = run(Analysis("noise", noise, settings={"method": method, "p_max": 1, "alpha": 1e-6}))
    assert findings.edges.empty
    return replace(findings, analysis=replace(findings.analysis, known=chain_edges(noise.names)))


@cache
def worked_on():
    """An analysis with all that the app adds to one."""
    names, samples = ["$", "b", "c"], [f"s{number}" for number in range(60)]
    table = pd.DataFrame(chain(names, 60).series[0].T, pd.Index(names, name="gene"), samples).to_csv()
    sheet = pd.DataFrame({"sample": samples, "time": range(0, 300, 5)}).to_csv(index=False)
    options = {"sample_sheet": MemoryFile("sheet.csv", sheet.encode()), "missing": ["<LOD"]}
    source = SourceFiles([MemoryFile("mine.csv", table.encode())], options)
    data = read_table(source.files, **options)
    result = infer(data, "pwgc", p_max=1, regulators=names[:2])
    pin = Pin(result.edges, Settings(regulators=names[:2]), result.settings, {"detrend": True})
    extras = {"gene": "$", "pin": pin, "layout": {"$": [1.5, -2.0], "b": [0.0, 3.0]}}
    return Analysis("mine.csv", data, {}, {"p_max": 1}, chain_edges(names), "known.tsv", source=source, extras=extras)


def signed(edges):
    return set(edges[["source", "target", "sign"]].itertuples(index=False, name=None))
