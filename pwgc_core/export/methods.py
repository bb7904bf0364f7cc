"""What was done, in words: a table of settings and a paragraph for a paper."""

from dataclasses import replace
from typing import Any

from pwgc_core.export.analysis import SOFTWARE, Analysis, chosen_preparation
from pwgc_core.export.kept_checks import kept_report
from pwgc_core.inference.pairwise import tester_class
from pwgc_core.inference.pairwise.threshold import FDR_NAMES
from pwgc_core.inference.result import Result
from pwgc_core.inference.settings import Settings
from pwgc_core.notes import coded
from pwgc_core.text import arrows, count, listing


def settings_in_words(analysis: Analysis, result: Result) -> dict[str, str]:
    """The settings as used, without those that played no part."""
    method, data, knowledge = result.method, result.data, result.knowledge
    listed = result.settings.regulators and tuple(data.names[source] for source in result.regulators)
    used = replace(result.settings, regulators=listed, forbid=knowledge.forbid, require=knowledge.require)
    steps, longest = method.preparation(analysis.data, analysis.preparation), method.longest_delay(data, result.p_max)
    rule = f", {FDR_NAMES[used.fdr]}" if method.uses_peeling() else ""
    rows = {
        "Data": f"{analysis.name}: {data.describe()}",
        "Preparation": "; ".join(preparation_steps(steps)) or "none chosen",
        "Method": method.name,
        "Longest delay" + " (p_max)" * (longest == result.p_max): count(longest, "time step"),
        f"{method.alpha_label} (alpha)": f"{used.alpha:g}{rule}" * method.uses_alpha,
        "Shared time course": "taken out of the pair tests" * (method.uses_peeling() and used.adjust == "course"),
        **choices_in_words(used, 200),
        "Known network": "" if analysis.known is None else analysis.known_name or "given",
        "Software": SOFTWARE,
    }
    return {item: value for item, value in rows.items() if value}


def choices_in_words(used: Settings, most: int) -> dict[str, str]:
    """Those settings that mean the same to a network and to a contrast, with at `most` so many names in a list."""
    peeled = used.method_class.uses_peeling()
    rows = {
        "Pair test": peeled and used.test != "auto" and tester_class(used.test).name,
        "Links significant both ways": peeled and {"drop": "both dropped"}.get(used.bidirectional, "the stronger kept"),
        "Rounds of peeling": used.rounds > 1 and f"up to {used.rounds}",
        "Prior network": used.prior and count(len(used.prior), "edge"),
        "Possible regulators": listing(used.regulators or ["all"], min(most, 20)),
        "Required edges": listing(list(map(arrows, used.require)), most),
        "Forbidden pairs": listing(list(map(arrows, used.forbid)), most),
    }
    return {item: str(value) for item, value in rows.items() if value}


def preparation_steps(preparation: dict[str, Any]) -> list[str]:
    """Each keyword of `prepare` that was used, as a clause."""
    chosen = chosen_preparation(preparation)
    series, genes, top = chosen.get("series", []), chosen.get("genes", []), chosen.get("top_variable")
    kept = [count(len(genes), "listed variable")] * bool(genes) + [f"the {top or 0:,} of largest variance"] * bool(top)
    kept += ["the listed regulators"] * bool(chosen.get("regulators"))
    clauses = {
        "series": f"the series {listing(series, 10)} {'were' if series[1:] else 'was'} used",
        "leave_out": f"{count(len(chosen.get('leave_out', ())), 'sample was', 'samples were')} left out",
        "min_count": f"genes that rarely reached a count of {chosen.get('min_count', 0):g} were removed",
        "size_factors": "samples were scaled by median of ratios (Anders and Huber, 2010)",
        "cpm": "samples were scaled to counts per million",
        "log": "values were log2-transformed",
        "replicates": "replicates were " + ("averaged" if chosen.get("replicates") == "average" else "pooled"),
        "genes" if genes else "top_variable": f"variables were limited to {listing(kept)}",
        "max_gap": f"gaps of up to {count(chosen.get('max_gap', 0), 'time point')} were filled",
        "independent": "every series was counted as an independent replicate",
        "resample": "series were interpolated onto even times",
        "detrend": "a linear trend was removed from each series",
        "difference": "first differences were taken",
        "groups": f"genes were merged into at most {count(chosen.get('groups', 0), 'group')} by k-means on their "
        "standardised courses" + ", with the listed regulators kept apart" * ("regulators" in chosen),
    }
    return [clause for key, clause in clauses.items() if key in chosen]


def methods_paragraph(analysis: Analysis, result: Result) -> str:
    """It ends with what the checks found."""
    data = result.data
    sentences = [f"A directed network was inferred from time series ({data.describe()}) with {SOFTWARE}."]
    if steps := preparation_steps(result.method.preparation(analysis.data, analysis.preparation)):
        sentences.append(f"Beforehand, {listing(steps, len(steps))}.")
    if unused := len(data.set_aside) - sum(map(len, data.groups.values())):
        sentences.append(f"{count(unused, 'variable was', 'variables were')} left out.")
    if coded(data.notes, "gaps_filled"):
        sentences.append("Missing values were estimated from the same variable's neighbouring time points.")
    if coded(data.notes, "technical_replicates"):
        sentences.append("Series that shared their fluctuations were taken for technical replicates, and averaged.")
    apart = ", and no lag reached across two series" if len(data.series) > 1 else ""
    sentences.append(f"Each variable was centred and scaled{apart}.")
    if result.settings.regulators is not None and not result.graded:  # the model's own sentences say more
        sentences.append(f"Only {count(len(result.regulators), 'listed regulator')} could act as a source.")
    sentences += result.description
    if edges := len(result.sources):
        unsigned = "" if tester_class(result.settings.test).linear else ", unless its fitted curve both rose and fell"
        effect = "estimated effect" if result.graded else "summed least-squares coefficients"
        required = f", {result.required.sum():,} of them required" if result.required.any() else ""
        sentences.append(
            f"This gave {count(edges, 'edge')}{required}. An edge was called activating or repressing by the sign "
            f"of its {effect}{unsigned}; edges indicate predictive, not necessarily causal, relations."
        )
    else:
        sentences.append("This gave no edges.")
    return " ".join([*sentences, *kept_report(result, analysis.extras).verdict.for_methods])
