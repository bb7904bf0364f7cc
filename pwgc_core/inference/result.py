"""What `infer` returns."""

from dataclasses import replace
from difflib import get_close_matches
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pwgc_core.errors import InputError
from pwgc_core.inference.cautions import pair_cautions, result_cautions
from pwgc_core.inference.methods.interface import Method
from pwgc_core.inference.pairwise.interface import PairStatistics
from pwgc_core.inference.pairwise.threshold import FDR_NAMES, q_values
from pwgc_core.inference.peeling.fates import Fate
from pwgc_core.inference.peeling.reasons import Explanation
from pwgc_core.inference.ranking.scores import Ranked, best_pairs
from pwgc_core.runtime.cache import cached_property
from pwgc_core.runtime.memory import require_memory
from pwgc_core.runtime.parallel import Progress
from pwgc_core.tables import parse_names
from pwgc_core.text import count, listing

if TYPE_CHECKING:
    import networkx as nx

# The peak for one row of a table of pairs, while it is built.
_ROW_BYTES = 240


class Result:
    """An inferred network, with the reason for every ordered pair's fate.

    `data` (as prepared), `settings` (as used), `notes`, `edges`, `layers`, `pairs`, `ranking`, `explain` and
    `to_networkx` are public. The rest serve the pages, and may change; `Method` describes them.
    """

    def __init__(self, method: Method) -> None:
        self.method, self.settings, self.tests, self.data = method, method.settings, method.tests, method.tests.data
        self.threshold, self.peeling, self.model = method.threshold, method.peeling, method.model
        self._scores: np.ndarray | None = None

    @property
    def fate(self) -> np.ndarray:
        return self.method.fate

    @property
    def counts(self) -> dict[Fate, int]:
        return self.method.counts

    @cached_property
    def notes(self) -> list[str]:
        """Everything that a reader of the edges should know, the data's own notes first."""
        tests, threshold = self.tests, self.threshold
        notes = [
            *self.data.notes,
            f"Tested {count(tests.tested, 'ordered pair')} with {tests.tester.name} and p_max = {tests.p_max}; "
            f"{threshold.significant:,} passed the {FDR_NAMES[threshold.rule]} threshold at "
            f"alpha = {threshold.alpha:g}.",
            *tests.notes,
            *self.method.notes(),
            *result_cautions(self.method),
        ]
        if self.model.regularised:
            names = listing([self.data.names[target] for target in self.model.regularised])
            notes.append(f"The fit of {names} had more coefficients than samples and was regularised (ridge).")
        return notes if len(self.model.sources) else [*notes, self.why_no_edges()]

    def why_no_edges(self) -> str:
        """Why the network is empty, and what to try."""
        if self.tests.tested == 0:
            return "No edges: no pair could be tested. Use variables that are not copies or exact curves."
        return f"No edges: {self.method.why_no_edges()}"

    @cached_property
    def layers(self) -> list[list[str]]:
        """The names in P_0, P_1, ...; empty if the method does not peel."""
        layers = self.peeling.layers if self.peeling else []
        return [[self.data.names[node] for node in layer] for layer in layers]

    @property
    def edges(self) -> pd.DataFrame:
        """One row an edge, strongest first.

        Columns: source, target, sign (1 activates, -1 represses, 0 is not monotone), order (lags), statistic, p_value,
        q_value, weight (the summed coefficients, in standard deviations) and fate. After the conditional check also
        conditional_p_value, which is given the target's other regulators. By the Bayesian model also
        probability, basis (fluctuations, same_step or timing) and, with a prior network, prior.
        """
        return self._edges.copy(deep=False)  # pandas copies on write

    @cached_property
    def _edges(self) -> pd.DataFrame:
        model, method = self.model, self.method
        table = self._table(model.sources, model.targets, method.edge_statistics, method.edge_fates())
        table["order"] = model.orders
        table.insert(2, "sign", method.signs)
        for name, values in (method.edge_columns() | {"weight": method.weights}).items():
            table.insert(len(table.columns) - 1, name, values)
        return table.take(np.argsort(-method.edge_evidence(), kind="stable")).reset_index(drop=True)

    def pairs(self) -> pd.DataFrame:
        """Every ordered pair's test and fate: source, target, order, statistic, p_value, q_value, fate."""
        n = len(self.data.names)
        require_memory(
            _ROW_BYTES * n * n,
            f"A table of {count(n * (n - 1), 'pair')}",
            "Ask for the top of the ranking instead, or keep fewer variables.",
        )
        sources, targets = np.nonzero(~np.eye(n, dtype=bool))
        return self._table(sources, targets, self.tests.statistics(sources, targets), self.fate[sources, targets])

    @property
    def scores(self) -> np.ndarray:
        """The ranking's score of each [source, target], as float32; NaN where untested."""
        return self.rank()

    def rank(self, progress: Progress | None = None) -> np.ndarray:
        """The `scores`, with progress the first time, when they may take long."""
        if self._scores is None:
            self._scores = self.method.scores(progress)
            self._scores.flags.writeable = False
        return self._scores

    def ranking(self, top: int | None = None, *, progress: Progress | None = None) -> pd.DataFrame:
        """All tested pairs, kept or not, or the `top` of them, best first: source, target, score and any more."""
        if top is not None and (not isinstance(top, Integral) or isinstance(top, bool) or top < 1):
            raise InputError(f"top is {top!r}. Give a whole number of 1 or more, or leave it out for all pairs.")
        rows = self.tests.tested if top is None else min(int(top), self.tests.tested)
        require_memory(_ROW_BYTES / 2 * rows, f"A ranking of {count(rows, 'pair')}", "Ask for fewer, with top.")
        best = self.best(rows, progress)
        table = self._named(best.sources, best.targets)
        return table.assign(score=best.scores.astype(float), **self.method.ranking_columns(best))

    def best(self, rows: int, progress: Progress | None = None) -> Ranked:
        """The top of the ranking, by position."""
        if self.method.ranks_itself:
            return self.method.best(rows)
        pairs = best_pairs(self.rank(progress), rows)
        return Ranked(*pairs, self.scores[pairs])

    def explain(self, source: str, target: str) -> Explanation:
        """Why `source` → `target` is an edge, or is not."""
        source, target = str(source), str(target)
        ends = [None if name in self.data.set_aside else self.index(name) for name in (source, target)]
        if ends[0] is None or ends[1] is None:
            name = source if ends[0] is None else target
            reason = f"{source} → {target} was not tested: {name} was set aside, as {self.data.set_aside[name]}."
            return Explanation(source, target, Fate.NOT_TESTED.key, reason)
        found = self.method.explain(ends[0], ends[1])
        return replace(found, text=" ".join([found.text, *pair_cautions(self.method, ends[0], ends[1])]))

    def to_networkx(self) -> "nx.DiGraph":
        """A directed graph: nodes carry their layer and any ID, aliases, description or members, and edges
        the columns of `edges`."""
        import networkx as nx

        graph = nx.DiGraph()
        graph.add_nodes_from(self.node_attributes().items())
        graph.add_edges_from((row.pop("source"), row.pop("target"), row) for row in self._edges.to_dict("records"))
        return graph

    def node_attributes(self) -> dict[str, dict[str, Any]]:
        """By name, what each node of `to_networkx` carries."""
        nodes: dict[str, dict[str, Any]] = {name: {} for name in self.data.names}
        for name, node in nodes.items():
            if gene := self.data.annotation.get(name):
                node.update(gene_id=gene.id, aliases="|".join(gene.aliases), description=gene.description)
            elif members := self.data.groups.get(name):
                node["members"] = "|".join(members)
        for index, names in enumerate(self.layers):
            for name in names:
                nodes[name]["layer"] = index
        return nodes

    def index(self, name: str) -> int:
        """The position of a variable in ``data.names``."""
        if name not in self._positions:
            if cause := self.data.set_aside.get(name):
                raise InputError(f"There is no variable named {name!r} in use: {cause}. Choose another.")
            alike = parse_names([name], self.data.names).found or get_close_matches(name, self.data.names)
            hint = f"Did you mean {alike[0]}?" if alike else f"The names are {listing(self.data.names)}."
            raise InputError(f"There is no variable named {name!r}. {hint}")
        return self._positions[name]

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {name: position for position, name in enumerate(self.data.names)}

    def _named(self, sources: np.ndarray, targets: np.ndarray) -> pd.DataFrame:
        names = pd.Index(self.data.names)
        return pd.DataFrame({"source": names.take(sources), "target": names.take(targets)})

    def _table(
        self, sources: np.ndarray, targets: np.ndarray, found: PairStatistics, fates: np.ndarray
    ) -> pd.DataFrame:
        q = q_values(self.tests.evidence, self.threshold, self.tests.evidence[sources, targets])
        return self._named(sources, targets).assign(
            order=found.order,
            statistic=found.statistic,
            p_value=found.p_value,
            q_value=np.maximum(q, found.p_value),  # q comes from single precision
            fate=pd.Index([fate.key for fate in Fate]).take(fates),
        )

    def __repr__(self) -> str:
        edges, variables = count(len(self.model.sources), "edge"), count(len(self.data.names), "variable")
        return f"<Result: {edges} among {variables}, method={self.settings.method!r}>"
