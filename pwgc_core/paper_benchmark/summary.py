"""Means, standard errors and paired t-tests, beside the published figures."""

import math
from collections.abc import Iterable
from itertools import groupby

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
    finished = sorted((score for score in scores if not score.note), key=_place)
    pwgc = {(score.cell, score.run): score for score in finished if score.method == "pwgc"}
    published = PUBLISHED if conditions.as_published else {}
    rows = []
    for (cell, method), group in groupby(finished, lambda score: (score.cell, score.method)):
        runs = list(group)
        paired = [(score, pwgc[cell, score.run]) for score in runs if method != "pwgc" and (cell, score.run) in pwgc]
        for metric in (*METRICS, "seconds"):
            values = pd.Series([getattr(score, metric) for score in runs])
            gaps = pd.Series([getattr(one, metric) - getattr(other, metric) for one, other in paired], dtype=float)
            p_value = 2 * stdtr(len(gaps) - 1, -abs(gaps.mean() / gaps.sem())) if gaps.sem() > 0 else math.nan
            paper = published.get((cell, method, metric), math.nan)
            rows.append((*cell, method, metric, len(runs), values.mean(), values.sem(), paper, gaps.mean(), p_value))
    return pd.DataFrame(rows, columns=_COLUMNS)


def _place(score: Score) -> tuple[float, ...]:
    cell = score.cell
    return cell.n, cell.length, -1 if cell.q is None else cell.q, list(METHODS).index(score.method), score.run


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
