"""The simulated examples that come with the app."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from pwgc_core.dataset import Dataset
from pwgc_core.runtime.startup import app_folder
from pwgc_core.tables import read_table


def sample_file(name: str) -> Path:
    """The path of a file that comes with pwgc, such as ``"simulated_gene_circuit.csv"``, wherever that is installed."""
    return app_folder() / "sample_data" / name


@dataclass(frozen=True)
class Sample:
    stem: str
    title: str
    description: str
    method: str = "pwgc"  # the one that it opens on
    compared: tuple[str, str] | None = None  # a condition and its control; such a sample has a prior and gene sets

    @property
    def path(self) -> Path:
        return sample_file(f"{self.stem}.csv")

    @property
    def network_path(self) -> Path:
        return self.path.with_name(f"{self.stem}_network.tsv")

    @property
    def prior_path(self) -> Path:
        return self.path.with_name(f"{self.stem}_prior.tsv")

    @property
    def reading(self) -> dict[str, Any]:
        """Its keywords for `read_table`."""
        return {"gene_sets": self.path.with_name(f"{self.stem}_sets.gmt")} if self.compared else {}

    def data(self) -> Dataset:
        return read_table(self.path, **self.reading)

    def network(self) -> pd.DataFrame:
        """The true edges: source, target, sign."""
        return pd.read_csv(self.network_path, sep="\t")


DRUG_RESPONSE = Sample(
    "simulated_drug_response",
    "Three waves after a drug (simulated)",
    "Counts of 650 invented genes at eight times, treated and untreated, with a prior network. Like most experiments "
    "it is too short for Granger tests: see the Response page.",
    "bayes",
    ("treated", "untreated"),
)
# The first opens with the app.
SAMPLES = (
    Sample(
        "simulated_gene_circuit",
        "Gene circuit (simulated)",
        "Ten invented genes with saturating kinetics, measurement noise and four replicates. A feed-forward loop "
        "and a feedback loop show what peeling cannot keep.",
    ),
    Sample(
        "simulated_six_nodes",
        "The paper's six nodes (simulated)",
        "The worked example of the paper: small enough to follow every step.",
    ),
    Sample(
        "simulated_tree_20",
        "Random tree of 20 nodes (simulated)",
        "A strongly causal graph with the paper's random filters: the case that peeling is made for.",
    ),
    DRUG_RESPONSE,
    Sample(
        "simulated_stimulus_response",
        "Response to a stimulus (simulated)",
        "Counts of 25 invented genes in four cultures, at uneven times. Shared timing fools the paper's method, so it "
        "opens on Recommended. Real data are seldom this clean.",
        "bayes",
    ),
)
