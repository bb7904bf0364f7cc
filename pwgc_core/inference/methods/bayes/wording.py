"""What the Bayesian model found, in sentences."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import expit

from pwgc_core.inference.course import fluctuations_persist, replicate_groups
from pwgc_core.inference.methods.bayes.posterior import Posterior
from pwgc_core.inference.peeling.fates import Fate
from pwgc_core.inference.peeling.reasons import Explanation, before_revision
from pwgc_core.inference.zeros import LEAST_VALUES
from pwgc_core.notes import ANY, Note, Remedy
from pwgc_core.preparation.timing import step_groups, uneven_steps
from pwgc_core.text import count, expected_errors, listing, percent

if TYPE_CHECKING:
    from pwgc_core.inference.methods.bayes import Bayes

BASIS_MEANINGS = {
    "fluctuations": "{target} follows the fluctuations of {source}",
    "same_step": "{source} and {target} move together within one time step",
    "timing": "{source} and {target} share their timing only",
}
# For an empty result: each measure, the reason for it, and how to take it.
_MEASURES = {
    "a list of regulators": (
        "With only known transcription factors as sources, far fewer pairs compete, and genes that move together get "
        "a direction. That needs no experiment.",
        Remedy("List the regulators", regulators=ANY),
    ),
    "replicates": (
        "In one series, a gene's own course is hard to tell from a regulator's effect. Replicates share the course, "
        "and where they differ shows who follows whom.",
        Remedy("Add replicates"),
    ),
    "closer sampling of the same cultures": (
        "The evidence is a target repeating its regulator's ups and downs one sample later. That needs the same "
        "culture each time, sampled about as fast as regulation acts.",
        Remedy("Sample the same cultures more closely"),
    ),
    "more replicates": (
        "Each replicate adds fluctuations round the shared course, which are the evidence.",
        Remedy("Add more replicates"),
    ),
    "a prior network": (
        "ChIP, motifs or a database can lift the pairs that they support, if the data agree with them. That needs no "
        "experiment.",
        Remedy("Give a prior network", prior=ANY),
    ),
    "more time points": ("Each time point adds evidence.", Remedy("Add time points")),
}
REMEDY_REASONS = {measure: reason for measure, (reason, _) in _MEASURES.items()}
LOGGED_UNASKED = Note(
    "logged_unasked",
    "The values look like raw counts or levels, in which a few large numbers outweigh the rest, so that scale was "
    "chosen unasked.",
    severity="warning",
)
# Below this probability a pair has no evidence worth naming.
_NEGLIGIBLE = 0.02


def explanation(method: "Bayes", before: Explanation, fate: Fate, source: int, target: int) -> Explanation:
    """The model's verdict on a tested pair, and then what the peeling had made of it."""
    posterior, a, b = method.posterior, before.source, before.target
    probability, basis = posterior.verdict(source, target)
    is_edge = fate in (Fate.KEPT, Fate.ADDED)
    verdict = {Fate.KEPT: "is confirmed by the model", Fate.ADDED: "is added by the model"}.get(
        fate, "is removed by the model" if fate == Fate.REMOVED else "is not an edge"
    )
    sentences = [f"{a} → {b} {verdict}: its probability is {percent(probability)}."]
    rival, given = None, []
    if unmodelled := [name for name, gene in ((a, source), (b, target)) if posterior.position[gene] < 0]:
        sentences.append(f"No edge may rest on so few samples as {listing(unmodelled)} can offer.")
    else:
        sentences += _evidence(method, basis, probability, source, target)
        names = method.tests.data.names
        given = [names[gene] for gene, chance in posterior.regulators(target) if gene != source and chance >= 0.5]
        rival, reason = better_explanation(method, probability, source, target)
        sentences += [reason] if reason else [f"This is beside {listing(given)}."] * bool(given and is_edge)
    if is_edge and probability < 0.5:
        sentences.append("It is listed only because the surer edges leave room for it under alpha; treat it as a lead.")
    elif not is_edge and probability >= 0.5:
        sentences.append(f"That is more likely than not, but too unsure for alpha = {method.settings.alpha:g}.")
    sentences.append(before_revision(before))
    found = replace(before, fate=fate.key, text=" ".join(sentences), given=given, paths=[] if is_edge else before.paths)
    return replace(found, probability=probability, basis=basis, rival=rival)


def _evidence(method: "Bayes", basis: str, probability: float, source: int, target: int) -> list[str]:
    a, b = (method.tests.data.names[gene] for gene in (source, target))
    supported = method.settings.prior and method.posterior.supported(np.array([source]), np.array([target]))[0]
    sentences = [f"{BASIS_MEANINGS[basis].format(source=a, target=b)}."]
    if probability < _NEGLIGIBLE:
        sentences = [f"Nothing in {b} calls for {a} as a regulator."]
    elif basis == "same_step" and target in method.tests.sources:
        sentences.append("That shows no direction, so the probability is split between the two.")
    elif basis == "same_step":
        sentences.append("The direction comes from the list of regulators.")
    return sentences + ["The prior network has this edge."] * bool(supported)


def better_explanation(method: "Bayes", probability: float, source: int, target: int) -> tuple[str | None, str]:
    """What explains the target better than this source does: its name, and a sentence."""
    if probability >= 0.5 or method.posterior.fit is None or method.posterior.position[target] < 0:
        return None, ""
    names, b = method.tests.data.names, method.tests.data.names[target]
    fit, place = method.posterior.fit, method.posterior.position[target]
    for gene, chance in method.posterior.regulators(target):
        if gene != source and chance > max(probability, 0.2):
            chance = method.posterior.probability(gene, target)
            return names[gene], f"{names[gene]} explains {b} better ({percent(chance)})."
    if fit.course[place] > 0.5:
        return "own course", f"A time course of its own, which needs no measured regulator, explains {b} better."
    if fit.factor[place] > 0.5:
        return "unmeasured driver", f"Something unmeasured that moves many genes at once explains {b} better."
    return None, ""


