"""How a response was analysed, as a paragraph for a paper. docs/response.md has the method."""

import numpy as np

from pwgc_core.export.analysis import SOFTWARE
from pwgc_core.export.response_findings import ResponseFindings
from pwgc_core.notes import coded
from pwgc_core.response.genes import Responses
from pwgc_core.response.regulons import FEWEST_TARGETS
from pwgc_core.text import count


def response_methods(findings: ResponseFindings) -> str:
    genes, found, notes = findings.genes, findings.activities, findings.notes
    experiment = findings.analysis.asked.experiment() if findings.analysis else None
    size = f" ({experiment.data.describe('gene')})" if experiment else ""
    whose = f" of {genes.condition}" if genes.condition and genes.versus is None else ""
    sentences = [f"The time course{whose}{size} was analysed with {SOFTWARE}."]
    if findings.analysis and experiment:
        given = findings.analysis.data
        sides = [
            k for name, series in given.conditions.items() if name in (genes.condition, genes.versus) for k in series
        ]
        if unused := sum(given.lengths[k] for k in sides) - len(experiment.times):
            sentences.append(f"{count(unused, 'further sample was', 'further samples were')} left out.")
    steps = {
        "unshared_times": "Only the times that both conditions have were used.",
        "levelled": "Samples were scaled by median of ratios (Anders and Huber, 2010).",
        "took_log": "Values were log2-transformed.",
        "untested_genes": "Genes that were constant, mostly missing or barely counted were not tested.",
        "rhythm": "The period was the one that fitted the most genes best, and beat 97.5% of shuffles of the times; "
        "the p-values take it as given.",
    }
    sentences += [sentence for code, sentence in steps.items() if coded(notes, code)]
    sentences += [
        f"Each gene was tested for {_alternative(genes)}, by F tests with variances shrunk across genes as in limma "
        "(Smyth, 2004).",
        f"At a false discovery rate of {findings.alpha:g} (Benjamini-Hochberg), {genes.summary(findings.alpha)}",
    ]
    if experiment and np.isnan(experiment.values[:, experiment.usable]).any():
        sentences.append("After that test, missing values were filled from replicates or neighbouring times.")
    if found:
        across_samples = ", and its activity also passed the same test as a gene; it took the larger p-value"
        when = (
            "Phases are those of a cosine" if genes.period else "An onset is when half of the largest change is reached"
        )
        sentences += [
            f"The activities of {count(len(found.regulators), 'regulator')} with {FEWEST_TARGETS} or more measured "
            "targets in a prior network were estimated by ridge regression of each sample on all regulons at once.",
            "A regulator was called active if its targets moved together more than random genes did, allowing for "
            f"their shared noise as in camera (Wu and Smyth, 2012){across_samples if genes.is_replicated else ''}.",
            "Regulators were chosen one at a time, each without the targets of those before it, up to the same false "
            f"discovery rate; this gave {int(found.regulators['active'].sum()):,}.",
            f"{when}, in the course of a regulator's listed targets, which lag behind the protein.",
            "Each target's probability comes from a mixture model of the genes' courses, with odds from the prior.",
            "Only regulators in the prior can be found, those that share their targets cannot be told apart, and "
            "their order does not show that one causes the next.",
        ]
        if coded(notes, "unsigned_prior"):
            sentences.append("Where the prior gave no signs, a direction is that of the targets, not of the protein.")
    if not genes.is_replicated:
        sentences.append("Without replicates, the q-values are optimistic.")
    return " ".join(sentences)


def _alternative(genes: Responses) -> str:
    if genes.period:
        curve = f"a cosine with a period of {genes.with_unit(genes.period)} (beside a straight line, if the course "
        curve += "spans over 1.2 cycles)"
        return (
            curve if genes.versus is None else f"a difference between {genes.condition} and {genes.versus} in {curve}"
        )
    curve = "" if genes.is_replicated else " along a low polynomial in the order of the times"
    if genes.versus is None:
        return f"a change over time{curve}, with a level for each series"
    return f"a difference between {genes.condition} and {genes.versus}, in its mean or in its course{curve}"
