"""What a method may have been fooled by, or have missed, said in its notes and beside each pair."""

import numpy as np

from pwgc_core.dataset import Dataset
from pwgc_core.inference.linear import unit
from pwgc_core.inference.methods.bayes.courses import fit_courses
from pwgc_core.inference.methods.bayes.steps import Steps
from pwgc_core.inference.methods.bayes.terms import levels
from pwgc_core.inference.methods.interface import Method
from pwgc_core.inference.pairwise.all_pairs import PairTests
from pwgc_core.inference.pairwise.exact import ExactTest
from pwgc_core.inference.pairwise.threshold import FDR_NAMES
from pwgc_core.inference.peeling.fates import Fate
from pwgc_core.inference.zeros import LEAST_VALUES, informative_samples, mostly_zero, too_few_values
from pwgc_core.notes import Note, Remedy
from pwgc_core.text import count, listing, p_text

_USE_RECOMMENDED = Remedy("Use the recommended method", method="bayes")
_SHARED_COURSE = Note(
    "shared_course",
    "The variables follow a shared time course, so many pairs pass the test by their timing alone, and many edges "
    "may be wrong.",
    _USE_RECOMMENDED,
    Remedy("Or take the course out of the tests", adjust="course"),
    severity="warning",
)
_WHY_MISSED = "the paper's test can miss a link between smooth series"
# The exact test is consulted on this many of the smoothest variables.
_SMOOTHEST = 40
# Its evidence, in nats, must exceed the threshold's by this much, and the paper's by this factor.
_MARGIN, _FACTOR = 15, 5


def result_notes(method: Method) -> list[str]:
    """Notes on the result as a whole: what was tested, the method's own, and the cautions."""
    tests, threshold, model = method.tests, method.threshold, method.model
    tested = (
        f"Tested {count(tests.tested, 'ordered pair')} with {tests.tester.name} and p_max = {tests.p_max}; "
        f"{threshold.significant:,} passed the {FDR_NAMES[threshold.rule]} threshold at alpha = {threshold.alpha:g}."
    )
    notes = [Note("pairs_tested", tested), *tests.notes, *method.notes()]
    if not method.allows_for_course and tests.course is None and has_course(tests):
        notes.append(_SHARED_COURSE)
    notes += _zeros(method) + _missed(method)
    if model.regularised:
        names = listing([tests.data.names[target] for target in model.regularised])
        text = f"The fit of {names} had more coefficients than samples and was regularised (ridge)."
        notes.append(Note("regularised", text))
    if len(model.sources) == 0:
        untestable = "no pair could be tested. Use variables that are not copies or exact curves."
        notes.append(Note("no_edges", f"No edges: {method.why_no_edges() if tests.tested else untestable}"))
    return notes


def pair_cautions(method: Method, source: int, target: int) -> list[str]:
    """Sentences that follow the reason for a pair's fate."""
    data, ends = method.tests.data, list(dict.fromkeys((source, target)))
    found = [
        f"{data.names[gene]} is mostly zero: it is above that in {informative_samples(data, [gene])[0]:,} of "
        f"{count(sum(data.lengths), 'sample')}."
        for gene in ends
        if sparse_genes(method.tests)[gene]
    ]
    if found and not method.allows_for_course:
        found.append(
            "A test of such a gene can rest on one or two samples; the recommended method guards against that."
        )
    if method.tests.test == "paper" and method.fate[source, target] == Fate.NOT_SIGNIFICANT:
        exact = _exact_evidence(method, np.array(ends))[0, 1]
        if _is_missed(method, method.tests.evidence[source, target], exact):
            found.append(f"The exact test disagrees, with p = {p_text(exact)}: {_WHY_MISSED}.")
    return found


def has_course(tests: PairTests) -> bool:
    """Whether the variables follow a shared time course."""
    return tests.remember("shows course", lambda: shows_course(tests.data))


def shows_course(data: Dataset) -> bool:
    """Whether most genes have a course. Without replicates to confirm it, it must also be one that they share."""
    genes = np.flatnonzero(~mostly_zero(data))
    if len(genes) < 2:
        return False
    steps, values = Steps.of(data), levels(data, genes[:: -(-len(genes) // 300)])
    likeness = np.square(unit(values) @ unit(values).T)[np.triu_indices(len(values), 1)].mean()
    log_odds = np.quantile(fit_courses(steps, steps.autoregression(values, 1))[0].log_odds, 0.6)
    return bool((steps.replicated or likeness > 1 / 9) and log_odds > (1.5 if len(values) >= 12 else 5))


def sparse_genes(tests: PairTests) -> np.ndarray:
    """Whether each variable is mostly zero."""
    return tests.remember("mostly zero", lambda: mostly_zero(tests.data))


def _zeros(method: Method) -> list[Note]:
    data, model = method.tests.data, method.model
    sparse = sparse_genes(method.tests)
    if not sparse.any():
        return []
    # Those with edges are named first.
    degree = np.bincount(np.r_[model.sources, model.targets], minlength=len(sparse))
    names = [data.names[gene] for gene in np.argsort(-degree, kind="stable") if sparse[gene]]
    note = f"{count(len(names), 'variable is', 'variables are')} mostly zero: {listing(names, 8)}."
    if method.allows_for_course:
        barred = np.count_nonzero(too_few_values(data))
        few = f", and the {barred:,} with fewer than {LEAST_VALUES} other values can have no edge" if barred else ""
        return [Note("mostly_zero", f"{note} Their evidence was discounted{few}.")]
    if touched := np.count_nonzero(sparse[model.sources] | sparse[model.targets]):
        note += f" They are in {touched:,} of {count(len(model.sources), 'edge')}."
    note += " An edge at such a gene can rest on one or two samples."
    return [Note("mostly_zero", note, _USE_RECOMMENDED, severity="warning")]


def _missed(method: Method) -> list[Note]:
    tests = method.tests
    if tests.test != "paper" or not method.uses_alpha:
        return []

    def consult() -> tuple[np.ndarray, np.ndarray]:
        roughness = sum(np.einsum("tv,tv->v", step, step) for step in (np.diff(x[:500], axis=0) for x in tests.series))
        variables = np.sort(np.argsort(roughness)[:_SMOOTHEST])
        return variables, _exact_evidence(method, variables)

    variables, exact = tests.remember("exact on the smoothest", consult)
    missed = _is_missed(method, tests.evidence[np.ix_(variables, variables)], exact)
    if not missed.any():
        return []
    best = np.unravel_index(np.where(missed, exact, 0).argmax(), exact.shape)
    pair = " → ".join(tests.data.names[variables[end]] for end in best)
    text = f"The exact test finds {pair} (p = {p_text(exact[best])}), which was not significant here: {_WHY_MISSED}."
    return [Note("missed_link", text, Remedy("Use the exact test", test="exact"), severity="warning")]


def _exact_evidence(method: Method, variables: np.ndarray) -> np.ndarray:
    tests, everyone = method.tests, np.arange(len(variables))
    tester = ExactTest([series[:, variables] for series in tests.series], tests.p_max)
    return tester.scan((everyone, slice(0, len(variables))))[0].evidence


def _is_missed(method: Method, paper: np.ndarray, exact: np.ndarray) -> np.ndarray:
    threshold = method.threshold.evidence
    return (paper < threshold) & (exact > threshold + _MARGIN) & (exact > _FACTOR * paper)
