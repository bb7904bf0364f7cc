"""Means, standard errors and paired t-tests, beside the published figures."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd
from scipy.special import stdtr

from pwgc_core.paper_benchmark.designs import METHODS, METRICS, PUBLISHED, Cell, graph_label
from pwgc_core.paper_benchmark.runs import Conditions, Score

SIGNIFICANT = 0.05
LEGEND = (
    "Mean ± standard error. ▲ is better than PWGC and ▼ worse, by a paired t-test on the same simulations "
    f"(p < {SIGNIFICANT}, not corrected for the number of comparisons)."
)
_COLUMNS = [*Cell._fields, "method", "metric", "runs", "mean", "se", "paper", "difference", "p_value"]


def summarise(scores: Iterable[Score], conditions: Conditions) -> pd.DataFrame:
    """One row for each cell, method and metric (or "seconds"), whatever the order of `scores`.

    `difference` and `p_value` compare with PWGC, over the runs that both made. `paper` is the published mean,
    given only under the paper's settings.
    """
    groups: dict[tuple[Cell, str], dict[int, Score]] = defaultdict(dict)
    for score in sorted(scores, key=lambda score: score.run):
        if not score.note:
            groups[score.cell, score.method][score.run] = score
    published = PUBLISHED if conditions.as_published else {}
    rows = []
    for cell, method in sorted(groups, key=lambda key: _place(*key)):
        runs = groups[cell, method]
        rival = {} if method == "pwgc" else groups.get((cell, "pwgc"), {})
        for metric in (*METRICS, "seconds"):
            values = {run: getattr(score, metric) for run, score in runs.items()}
            gaps = [value - getattr(rival[run], metric) for run, value in values.items() if run in rival]
            paper = published.get((cell, method, metric), math.nan)
            rows.append((*cell, method, metric, len(runs), *_mean_and_se([*values.values()]), paper, *_t_test(gaps)))
    return pd.DataFrame(rows, columns=_COLUMNS)


def _place(cell: Cell, method: str) -> tuple[float, ...]:
    return cell.n, cell.length, -1 if cell.q is None else cell.q, list(METHODS).index(method)


def _mean_and_se(values: Sequence[float]) -> tuple[float, float]:
    mean = float(np.mean(values)) if values else math.nan
    return mean, float(np.std(values, ddof=1)) / math.sqrt(len(values)) if len(values) > 1 else math.nan


def _t_test(gaps: Sequence[float]) -> tuple[float, float]:
    mean, se = _mean_and_se(gaps)
    return mean, 2 * float(stdtr(len(gaps) - 1, -abs(mean / se))) if se > 0 else math.nan


def declined(scores: Iterable[Score]) -> list[str]:
    """Why some runs have no figures, each reason once."""
    return sorted({score.note for score in scores if score.note})


def wide_table(summary: pd.DataFrame, metric: str) -> pd.DataFrame:
    """One metric as text, as `LEGEND` describes it: a row for each cell, a column for each method."""
    chosen = summary[summary["metric"] == metric]
    rows = []
    for (n, length, graph), group in chosen.groupby(list(Cell._fields), sort=False):
        row = {"n": f"{n:,}", "T": f"{length:,}", "graph": graph_label(graph)}
        for found in group.itertuples():
            mark = ""
            if found.p_value < SIGNIFICANT:
                mark = " ▲" if (found.difference > 0) == (metric == "mcc") else " ▼"
            spread = "" if math.isnan(found.se) else f" ± {found.se:.3f}"
            row[METHODS[found.method]] = f"{found.mean:.3f}{spread}{mark}"
            if not math.isnan(found.paper):
                row[f"{METHODS[found.method]}, paper"] = f"{found.paper:.2f}"
        runs = [str(number) for number in group["runs"]]
        rows.append(row | {"runs": runs[0] if len(set(runs)) == 1 else " / ".join(runs)})
    table = pd.DataFrame(rows)
    order = ["n", "T", "graph", *(name + end for name in METHODS.values() for end in ("", ", paper")), "runs"]
    return table[[column for column in order if column in table]].fillna("")


def published_table() -> pd.DataFrame:
    """The paper's table as text: a row for each cell, a column for each measure and method."""
    rows: dict[Cell, dict[str, str]] = {}
    for (cell, method, metric), value in sorted(PUBLISHED.items(), key=lambda item: list(METRICS).index(item[0][2])):
        row = rows.setdefault(cell, {"T": f"{cell.length:,}", "graph": graph_label(cell.graph)})
        row[f"{metric.upper()}, {METHODS[method]}"] = f"{value:.2f}"
    return pd.DataFrame(rows.values())


def as_markdown(table: pd.DataFrame) -> str:
    """A `wide_table` in Markdown, padded so that it reads well in a terminal too."""
    widths = [max(3, len(name), *map(len, table[name])) for name in table]
    rows = [table.columns, ["-" * width for width in widths], *table.to_numpy()]
    return "\n".join("| " + " | ".join(map(str.ljust, row, widths)) + " |" for row in rows)
