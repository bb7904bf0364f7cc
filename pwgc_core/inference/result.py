"""What `infer` returns."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, cast

import numpy as np
import pandas as pd

from pwgc_core.dataset import Dataset
from pwgc_core.errors import whole_number
from pwgc_core.inference.cautions import pair_cautions, result_notes
from pwgc_core.inference.held_pairs import HeldPairs, PairMatrix
from pwgc_core.inference.knowledge import Knowledge
from pwgc_core.inference.methods.interface import Method
from pwgc_core.inference.names import no_such_variable
from pwgc_core.inference.pairwise.interface import PairStatistics
from pwgc_core.inference.pairwise.threshold import Threshold, q_values
from pwgc_core.inference.peeling.fates import Fate
from pwgc_core.inference.peeling.reasons import Explanation, explain_listed
from pwgc_core.inference.ranking.scores import Ranked, best_pairs
from pwgc_core.inference.settings import Settings
from pwgc_core.notes import coded
from pwgc_core.runtime.cache import cached_property
from pwgc_core.runtime.memory import require_memory
from pwgc_core.runtime.parallel import Progress
from pwgc_core.text import count

if TYPE_CHECKING:
    import networkx as nx

# The peak for one row of a table of pairs, while it is built.
_ROW_BYTES = 240
_NO_VALUE: dict[str, Any] = {"score": np.nan, "probability": np.nan, "basis": "", "alternative": ""}
# What a result is made of, with the type of each: saving a result saves these.
PARTS: dict[str, Any] = {
    **dict.fromkeys(("sources", "targets", "signs", "strengths", "regulators"), np.ndarray),
    **dict.fromkeys(("fate", "evidence", "scores"), np.ndarray),
    "edge_table": pd.DataFrame,
    "layer": np.ndarray | None,
    "threshold": Threshold,
    "counts": dict[Fate, int],
    "notes": list[str],
    "description": list[str],
    "top": Ranked | None,
    "held": dict[str, HeldPairs],
}


class Result:
    """An inferred network, with the reason for every ordered pair's fate. It never changes.

    `data` (as prepared), `settings` (as used), `notes`, `edges`, `layers`, `pairs`, `ranking`, `explain` and
    `to_networkx` are public. The other members serve figures, checks and exports, and give variables by position.

    Each of its `PARTS` was either given, as when it is opened from a file, or is taken from the fitted model on first
    use: most callers need only a few, and some are costly. Only `fit` leads to that model.

    Args:
        fit: The fitted model, or a function that fits it again.
        parts: Any of the `PARTS`.
    """

    def __init__(self, data: Dataset, settings: Settings, fit: Method | Callable[[], Method], **parts: Any) -> None:
        vars(self).update(parts, data=data, settings=settings, _fit=fit)

    if TYPE_CHECKING:
        data: Dataset
        settings: Settings
        _fit: Method | Callable[[], Method]

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError("A Result cannot be changed. Call infer again.")

    def fit(self) -> Method:
        """The fitted model, with its pair `tests`, `peeling` and regression `model`. A saved result computes it."""
        return self._fit if isinstance(self._fit, Method) else self._refitted

    @cached_property
    def _refitted(self) -> Method:
        return cast(Callable[[], Method], self._fit)()

    def has(self, part: str) -> bool:
        """Whether one of the `PARTS`, or the ``"fit"``, is at hand without computing."""
        return isinstance(self._fit, Method) or self.has("_refitted") if part == "fit" else part in vars(self)

    @property
    def method(self) -> type[Method]:
        """What the method is called, and what it can do."""
        return self.settings.method_class

    @property
    def p_max(self) -> int:
        return cast(int, self.settings.p_max)

    @property
    def graded(self) -> bool:
        """Whether pairs have probabilities."""
        return self.method.ranks_itself

    @cached_property
    def sources(self) -> np.ndarray:
        """Of the edges; `targets`, `signs` and `strengths` are in the same order."""
        return self.fit().model.sources

    @cached_property
    def targets(self) -> np.ndarray:
        return self.fit().model.targets

    @cached_property
    def knowledge(self) -> Knowledge:
        """Which of the pairs that the user forbids and requires are in force."""
        return Knowledge.of(self.settings, self.data)

    @cached_property
    def required(self) -> np.ndarray:
        """Whether each edge is the user's, and was not inferred."""
        return self.knowledge.is_required(self.sources, self.targets)

    @cached_property
    def signs(self) -> np.ndarray:
        return self.fit().signs

    @cached_property
    def strengths(self) -> np.ndarray:
        """By the measure that chose the edges; 0 or more. If `graded`, their probabilities, and 0 if `required`."""
        return self.fit().edge_strengths()

    @cached_property
    def layer(self) -> np.ndarray | None:
        """The k of each variable's layer P_k; None if the method does not peel."""
        peeling = self.fit().peeling
        return None if peeling is None else peeling.layer

    @cached_property
    def regulators(self) -> np.ndarray:
        """The variables that were tested as sources."""
        return self.fit().tests.sources

    @cached_property
    def threshold(self) -> Threshold:
        """Of the pair tests, with how many pairs were `tested`."""
        return self.fit().threshold

    @cached_property
    def counts(self) -> dict[Fate, int]:
        """How many ordered pairs met each fate."""
        return self.fit().counts

    @cached_property
    def description(self) -> list[str]:
        """What the method did, as sentences for a paper."""
        return [*self.fit().description(), *self.knowledge.description]

    @cached_property
    def fate(self) -> np.ndarray:
        """The `Fate` of each [source, target]."""
        return self._matrix("fate", lambda: self.fit().fate)

    @cached_property
    def evidence(self) -> np.ndarray:
        """-ln p of the pair test of each [source, target]; NaN where untested."""
        return self._matrix("evidence", lambda: self.fit().tests.evidence)

    @cached_property
    def held(self) -> dict[str, HeldPairs]:
        """For a saved result, some pairs' `fate`, `evidence` and `pair_values`, by those names."""
        return {}

    def _matrix(self, name: str, whole: Callable[[], np.ndarray]) -> np.ndarray:
        if name not in self.held:
            return whole()
        return cast(np.ndarray, PairMatrix(len(self.data.names), self.held[name], whole))

    def pair_values(self, name: str, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        """The ranking's "score" of these pairs.

        If `graded`, also their "probability", "basis", "weight", "prior" or "alternative". A required or a
        forbidden pair has no score, probability or basis.
        """
        found = self.held[name].get(sources * len(self.data.names) + targets) if name in self.held else None
        if found is not None:
            return found
        if name == "score" and (not self.graded or (self.has("scores") and not self.has("fit"))):
            return self.scores[sources, targets]
        found = self.fit().pair_values(name, sources, targets)
        if name in _NO_VALUE and (listed := self.knowledge.is_listed(sources, targets)).any():
            return np.where(listed, _NO_VALUE[name], found)
        return found

    @cached_property
    def notes(self) -> list[str]:
        """Everything that a reader of the edges should know, the data's own notes first."""
        return [*self.data.notes, *self.knowledge.notes, *result_notes(self.fit())]

    def why_no_edges(self) -> str:
        """Why the network is empty, and what to try."""
        return coded(self.notes, "no_edges")[0]

    @cached_property
    def layers(self) -> list[list[str]]:
        """The names in P_0, P_1, ...; empty if the method does not peel."""
        if self.layer is None:
            return []
        layers: list[list[str]] = [[] for _ in range(self.layer.max() + 1)]
        for name, k in zip(self.data.names, self.layer.tolist(), strict=True):
            layers[k].append(name)
        return layers

    @property
    def edges(self) -> pd.DataFrame:
        """One row an edge: any that the user required, and then the strongest first.

        Columns: source, target, sign (1 activates, -1 represses, 0 is not monotone), order (lags), statistic, p_value,
        q_value, weight (the summed coefficients, in standard deviations) and fate. After the conditional check also
        conditional_p_value, which is given the target's other regulators. By the Bayesian model also
        probability, basis (fluctuations, same_step or regulator_list) and, with a prior network, prior.
        """
        return self.edge_table.copy(deep=False)  # pandas copies on write

    @cached_property
    def edge_table(self) -> pd.DataFrame:
        method, model = self.fit(), self.fit().model
        table = self.pair_table(model.sources, model.targets, method.edge_statistics, method.edge_fates())
        table["order"] = model.orders
        table.insert(2, "sign", method.signs)
        graded = {name: self.pair_values(name, model.sources, model.targets) for name in self.settings.pair_columns}
        for name, values in (method.edge_columns() | graded | {"weight": method.weights}).items():
            table.insert(len(table.columns) - 1, name, values)
        return table.take(np.lexsort((-method.edge_evidence(), ~self.required))).reset_index(drop=True)

    def pairs(self) -> pd.DataFrame:
        """Every ordered pair's test and fate: source, target, order, statistic, p_value, q_value, fate."""
        n = len(self.data.names)
        require_memory(
            _ROW_BYTES * n * n,
            f"A table of {count(n * (n - 1), 'pair')}",
            "Ask for the top of the ranking instead, or keep fewer variables.",
        )
        sources, targets = np.nonzero(~np.eye(n, dtype=bool))
        found = self.fit().tests.statistics(sources, targets)
        return self.pair_table(sources, targets, found, self.fate[sources, targets])

    @cached_property
    def scores(self) -> np.ndarray:
        """The ranking's score of each [source, target], as float32; NaN where untested, required or forbidden."""
        return self.rank()

    def rank(self, progress: Progress | None = None) -> np.ndarray:
        """The `scores`, with progress the first time, when they may take long."""
        if not self.has("scores"):
            vars(self)["scores"] = self.knowledge.blank(self.fit().scores(progress))
            self.scores.flags.writeable = False
        return self.scores

    @cached_property
    def top(self) -> Ranked | None:
        """For a saved result, the best of the ranking."""
        return None

    @cached_property
    def ranked_pairs(self) -> int:
        """How many pairs the ranking has: those that were tested, but for the user's."""
        listed = (self.evidence[ends] for ends in (self.knowledge.forbidden, self.knowledge.required))
        return self.threshold.tested - sum(int(np.count_nonzero(~np.isnan(evidence))) for evidence in listed)

    def ranking(self, top: int | None = None, *, progress: Progress | None = None) -> pd.DataFrame:
        """All tested pairs, kept or not, or the `top` of them, best first: source, target, score and any more.

        Pairs that the user required or forbade are not ranked.
        """
        if top is not None:
            whole_number("top", top, 1, "leave it out for all pairs")
        rows = min(int(top or self.ranked_pairs), self.ranked_pairs)
        require_memory(_ROW_BYTES / 2 * rows, f"A ranking of {count(rows, 'pair')}", "Ask for fewer, with top.")
        best = self.best(rows, progress)
        table = self._named(best.sources, best.targets)
        return table.assign(score=best.scores.astype(float), **self.ranking_columns(best))

    def ranking_columns(self, pairs: Ranked) -> dict[str, np.ndarray]:
        """What the ranking says of these pairs besides their score."""
        return {name: self.pair_values(name, pairs.sources, pairs.targets) for name in self.pair_columns}

    @property
    def pair_columns(self) -> list[str]:
        """The `pair_values` that the tables of edges and of the ranking show."""
        return self.settings.pair_columns + ["twins"] * (self.graded and "twins" in self.edge_table)

    def best(self, rows: int, progress: Progress | None = None) -> Ranked:
        """The top of the ranking, by position."""
        if self.top is not None and min(rows, self.ranked_pairs) <= len(self.top.scores):
            return Ranked(*(column[:rows] for column in self.top))
        if self.method.ranks_itself and not self.has("scores"):
            return self.fit().best(rows)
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
        for fate, pairs in ((Fate.REQUIRED, self.knowledge.require), (Fate.FORBIDDEN, self.knowledge.forbid)):
            if (source, target) in pairs:
                return explain_listed(self.fit().tests, fate, ends[0], ends[1])
        found = self.fit().explain(ends[0], ends[1])
        if why := self.knowledge.idle.get((source, target)):
            found = replace(found, text=f"{found.text} You required it, but {why}.")
        return replace(found, text=" ".join([found.text, *pair_cautions(self.fit(), ends[0], ends[1])]))

    def to_networkx(self) -> "nx.DiGraph":
        """A directed graph: nodes carry their layer and any ID, aliases, description or members, and edges
        the columns of `edges`."""
        import networkx as nx

        graph = nx.DiGraph()
        graph.add_nodes_from(self.node_attributes().items())
        graph.add_edges_from((row.pop("source"), row.pop("target"), row) for row in self.edge_table.to_dict("records"))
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
            raise no_such_variable(name, self.data)
        return self._positions[name]

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {name: position for position, name in enumerate(self.data.names)}

    def _named(self, sources: np.ndarray, targets: np.ndarray) -> pd.DataFrame:
        names = pd.Index(self.data.names)
        return pd.DataFrame({"source": names.take(sources), "target": names.take(targets)})

    def pair_table(
        self, sources: np.ndarray, targets: np.ndarray, found: PairStatistics, fates: np.ndarray
    ) -> pd.DataFrame:
        evidence = self.fit().tests.evidence
        q = q_values(evidence, self.threshold, evidence[sources, targets])
        return self._named(sources, targets).assign(
            order=found.order,
            statistic=found.statistic,
            p_value=found.p_value,
            q_value=np.maximum(q, found.p_value),  # q comes from single precision
            fate=pd.Index([fate.key for fate in Fate]).take(fates),
        )

    def __repr__(self) -> str:
        edges, variables = count(len(self.sources), "edge"), count(len(self.data.names), "variable")
        return f"<Result: {edges} among {variables}, method={self.settings.method!r}>"