def notes(method: "Bayes") -> list[str]:
    data, posterior, edges = method.tests.data, method.posterior, len(method.probability)
    found: list[str] = []

    def note(code: str, text: str, *remedies: Remedy) -> None:
        found.append(Note(code, text, *remedies))

    if edges:
        note("revised", f"The Bayesian model {method.changes}; {expected_errors(edges, method.expected_wrong)}.")
    if (fit := posterior.fit) is None:
        return found
    if uneven_steps(data) or len(step_groups(data)) > 1:
        note(
            "real_time",
            "The time steps differ. The model used all series at their real times; the pair tests count steps.",
        )
    if (with_course := np.count_nonzero(fit.course > 0.5)) > 0.2 * len(fit.course):
        note(
            "course_modelled",
            f"{with_course:,} of {count(len(fit.course), 'gene')} follow a time course that needs no measured "
            "regulator. Sharing its timing can make a pair a lead, but not sure.",
        )
    if driven := int((fit.factor > 0.5).sum()):
        note(
            "driver_modelled",
            f"{count(driven, 'gene moves', 'genes move')} with something unmeasured, such as a hidden regulator or an "
            "artefact of whole samples, which the model allowed for.",
        )
    if fit.inflation > 1.2:
        note(
            "inflation",
            f"The genes still move together more than the model explains, so all evidence was divided by "
            f"{fit.inflation:.1f}.",
        )
    if _sampled_afresh(method):
        note(
            "sampled_afresh",
            "A replicate's fluctuations do not carry over to its next time point, as when each sample is another "
            "animal or flask. Only the course, and what moves within one step, can then show regulation.",
        )
    if undirected := _undirected(method):
        note(
            "no_direction",
            f"{count(undirected, 'pair moves', 'pairs move')} together within one time step, which shows no direction, "
            "so each direction got half of the probability.",
            Remedy("A list of regulators can settle it", regulators=ANY),
        )
    if method.settings.prior:
        found.append(_prior_note(posterior, len(method.settings.prior)))
    if not edges and method.tests.tested:
        found += [Note("would_help", *_MEASURES[measure]) for measure in remedies(method)]
    return found


def _sampled_afresh(method: "Bayes") -> bool:
    lagged = method.posterior.lagged
    return (lagged.data >= 0.5).sum() < 0.1 * lagged.shape[0] and fluctuations_persist(method.tests.data) is False


def _undirected(method: "Bayes") -> int:
    likely = method.posterior.same_step > 0.25
    return int(likely.multiply(likely.T).sum()) // 2


def _prior_note(posterior: Posterior, edges: int) -> Note:
    usable, weight = posterior.known.nnz, posterior.timing.weight
    matched = f"{usable:,} of the prior network's {count(edges, 'edge')} join a possible regulator to a gene in use"
    if not usable:
        text = f"{matched}, so it played no part."
        return Note("prior_unmatched", text, Remedy("Spell its names as the data do"), severity="warning")
    if not weight:
        text = f"{matched}. The data agree with them no better than chance, so they were given no weight."
        return Note("prior_ignored", text)
    text = f"{matched}. The data agree with them, so each counted as {np.exp(weight):,.0f} times likelier beforehand."
    return Note("prior_used", text)


def remedies(method: "Bayes") -> list[str]:
    """What would do most for a surer network, the most promising first."""
    data, tests = method.tests.data, method.tests
    replicates = np.bincount(replicate_groups(data)).max()
    listed = len(tests.sources) < len(data.names)
    wanted = {
        "a list of regulators": not listed and (len(data.names) > 20 or _undirected(method) > 0),
        "replicates": replicates == 1,
        "closer sampling of the same cultures": _sampled_afresh(method) or min(data.lengths) < 20,
        "more replicates": 1 < replicates < 6,
        "a prior network": not method.settings.prior,
    }
    return [remedy for remedy, helps in wanted.items() if helps][:3] or ["more time points"]


def why_no_edges(method: "Bayes") -> str:
    if method.posterior.fit is None:
        return f"too few genes are above zero in {LEAST_VALUES} samples or more. Use genes that are better expressed."
    top, names = method.best(1), method.tests.data.names
    return (
        f"none is sure enough for alpha = {method.settings.alpha:g}. The best lead, {names[top.sources[0]]} → "
        f"{names[top.targets[0]]}, has a probability of {percent(float(expit(top.scores[0])))}. "
        f"What would help most: {listing(remedies(method))}."
    )


def description(method: "Bayes") -> list[str]:
    prior = " and the weight of a prior network" * bool(method.settings.prior)
    edges = len(method.probability)
    outcome = f", which {method.changes}; {expected_errors(edges, method.expected_wrong)}" if edges else ""
    return [
        "Each gene was then regressed, in real time, on its own past, a Gaussian-process time course, latent factors "
        "and a sparse set of regulators (lagged, linear or by Hill functions, or within the same step), by Bayesian "
        f"model averaging, with the priors{prior} learnt from the data.",
        "Edges were taken in order of posterior probability while their expected share of errors was at most "
        f"{method.settings.alpha:g}{outcome}.",
    ]
