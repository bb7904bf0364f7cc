"""How long a network of about 95,000 edges takes to write for Cytoscape: python benchmarks/exports.py"""

import tempfile
import time
from pathlib import Path

import networkx as nx
import numpy as np

from pwgc_core import infer, write_result
from pwgc_core.checks.quick import quick_checks
from pwgc_core.export.files import FORMATS

if __name__ == "__main__":
    # Simulated: 25 listed regulators each drive 3,800 genes. Peeling keeps them all, as they share no ancestor.
    rng = np.random.default_rng(0)
    values = rng.standard_normal((1500, 3825))
    values[1:, 25:] += values[:-1, :25] @ rng.choice([-1.0, 1.0], (25, 3800))
    result = infer(values, alpha=1e-4, p_max=1, test="exact", regulators=[f"x{k + 1}" for k in range(25)])
    edges = result.edges
    start = time.perf_counter()
    quick_checks(result)  # the files carry their verdict; their fits are made once, and grow with the data
    print(f"the quick checks: {time.perf_counter() - start:.1f} s", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        for form in (form for form in ("graphml", "cx2", "sif") if form in FORMATS["network"]):
            path, start, cpu = Path(folder, f"network.{form}"), time.perf_counter(), time.process_time()
            write_result(result, path)
            taken = f"{time.perf_counter() - start:.1f} s ({time.process_time() - cpu:.1f} s of CPU)"
            print(f"{form}, {len(edges):,} edges: {taken}, {path.stat().st_size / 1e6:.0f} MB", flush=True)
        found = nx.read_graphml(Path(folder, "network.graphml"))
    for _, _, attributes in found.edges(data=True):
        del attributes["interaction"]
    assert nx.utils.edges_equal(found.edges(data=True), result.to_networkx().edges(data=True))
    print("networkx reads the same edges and values back from the GraphML.")
