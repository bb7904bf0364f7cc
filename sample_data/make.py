"""Write the simulated samples and their true networks: python sample_data/make.py"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import expit

from pwgc_core import simulate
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

# Invented too. Each regulator: its targets' family and their gene set, the minute at which its protein switches,
# whether on or off, and the regulator that induces its transcript. The first wave has none, and flat transcripts.
WAVES = {
    "ALARM": ("chap", "protein folding", 4, 1, None),
    "GROW": ("ribo", "ribosome", 5, -1, None),
    "MEND": ("fix", "DNA repair", 23, 1, "ALARM"),
    "PUMP": ("flux", "drug export", 25, 1, "ALARM"),
    "STORE": ("sugar", "sugar storage", 68, 1, "MEND"),
    "SEAL": ("wall", "cell wall", 72, 1, "PUMP"),
}
# Never active: ECHO is listed with many of ALARM's targets, and IDLE's transcript rises but its protein does nothing.
INACTIVE = ["ECHO", "IDLE", *(f"TF{k}" for k in range(1, 23))]
DRUG_MINUTES, DRUG_GENES, FAMILY = (0, 10, 20, 30, 45, 60, 90, 120), 650, 30
SUBSTEPS, BURN_IN = 10, 30  # of the circuit's simulation


def simulate_circuit(
    n: int,
    edges: Sequence[tuple[int, int, int]],
    length: int,
    rng: np.random.Generator,
    *,
    decay: float = 0.7,
    bursts: float | np.ndarray = 0.25,
    measurement_noise: float = 0.03,
    stimulus: np.ndarray | None = None,
) -> np.ndarray:
    """One replicate's (time × gene) levels, near 1, for `edges` given as (source, target, sign).

    Each gene is made at a rate that is the product of a Hill function for each regulator, as it was half a time
    step ago, and decays at rate `decay` a step. `bursts` is the noise of expression itself, which passes
    downstream; `measurement_noise` does not. Both are relative to the level. A (time × gene) `stimulus` multiplies
    the rates from each time point to the next.
    """
    sources, targets, signs = np.array(edges).T
    delay, dt = SUBSTEPS // 2, 1 / SUBSTEPS
    levels = np.ones(((BURN_IN + length) * SUBSTEPS, n))
    for t in range(delay + 1, len(levels)):
        step = (t - 1) // SUBSTEPS - BURN_IN
        rate = np.ones(n) if stimulus is None or step < 0 else stimulus[step].copy()
        np.multiply.at(rate, targets, 0.2 + 1.6 / (1 + levels[t - 1 - delay, sources] ** (-3.0 * signs)))
        drifted = levels[t - 1] + decay * (rate - levels[t - 1]) * dt
        levels[t] = drifted * np.exp(bursts * np.sqrt(dt) * rng.standard_normal(n) - bursts**2 * dt / 2)
    measured = levels[BURN_IN * SUBSTEPS :: SUBSTEPS]
    return measured * np.exp(measurement_noise * rng.standard_normal(measured.shape))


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


def drug_response(seed: int = 2) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Counts from a separate flask for each sample, with and without a drug that sets off three waves of regulators.

    The waves are far apart and the regulons hardly overlap: an illustration, not a measure of accuracy.
    """
    rng = np.random.default_rng(seed)
    edges = [(inducer, name, 1) for name, (*_, inducer) in WAVES.items() if inducer] + [("ALARM", "IDLE", 1)]
    for name, (family, *_) in WAVES.items():
        edges += [(name, f"{family}{k}", -1 if k % 6 == 0 else 1) for k in range(1, FAMILY + 1)]
    network = pd.DataFrame(edges, columns=["source", "target", "sign"])
    genes = list(dict.fromkeys([*WAVES, *INACTIVE, *network["target"]]))
    genes += [f"gene{k}" for k in range(1, DRUG_GENES - len(genes) + 1)]
    effects = network.assign(effect=network["sign"] * rng.uniform(1.2, 2.8, len(network)))
    effects = effects.pivot(index="source", columns="target", values="effect").reindex(WAVES, columns=genes).fillna(0)

    minutes = np.arange(DRUG_MINUTES[-1] + 1)[:, None]
    onset, way = np.array([wave[2:4] for wave in WAVES.values()]).T
    fading = expit((np.array([55, 200, 85, 200, 200, 200]) - minutes) / 12)
    activity = way * expit((minutes - onset) / (0.15 * onset)) * fading
    kept, levels = 0.5 ** (1 / rng.uniform(2, 6, len(genes))), [np.ones(len(genes))]  # by each transcript's half-life
    for rate in 2 ** (activity[1:] @ effects.to_numpy()):
        levels.append(kept * levels[-1] + (1 - kept) * rate)
    typical, columns = rng.lognormal(4.4, 0.8, len(genes)), {}
    for condition in ("treated", "untreated"):
        for flask in range(1, 4):
            for time in DRUG_MINUTES:
                mean = typical * (levels[time] if condition == "treated" else 1) * rng.lognormal(0, 0.15)
                columns[f"{condition}_{time}min_rep{flask}"] = rng.poisson(mean * rng.lognormal(0, 0.15, len(genes)))
    return pd.DataFrame(columns, index=pd.Index(genes, name="gene")), network


def drug_prior(genes: pd.Index, network: pd.DataFrame, seed: int = 0) -> pd.DataFrame:
    """As databases are: it lacks a third of the true edges, has wrong ones, and mostly lists inactive regulators."""
    rng = np.random.default_rng(seed)
    known = network[(rng.random(len(network)) < 2 / 3) | network["target"].isin(WAVES)]
    echoed = known[known["source"] == "ALARM"].tail(10).assign(source="ECHO")
    sizes = dict.fromkeys(WAVES, 6) | {name: rng.integers(12, 25) for name in INACTIVE} | {"ECHO": 8}
    rest = [(name, gene, rng.choice([1, 1, -1])) for name, size in sizes.items() for gene in rng.choice(genes, size)]
    prior = pd.concat([known, echoed, pd.DataFrame(rest, columns=network.columns)])
    return prior.drop_duplicates(["source", "target"]).query("source != target").sort_values(["source", "target"])


def drug_gene_sets() -> str:
    """As GMT. Each set holds most of a family, and some genes that do not respond."""
    sets = {title: [f"{family}{k}" for k in range(1, FAMILY + 1) if k % 3] for family, title, *_ in WAVES.values()}
    sets |= {"cell division": [], "respiration": []}
    return "".join(
        "\t".join([title, "invented", *members, *(f"gene{30 * place + k}" for k in range(1, 29 - len(members)))]) + "\n"
        for place, (title, members) in enumerate(sets.items())
    )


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
        "simulated_drug_response": drug_response(),
        "simulated_six_nodes": as_tables(six_nodes()),
        "simulated_tree_20": as_tables(simulate(20, 500, "scg", seed=0)),
    }
    for stem, (table, network) in samples.items():
        table.to_csv(folder / f"{stem}.csv", lineterminator="\n")
        network.to_csv(folder / f"{stem}_network.tsv", sep="\t", index=False, lineterminator="\n")
    table, network = samples["simulated_drug_response"]
    prior = drug_prior(table.index, network)
    prior.to_csv(folder / "simulated_drug_response_prior.tsv", sep="\t", index=False, lineterminator="\n")
    (folder / "simulated_drug_response_sets.gmt").write_text(drug_gene_sets(), newline="\n")


if __name__ == "__main__":
    write_samples(Path(__file__).parent)
