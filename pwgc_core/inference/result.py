"""What `infer` returns."""

from dataclasses import dataclass
from difflib import get_close_matches
from numbers import Integral

import networkx as nx
import numpy as np
import pandas as pd

from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.inference.methods.adalasso import explain_lasso, lasso_fates
from pwgc_core.inference.methods.refined.reasons import explain_check
from pwgc_core.inference.methods.refined.search import Check
from pwgc_core.inference.pairwise.all_pairs import PairTests
from pwgc_core.inference.pairwise.threshold import Threshold, q_values
from pwgc_core.inference.peeling.algorithm import Peeling
from pwgc_core.inference.peeling.fates import Fate
from pwgc_core.inference.peeling.reasons import Explanation, explain_peeling
from pwgc_core.inference.ranking.scores import best_pairs, ranking_scores
from pwgc_core.inference.refit import Model
from pwgc_core.inference.settings import Settings
from pwgc_core.runtime.cache import cached_property
from pwgc_core.runtime.memory import require_memory
from pwgc_core.runtime.parallel import Progress
from pwgc_core.text import count, listing

# The peak for one row of a table of pairs, while it is built.
_ROW_BYTES = 240


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """An inferred network, with the reason for every ordered pair's fate.

    `data` (as prepared), `settings` (as used), `notes`, `edges`, `layers` and the methods are public.
    The rest are the working arrays behind the pages, and may change. `peeling` is the untouched trace (None
    for adaLASSO), `check` what the conditional check made of it, and `model`, `fate` and `counts` are final.
    """

    settings: Settings
    tests: PairTests
    threshold: Threshold
    peeling: Peeling | None
    check: Check | None
    model: Model
    notes: list[str]

    @property
    def data(self) -> Dataset:
        """The data as they were analysed, after preparation."""
        return self.tests.data

    @cached_property
    def fate(self) -> np.ndarray:
        """The final `Fate` of each [source, target]."""
        decided = self.check or self.peeling
        return decided.fate if decided else lasso_fates(self.tests, self.model)

    @cached_property
    def counts(self) -> dict[Fate, int]:
        """How many ordered pairs met each final fate."""
        if decided := self.check or self.peeling:
            return decided.counts
        n, kept, tested = len(self.data.names), len(self.model.sources), self.tests.tested
        met = {Fate.KEPT: kept, Fate.NOT_SIGNIFICANT: tested - kept, Fate.NOT_TESTED: n * (n - 1) - tested}
        return dict.fromkeys(Fate, 0) | met

    @cached_property
    def layers(self) -> list[list[str]]:
        """The names in P_0, P_1, ...; empty for adaLASSO, which does not peel."""
        layers = self.peeling.layers if self.peeling else []
        return [[self.data.names[node] for node in layer] for layer in layers]

    @property
    def edges(self) -> pd.DataFrame:
        """One row an edge, strongest first.

        Columns: source, target, sign (1 activates, -1 represses), order (lags), statistic, p_value, q_value,
        weight (the summed coefficients, in standard deviations) and fate. After the conditional check also
        conditional_p_value, which is given the target's other regulators.
        """
        return self._edges.copy(deep=False)  # pandas copies on write

    @cached_property
    def _edges(self) -> pd.DataFrame:
        model = self.model
        evidence = self.check.evidence if self.check else self.tests.evidence[model.sources, model.targets]
        strongest = np.argsort(-evidence, kind="stable")
        table = self._table(model.sources[strongest], model.targets[strongest])
        weight = model.coefficients.sum(axis=1)[strongest]
        table["order"] = model.orders[strongest]
        table.insert(2, "sign", np.where(weight < 0, -1, 1))
        if self.check:
            table.insert(len(table.columns) - 1, "conditional_p_value", np.exp(-evidence[strongest]))
        table.insert(len(table.columns) - 1, "weight", weight)
        return table

    def pairs(self) -> pd.DataFrame:
        """Every ordered pair's test and fate: source, target, order, statistic, p_value, q_value, fate."""
        n = len(self.data.names)
        require_memory(
            _ROW_BYTES * n * n,
            f"A table of {count(n * (n - 1), 'pair')}",
            "Ask for the top of the ranking instead, or keep fewer variables.",
        )
        return self._table(*np.nonzero(~np.eye(n, dtype=bool)))

    @cached_property
    def scores(self) -> np.ndarray:
        """The ranking's score of each [source, target], as float32; NaN where untested."""
        scores = ranking_scores(self.tests, self.model, self.check.conditional if self.check else self.tests.evidence)
        scores.flags.writeable = False
        return scores

    def ranking(self, top: int | None = None, *, progress: Progress | None = None) -> pd.DataFrame:
        """All tested pairs, kept or not, or the `top` of them, best first: source, target, score."""
        if top is not None and (not isinstance(top, Integral) or isinstance(top, bool) or top < 1):
            raise InputError(f"top is {top!r}. Give a whole number of 1 or more, or leave it out for all pairs.")
        rows = self.tests.tested if top is None else min(int(top), self.tests.tested)
        require_memory(_ROW_BYTES / 2 * rows, f"A ranking of {count(rows, 'pair')}", "Ask for fewer, with top.")
        self.tests.kinetics(progress)
        best = best_pairs(self.scores, rows)
        return self._named(*best).assign(score=self.scores[best].astype(float))

    def explain(self, source: str, target: str) -> Explanation:
        """Why `source` → `target` is an edge, or is not."""
        source, target = str(source), str(target)
        ends = [None if name in self.data.set_aside else self.index(name) for name in (source, target)]
        if ends[0] is None or ends[1] is None:
            name = source if ends[0] is None else target
            reason = f"{source} → {target} was not tested: {name} was set aside, as {self.data.set_aside[name]}."
            return Explanation(source, target, Fate.NOT_TESTED.key, reason)
        if self.check:
            return explain_check(self.tests, self.check, ends[0], ends[1])
        if self.peeling is None:
            return explain_lasso(self.tests, Fate(self.fate[ends[0], ends[1]]), ends[0], ends[1])
        return explain_peeling(self.tests, self.peeling, ends[0], ends[1])

    def to_networkx(self) -> nx.DiGraph:
        """A directed graph: nodes carry their layer, and edges the columns of `edges`."""
        graph = nx.DiGraph()
        graph.add_nodes_from(self.data.names)
        for index, names in enumerate(self.layers):
            graph.add_nodes_from(names, layer=index)
        graph.add_edges_from((row.pop("source"), row.pop("target"), row) for row in self._edges.to_dict("records"))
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
        names = pd.Index(self.data.names)
        return pd.DataFrame({"source": names.take(sources), "target": names.take(targets)})

    def _table(self, sources: np.ndarray, targets: np.ndarray) -> pd.DataFrame:
        found = self.tests.statistics(sources, targets)
        q = q_values(self.tests.evidence, self.threshold, self.tests.evidence[sources, targets])
        return self._named(sources, targets).assign(
            order=found.order,
            statistic=found.statistic,
            p_value=found.p_value,
            q_value=np.maximum(q, found.p_value),  # q comes from single precision
            fate=pd.Index([fate.key for fate in Fate]).take(self.fate[sources, targets]),
        )

    def __repr__(self) -> str:
        edges, variables = count(len(self.model.sources), "edge"), count(len(self.data.names), "variable")
        return f"<Result: {edges} among {variables}, method={self.settings.method!r}>"
