"""Time and memory of reading, against the size of the file, and how soon limits refuse. Prints a Markdown table.

Each file is read in a fresh process, after a small one has loaded the libraries. Memory is the rise of its peak.
"""

import argparse
import gzip
import io
import resource
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np

from pwgc_core.tables import explain_table

GEO = Path(__file__).resolve().parents[2] / "shared/data/GSE3431_series_matrix.txt"


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def measure(path: Path) -> str:
    explain_table(io.BytesIO(b"gene,0h,1h,2h\na,1.5,2,3\nb,4,5,6\n"))
    before, start, cpu = peak_megabytes(), time.perf_counter(), time.process_time()
    reading = explain_table(path)
    seconds, cpu = time.perf_counter() - start, time.process_time() - cpu
    outcome = reading.data.describe() if reading.data else reading.problem.partition(". ")[0]
    return (
        f"{path.stat().st_size / 2**20:.1f} | {seconds:.2f} | {cpu:.2f} | {peak_megabytes() - before:.0f} | {outcome}"
    )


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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="leave out the 60,000 × 500 tables")
    quick = parser.parse_args().quick
    print("| file | MB | seconds | CPU seconds | memory, MB | outcome |\n|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for name, path in files(Path(folder) / "table.csv", quick):
            with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                print(f"| {name} | {pool.submit(measure, path).result()} |", flush=True)


if __name__ == "__main__":
    main()
