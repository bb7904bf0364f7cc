"""Write the simulated samples and their true networks: python sample_data/make.py"""

from pathlib import Path

import numpy as np
import pandas as pd

from pwgc_core import simulate
from pwgc_core.simulation.circuit import simulate_circuit
from pwgc_core.simulation.system import Simulation, System

# The genes are invented. regB → enzD → enzE with regB → enzE is a feed-forward loop; the osc genes form a ring.
CIRCUIT = [
    ("sigA", "regB", 1),
    ("sigA", "regC", 1),
    ("regB", "enzD", 1),
    ("regB", "enzE", 1),
    ("enzD", "enzE", 1),
    ("regC", "pumF", -1),
    ("sigH", "pumF", 1),
    ("pumF", "oscX", 1),
    ("oscX", "oscY", -1),
    ("oscY", "oscZ", -1),
    ("oscZ", "oscX", -1),
]
# Chosen so that every kind of pruning shows: an illustration, not a measure of accuracy.
CIRCUIT_SEED = 52

# Invented too: five transcription factors with their targets, and bystanders that nothing but the stimulus moves.
RESPONSE = [
    ("tfA", "tfB", 1),
    ("tfA", "tfC", -1),
    *(("tfA", f"hsp{k}", 1) for k in (1, 2, 3)),
    *(("tfB", f"enz{k}", 1) for k in (1, 2, 3)),
    *(("tfC", f"rib{k}", 1) for k in (1, 2)),
    *(("tfD", f"cyc{k}", -1) for k in (1, 2, 3)),
    *(("tfE", f"pum{k}", 1) for k in (1, 2)),
]
BYSTANDERS = [f"bys{k}" for k in range(1, 8)]
MINUTES = (0, 10, 20, 30, 40, 50, 60, 70, 80, 90, 100, 120, 140, 160, 180)


def gene_circuit(seed: int = CIRCUIT_SEED) -> tuple[pd.DataFrame, pd.DataFrame]:
    rng = np.random.default_rng(seed)
    genes = list(dict.fromkeys(name for edge in CIRCUIT for name in edge[:2]))
    edges = [(genes.index(source), genes.index(target), sign) for source, target, sign in CIRCUIT]
    typical = rng.uniform(100, 900, len(genes))
    columns = {}
    for replicate in range(1, 5):
        levels = simulate_circuit(len(genes), edges, 25, rng) * typical
        columns |= {f"{20 * step}min_rep{replicate}": row.round(1) for step, row in enumerate(levels)}
    table = pd.DataFrame(columns, index=pd.Index(genes, name="gene"))
    return table, pd.DataFrame(CIRCUIT, columns=["source", "target", "sign"])


def stimulus_response(seed: int = 0) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Counts from four cultures, at uneven times after a stimulus to which every gene responds directly.

    The design is favourable: each culture is followed over time, at about the pace of regulation, and sequenced deeply.
    With other seeds the recommended method finds fewer of the edges: an illustration, not a measure of accuracy.
    """
    rng = np.random.default_rng(seed)
    genes = [*dict.fromkeys(name for edge in RESPONSE for name in edge[:2]), *BYSTANDERS]
    edges = [(genes.index(source), genes.index(target), sign) for source, target, sign in RESPONSE]
    steps = np.arange(MINUTES[-1] // 10 + 1)[:, None]
    peak, size = np.exp(rng.uniform(np.log(3), np.log(25), len(genes))), rng.uniform(0.8, 2, len(genes))
    # Regulators respond mildly, or their targets would saturate; and being rarer, they fluctuate more.
    regulates = np.isin(range(len(genes)), [source for source, _, _ in edges])
    bursts = np.where(regulates, 0.3, 0.15)
    size *= rng.choice([-1, 1, 1], len(genes)) * np.where(regulates, 0.3, 1)
    stimulus = np.exp(size * (steps / peak * np.exp(1 - steps / peak)) ** 2)
    typical = np.exp(rng.uniform(5, 8, len(genes)))
    columns = {}
    for culture in range(1, 5):
        levels = simulate_circuit(len(genes), edges, len(steps), rng, decay=0.5, bursts=bursts, stimulus=stimulus)
        columns |= {f"{time}min_rep{culture}": rng.poisson(typical * levels[time // 10]) for time in MINUTES}
    table = pd.DataFrame(columns, index=pd.Index(genes, name="gene"))
    return table, pd.DataFrame(RESPONSE, columns=["source", "target", "sign"])


def six_nodes() -> Simulation:
    coefficients = 0.5 * np.eye(6)[None]
    for source, target in [(1, 3), (2, 4), (3, 4), (3, 5), (4, 6)]:
        coefficients[0, source - 1, target - 1] = 0.8
    system = System.from_coefficients(coefficients, np.ones(6), [f"x{i}" for i in range(1, 7)])
    return Simulation(system.sample(1000, np.random.default_rng(0)), system)


def as_tables(simulation: Simulation) -> tuple[pd.DataFrame, pd.DataFrame]:
    table = pd.DataFrame(simulation.data.series[0], columns=simulation.data.names).rename_axis("time")
    return table.round(3), simulation.edges


def write_samples(folder: Path) -> None:
    samples = {
        "simulated_gene_circuit": gene_circuit(),
        "simulated_stimulus_response": stimulus_response(),
        "simulated_six_nodes": as_tables(six_nodes()),
        "simulated_tree_20": as_tables(simulate(20, 500, "scg", seed=0)),
    }
    for stem, (table, network) in samples.items():
        table.to_csv(folder / f"{stem}.csv", lineterminator="\n")
        network.to_csv(folder / f"{stem}_network.tsv", sep="\t", index=False, lineterminator="\n")


if __name__ == "__main__":
    write_samples(Path(__file__).parent)
