"""What `infer` returns."""

from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property

import networkx as nx
import numpy as np
import pandas as pd

from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.inference.explanation import Explanation, explain_peeling
from pwgc_core.inference.fates import Fate
from pwgc_core.inference.fdr import q_values
from pwgc_core.inference.pair_tests import PairTests
from pwgc_core.inference.peeling import Peeling
from pwgc_core.inference.refit import Model
from pwgc_core.inference.settings import Settings
from pwgc_core.text import count, listing


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """An inferred network, with the reason for every ordered pair's fate.

    `data` (as prepared), `settings` (as used), `notes`, `edges`, `layers` and the methods are public.
    `tests`, `peeling`, `model`, `fate` and `counts` are the working arrays behind the pages, and may change.
    """

    settings: Settings
    tests: PairTests
    peeling: Peeling
    model: Model
    notes: list[str]

    @property
    def data(self) -> Dataset:
        """The data as they were analysed, after preparation."""
        return self.tests.data

    @property
    def fate(self) -> np.ndarray:
        """The final `Fate` of each [source, target]."""
        return self.peeling.fate

    @property
    def counts(self) -> dict[Fate, int]:
        """How many ordered pairs met each final fate."""
        return self.peeling.counts

    @cached_property
    def layers(self) -> list[list[str]]:
        """The names in P_0, P_1, ..."""
        return [[self.data.names[node] for node in layer] for layer in self.peeling.layers]

    @property
    def edges(self) -> pd.DataFrame:
        """One row an edge, strongest first.

        Columns: source, target, sign (1 activates, -1 represses), order (lags), statistic, p_value, q_value,
        weight (the summed coefficients, in standard deviations) and fate.
        """
        return self._edges.copy()

    @cached_property
    def _edges(self) -> pd.DataFrame:
        model = self.model
        table = self._table(model.sources, model.targets)
        weight = model.coefficients.sum(axis=1)
        table["order"] = model.orders
        table.insert(2, "sign", np.where(weight < 0, -1, 1))
        table.insert(len(table.columns) - 1, "weight", weight)
        strongest = np.argsort(-self.tests.evidence[model.sources, model.targets], kind="stable")
        return table.iloc[strongest].reset_index(drop=True)

    def pairs(self) -> pd.DataFrame:
        """Every ordered pair's test and fate: source, target, order, statistic, p_value, q_value, fate."""
        return self._table(*np.nonzero(~np.eye(len(self.data.names), dtype=bool)))

    def ranking(self, top: int | None = None) -> pd.DataFrame:
        """All tested pairs, kept or not, best first: source, target, score."""
        score = self.tests.evidence
        sources, targets = np.nonzero(~np.isnan(score))
        best = np.argsort(-score[sources, targets], kind="stable")[:top]
        return self._named(sources[best], targets[best]).assign(score=score[sources[best], targets[best]])

    def explain(self, source: str, target: str) -> Explanation:
        """Why `source` → `target` is an edge, or is not."""
        source, target = str(source), str(target)
        ends = [None if name in self.data.set_aside else self.index(name) for name in (source, target)]
        if ends[0] is None or ends[1] is None:
            name = source if ends[0] is None else target
            reason = (
                f"{source} → {target} was not tested: {name} was set aside, as {self.data.set_aside[name]}."
            )
            return Explanation(source, target, Fate.NOT_TESTED.key, reason)
        return explain_peeling(self.tests, self.peeling, ends[0], ends[1])

    def to_networkx(self) -> nx.DiGraph:
        """A directed graph: nodes carry their layer, and edges the columns of `edges`."""
        graph = nx.DiGraph()
        graph.add_nodes_from(self.data.names)
        for index, names in enumerate(self.layers):
            graph.add_nodes_from(names, layer=index)
        graph.add_edges_from(
            (row.pop("source"), row.pop("target"), row) for row in self._edges.to_dict("records")
        )
        return graph

    def index(self, name: str) -> int:
        """The position of a variable in ``data.names``."""
        if name not in self._positions:
            alike = [other for other in self.data.names if other.casefold() == name.casefold()]
            alike = alike or get_close_matches(name, self.data.names)
            hint = f"Did you mean {alike[0]}?" if alike else f"The names are {listing(self.data.names)}."
            raise InputError(f"There is no variable named {name!r}. {hint}")
        return self._positions[name]

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {name: position for position, name in enumerate(self.data.names)}

    def _named(self, sources: np.ndarray, targets: np.ndarray) -> pd.DataFrame:
        names = np.array(self.data.names, dtype=object)
        return pd.DataFrame({"source": names[sources], "target": names[targets]})

    def _table(self, sources: np.ndarray, targets: np.ndarray) -> pd.DataFrame:
        found = self.tests.statistics(sources, targets)
        q = q_values(self.tests.evidence, self.peeling.threshold, self.tests.evidence[sources, targets])
        return self._named(sources, targets).assign(
            order=found.order,
            statistic=found.statistic,
            p_value=found.p_value,
            q_value=np.maximum(q, found.p_value),  # q comes from single precision
            fate=np.array([fate.key for fate in Fate], dtype=object)[self.fate[sources, targets]],
        )

    def __repr__(self) -> str:
        edges, variables = count(len(self.model.sources), "edge"), count(len(self.data.names), "variable")
        return f"<Result: {edges} among {variables}, method={self.settings.method!r}>"
