"""What was done, in words: a table of settings and a paragraph for a paper."""

from typing import Any

from pwgc_core.export.analysis import SOFTWARE, Analysis, chosen_preparation
from pwgc_core.inference.result import Result
from pwgc_core.inference.settings import FDR_NAMES, METHOD_NAMES, TEST_NAMES
from pwgc_core.text import count, listing

_PAPER = "Kinnear and Mazumdar, “Graph Topological Aspects of Granger Causal Network Learning”"


def settings_in_words(analysis: Analysis, result: Result) -> dict[str, str]:
    """The settings as used, without those that played no part."""
    used = result.settings
    rows = {
        "Data": f"{analysis.name}: {result.data.describe()}",
        "Preparation": "; ".join(preparation_steps(analysis.preparation)) or "none chosen",
        "Method": METHOD_NAMES[used.method],
        "Longest delay (p_max)": count(result.tests.p_max, "time step"),
    }
    if result.peeling:
        rows |= {
            "Pair test": TEST_NAMES[used.test],
            "False discovery rate (alpha)": f"{used.alpha:g}, {FDR_NAMES[used.fdr]}",
            "Links significant both ways": "both dropped" if used.bidirectional == "drop" else "the stronger kept",
        }
    listed = [result.data.names[source] for source in result.tests.sources]
    rows["Possible regulators"] = "all" if used.regulators is None else listing(listed, 20)
    if analysis.known is not None:
        rows["Known network"] = analysis.known_name or "given"
    return rows | {"Software": SOFTWARE}


def preparation_steps(preparation: dict[str, Any]) -> list[str]:
    """Each keyword of `prepare` that was used, as a clause."""
    chosen = chosen_preparation(preparation)
    series, genes, top = chosen.get("series", []), chosen.get("genes", []), chosen.get("top_variable")
    kept = [count(len(genes), "listed variable")] * bool(genes) + [f"the {top or 0:,} of largest variance"] * bool(top)
    clauses = {
        "series": f"the series {listing(series, 10)} {'were' if series[1:] else 'was'} used",
        "cpm": "samples were scaled to counts per million",
        "log": "values were log2-transformed",
        "replicates": "replicates were " + ("averaged" if chosen.get("replicates") == "average" else "pooled"),
        "genes" if genes else "top_variable": f"variables were limited to {' and '.join(kept)}",
        "max_gap": f"gaps of up to {count(chosen.get('max_gap', 0), 'time point')} were filled",
        "resample": "series were interpolated onto even times",
        "detrend": "a linear trend was removed from each series",
        "difference": "first differences were taken",
    }
    return [clause for key, clause in clauses.items() if key in chosen]


def methods_paragraph(analysis: Analysis, result: Result) -> str:
    data, lags = result.data, count(result.tests.p_max, "lag")
    sentences = [f"A directed network was inferred from time series ({data.describe()}) with {SOFTWARE}."]
    if steps := preparation_steps(analysis.preparation):
        sentences.append(f"Beforehand, {listing(steps, len(steps))}.")
    if data.set_aside:
        sentences.append(f"{count(len(data.set_aside), 'variable was', 'variables were')} left out.")
    if any(note.startswith("Filled ") for note in data.notes):
        sentences.append("Missing values were estimated from the same variable's neighbouring time points.")
    apart = ", and no lag reached across two series" if len(data.series) > 1 else ""
    sentences.append(f"Each variable was centred and scaled{apart}.")
    if result.settings.regulators is not None:
        sentences.append(f"Only {count(len(result.tests.sources), 'listed regulator')} could act as a source.")
    if result.peeling is None:
        sentences.append(
            f"Each variable was regressed on up to {lags} of all possible regulators by the adaptive LASSO, with "
            "the penalty chosen by BIC; false discoveries were not controlled."
        )
    else:
        sentences += _peeling_sentences(result, lags)
    if edges := len(result.model.sources):
        sentences.append(
            f"This gave {count(edges, 'edge')}. An edge was called activating or repressing by the sign of its "
            "summed least-squares coefficients; edges indicate predictive, not necessarily causal, relations."
        )
    else:
        sentences.append("This gave no edges.")
    return " ".join(sentences)


def _peeling_sentences(result: Result, lags: str) -> list[str]:
    used = result.settings
    test = {
        "paper": f"an asymptotic chi-squared test, with up to {lags} chosen by BIC",
        "exact": f"a least-squares F test of up to {lags}, Bonferroni-corrected for the choice of order",
    }[used.test]
    two_way = "were dropped" if used.bidirectional == "drop" else "kept their stronger direction"
    sentences = [
        f"Granger causality was tested in {count(result.tests.tested, 'ordered pair')} by {test}; "
        f"{result.threshold.significant:,} passed the {FDR_NAMES[used.fdr]} threshold at alpha = {used.alpha:g}.",
        f"Pairs significant both ways {two_way}. "
        f"Variables were then ordered into {count(len(result.layers), 'layer')}, and links explained by a path or "
        f"a shared ancestor were pruned ({_PAPER}).",
    ]
    if result.check:
        sentences.append(
            "Each target's regulators were then re-examined by F tests conditional on its other regulators, "
            f"which added {count(len(result.check.added[0]), 'edge')} and removed {len(result.check.removed[0]):,}."
        )
    return sentences
