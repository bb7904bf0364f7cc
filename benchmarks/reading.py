"""Time and memory of reading, against the size of the file, and how soon limits refuse. Prints Markdown tables.

Each file is read in a fresh process, after a small one has loaded the libraries. Memory is the rise of its peak.
"""

import argparse
import csv
import gzip
import io
import resource
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd

from pwgc_core import InputError, read_table
from pwgc_core.tables.headings import meaning

GEO = Path(__file__).resolve().parents[2] / "shared/data/GSE3431_series_matrix.txt"


def peak_megabytes() -> float:
    status = Path("/proc/self/status")
    if status.exists():  # on Linux, ru_maxrss starts from the parent's peak
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def measure(path: Path) -> str:
    read_table(io.BytesIO(b"gene,0h,1h,2h\na,1.5,2,3\nb,4,5,6\n"))
    before, start, cpu = peak_megabytes(), time.perf_counter(), time.process_time()
    try:
        outcome = read_table(path).describe()
    except InputError as error:
        outcome = f"refused ({error.code})"
    seconds, cpu = time.perf_counter() - start, time.process_time() - cpu
    return (
        f"{path.stat().st_size / 2**20:.1f} | {seconds:.2f} | {cpu:.2f} | {peak_megabytes() - before:.0f} | {outcome}"
    )


def best_seconds(read: Callable[[Path], object], path: Path) -> np.ndarray:
    """By the clock and by CPU time, each the best of five runs."""
    runs = []
    for _ in range(5):
        meaning.cache_clear()  # or later runs would know the headings already
        clock, cpu = time.perf_counter(), time.process_time()
        read(path)
        runs.append((time.perf_counter() - clock, time.process_time() - cpu))
    return np.min(runs, axis=0)


def against_pandas(path: Path) -> str:
    _, first, _, memory, _ = measure(path).split(" | ")
    ours = best_seconds(read_table, path)
    theirs = best_seconds(partial(pd.read_csv, sep="\t" if path.suffix == ".tsv" else ","), path)
    clock, cpu = ours / theirs
    return f"{ours[0]:.3f} | {theirs[0]:.3f} | {clock:.1f} | {cpu:.1f} | {first} | {memory}"


def usual_files(path: Path) -> Iterator[tuple[str, Path]]:
    """12,000 genes in 3 replicates of 16 times, with every value different."""
    rng, tsv = np.random.default_rng(0), path.with_suffix(".tsv")
    genes = pd.Index([f"ENSG{7 * number:011}" for number in range(12_000)], name="gene")
    samples = pd.MultiIndex.from_product([range(1, 4), range(0, 32, 2)], names=["replicate", "time"])
    labels = pd.Index([f"WT_{t}h_R{r}" for r, t in samples], name="sample")
    logs = pd.DataFrame(rng.normal(8, 2, (len(genes), len(samples))).round(4), genes, samples)
    counts = (2**logs).astype(int)
    for kind, table in (("decimals", logs), ("counts", counts)):
        table.set_axis([f"{t}h_rep{r}" for r, t in samples], axis=1).to_csv(path)
        yield f"wide, {kind}", path
        table.T.stack().rename("value").to_csv(path)
        yield f"long, {kind}", path
    gappy = logs.set_axis(labels, axis=1).mask(rng.random(logs.shape) < 0.01)
    gappy.to_csv(tsv, sep="\t", na_rep="NA", lineterminator="\r\n")
    yield "wide, tabs, 1% NA, CRLF", tsv
    logs.T.to_csv(path)
    yield "wide, genes in columns", path
    long = counts.set_axis(labels, axis=1).stack().rename("value").reset_index()
    long.set_axis((long.index + 1).astype(str)).to_csv(path, quoting=csv.QUOTE_NONNUMERIC)
    yield "long, sample names, with R's quotes and row numbers", path


def lines(layout: str, genes: int, samples: int) -> Iterator[str]:
    """A hundred different rows, over and over: quick to write, and no easier to read."""
    width = {"rows": samples, "columns": genes, "long": 1}[layout]
    pool = [",".join(f"{x:.4f}" for x in row) for row in np.random.default_rng(0).normal(8, 2, (100, width))]
    if layout == "rows":
        yield "gene," + ",".join(f"{t}h" for t in range(samples)) + "\n"
        yield from (f"G{g},{pool[g % 100]}\n" for g in range(genes))
    elif layout == "columns":
        yield "time," + ",".join(f"G{g}" for g in range(genes)) + "\n"
        yield from (f"{t},{pool[t % 100]}\n" for t in range(samples))
    else:
        yield "gene,time,value\n"
        yield from (f"G{g},{t},{pool[(g + t) % 100]}\n" for g in range(genes) for t in range(samples))


def files(path: Path, quick: bool) -> Iterator[tuple[str, Path]]:
    if GEO.exists():
        yield "GEO matrix GSE3431", GEO
    sizes = [
        ("rows", 3750, 500),
        ("rows", 15_000, 500),
        ("columns", 15_000, 125),
        ("long", 2000, 48),
        ("long", 8000, 48),
    ]
    for layout, genes, samples in sizes + [("rows", 60_000, 500), ("columns", 60_000, 500)] * (not quick):
        with path.open("w") as file:
            file.writelines(lines(layout, genes, samples))
        yield f"{layout}, {genes:,} × {samples}", path
    block = (b"g" + b",1" * 999 + b"\n") * 1000
    with path.open("wb") as file:
        file.writelines([block] * 60)
    yield "60 million cells", path
    path.write_bytes(gzip.compress(block) * 2000)
    yield "4 GB of cells, gzipped", path
    with path.open("wb") as file:
        file.truncate(2**30 + 1)
    yield "over 1 GB", path


def report(figures: Callable[[Path], str], named: Iterator[tuple[str, Path]]) -> None:
    for name, path in named:
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            print(f"| {name} | {pool.submit(figures, path).result()} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="leave out the 60,000 × 500 tables")
    parser.add_argument("--usual", action="store_true", help="only compare 12,000 × 48 with pandas.read_csv")
    chosen = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table.csv"
        print("| 12,000 × 48 | seconds | pandas | ratio | by CPU time | first read, seconds | memory, MB |")
        print("|---|---|---|---|---|---|---|")
        report(against_pandas, usual_files(path))
        if not chosen.usual:
            print("\n| file | MB | seconds | CPU seconds | memory, MB | outcome |\n|---|---|---|---|---|---|")
            report(measure, files(path, chosen.quick))


if __name__ == "__main__":
    main()
