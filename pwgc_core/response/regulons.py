"""A prior network as a matrix over the measured genes, and each regulator's activity by regression on it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csc_array

from pwgc_core.errors import InputError
from pwgc_core.notes import Note
from pwgc_core.response.experiment import Experiment
from pwgc_core.scoring.known import in_data_names, likely_cause
from pwgc_core.text import count

FEWEST_TARGETS = 5
_RIDGE = 5.0  # as if each regulator had five more targets that did not move


@dataclass(frozen=True, eq=False)
class Regulons:
    """The regulators with enough measured targets.

    Attributes:
        matrix: [usable gene, regulator]: -1 if it represses the gene, 1 if it activates it or may do either, else 0.
        signed: For each regulator, whether the prior gives the sign for most of its targets.
        too_few: The other regulators, each with the number of its measured targets.
    """

    names: list[str]
    matrix: csc_array
    signed: np.ndarray
    too_few: dict[str, int]
    notes: list[str]

    @property
    def sizes(self) -> np.ndarray:
        return np.diff(self.matrix.indptr)

    def targets(self, regulator: int) -> np.ndarray:
        return self.matrix.indices[slice(*self.matrix.indptr[regulator : regulator + 2])]

    def regress(self, changes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The ridge regression of each row of [sample, gene] on all regulons at once, with an intercept.

        Returns the activities as [sample, regulator], and their standard errors if genes have a variance of 1.
        """
        totals = self.matrix.sum(axis=0)
        gram = (self.matrix.T @ self.matrix).toarray() - np.outer(totals, totals) / self.matrix.shape[0]
        inverse = np.linalg.inv(gram + _RIDGE * np.eye(len(gram)))
        variance = np.diag(inverse) - _RIDGE * (inverse**2).sum(axis=0)
        centred = changes - changes.mean(axis=1, keepdims=True)
        return centred @ self.matrix @ inverse, np.sqrt(np.maximum(variance, 1e-12))


def match_prior(prior: Any, experiment: Experiment) -> Regulons:
    """The regulons among the genes that could be tested. Names match in any case, and by the data's annotation."""
    if not isinstance(prior, pd.DataFrame) or not {"source", "target"} <= set(prior):
        raise InputError("prior must be a table with the columns source and target. Read a file with read_network.")
    names = np.array(experiment.data.names, object)
    edges, notes = in_data_names(prior, experiment.data)
    edges = edges.assign(gene=pd.Index(names[experiment.usable]).get_indexer(edges["target"]))
    # A regulator's own transcript would confirm its activity by definition.
    measured = edges[(edges["gene"] >= 0) & (edges["source"] != edges["target"])]
    sizes = measured["source"].value_counts().reindex(edges["source"].unique(), fill_value=0)
    used = measured[measured["source"].map(sizes) >= FEWEST_TARGETS]

    found = f"{len(measured):,} of the prior's {count(len(edges), 'edge')} lead to a measured gene"
    cause = likely_cause(edges["target"].unique().tolist(), experiment.data.names)
    if used.empty:
        text = f"{found}, and no regulator has {FEWEST_TARGETS} measured targets."
        raise InputError(f"{text} {cause or 'Use a larger network, or all genes of the table.'}", code="prior_mismatch")
    column, regulators = pd.factorize(used["source"], sort=True)
    sign = used["sign"].to_numpy() if "sign" in used else np.zeros(len(used))
    entries = np.where(sign < 0, -1.0, 1.0), (used["gene"].to_numpy(), column)
    text = (
        f"{found}, and {count(len(regulators), 'regulator has', 'regulators have')} {FEWEST_TARGETS} or more. {cause}"
    )
    return Regulons(
        list(regulators),
        csc_array(entries, shape=(experiment.usable.sum(), len(regulators))),
        np.bincount(column, sign != 0) > np.bincount(column) / 2,
        {str(name): int(size) for name, size in sizes[sizes < FEWEST_TARGETS].items()},
        [Note("prior_matched", text.strip(), severity="warning" if cause else "info"), *notes],
    )
