"""What the Bayesian model found, in sentences."""

import numpy as np

from pwgc_core.dataset import Dataset
from pwgc_core.inference.course import fluctuations_fade, replicate_groups
from pwgc_core.inference.methods.bayes.posterior import Posterior
from pwgc_core.inference.methods.pwgc import RevisingMethod
from pwgc_core.inference.peeling.fates import Fate
from pwgc_core.inference.peeling.reasons import Explanation, before_revision
from pwgc_core.notes import ANY, Note, Remedy
from pwgc_core.preparation.timing import step_groups, uneven_steps
from pwgc_core.text import count, listing, percent

BASIS_MEANINGS = {
    "fluctuations": "{target} follows the fluctuations of {source}",
    "same_step": "{source} and {target} move together within one time step",
    "timing": "{source} and {target} share their timing only",
}
_VERDICTS = {
    Fate.KEPT: "is confirmed by the model",
    Fate.ADDED: "is added by the model",
    Fate.REMOVED: "is removed by the model",
}
_OTHER_CAUSES = {
    "own course": "A time course of its own, which needs no measured regulator,",
    "unmeasured driver": "Something unmeasured that moves many genes at once",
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
LOGGED_UNASKED = Note(
    "logged_unasked",
    "The values look like raw counts or levels, in which a few large numbers outweigh the rest, so that scale was "
    "chosen unasked.",
    severity="warning",
)
# Below this probability a pair has no evidence worth naming.
_NEGLIGIBLE = 0.02


def explanation(
    method: RevisingMethod, posterior: Posterior, before: Explanation, source: int, target: int
) -> Explanation:
    """The model's verdict on a tested pair, and then what the peeling had made of it."""
    names, a, b = method.tests.data.names, before.source, before.target
    fate, (probability, basis) = Fate(method.fate[source, target]), posterior.verdict(source, target)
    is_edge = fate in (Fate.KEPT, Fate.ADDED)
    sentences = [f"{a} → {b} {_VERDICTS.get(fate, 'is not an edge')}: its probability is {percent(probability)}."]
    better, given = None, []
    if unmodelled := [names[gene] for gene in (source, target) if posterior.position[gene] < 0]:
        sentences.append(f"No edge may rest on so few samples as {listing(unmodelled)} can offer.")
    else:
        sentences.append(_evidence(basis, probability, a, b, is_two_way=target in method.tests.sources))
        if method.settings.prior and posterior.supported(np.array([source]), np.array([target]))[0]:
            sentences.append("The prior network has this edge.")
        given = [
            names[gene] for gene, chance in posterior.regulators.get(target, ()) if gene != source and chance >= 0.5
        ]
        cause = posterior.better_explanation(probability, source, target)
        better = names[cause] if isinstance(cause, int) else cause
        if isinstance(cause, int):
            sentences.append(f"{better} explains {b} better ({percent(posterior.verdict(cause, target)[0])}).")
        elif better:
            sentences.append(f"{_OTHER_CAUSES[better]} explains {b} better.")
        elif given and is_edge:
            sentences.append(f"This is beside {listing(given)}.")
    if is_edge and probability < 0.5:
        sentences.append("It is listed only because the surer edges leave room for it under alpha; treat it as a lead.")
    elif not is_edge and probability >= 0.5:
        sentences.append(f"That is more likely than not, but too unsure for alpha = {method.settings.alpha:g}.")
    text, paths = " ".join([*sentences, before_revision(before)]), [] if is_edge else before.paths
    return Explanation(a, b, fate.key, text, paths, given, probability, basis, better)


def _evidence(basis: str, probability: float, source: str, target: str, *, is_two_way: bool) -> str:
    if probability < _NEGLIGIBLE:
        return f"Nothing in {target} calls for {source} as a regulator."
    seen = BASIS_MEANINGS[basis].format(source=source, target=target)
    if basis != "same_step":
        return f"{seen}."
    if is_two_way:
        return f"{seen}. That shows no direction, so the probability is split between the two."
    return f"{seen}. The direction comes from the list of regulators."


def notes(method: RevisingMethod, posterior: Posterior) -> list[str]:
    """What the model allowed for, and for an empty result what would help."""
    data = method.tests.data
    found: list[str] = []

    def note(code: str, text: str, *remedies: Remedy) -> None:
        found.append(Note(code, text, *remedies))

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
    if _sampled_afresh(data, posterior):
        note(
            "sampled_afresh",
            "A replicate's fluctuations do not carry over to its next time point, as when each sample is another "
            "animal or flask. Only the course, and what moves within one step, can then show regulation.",
        )
    if undirected := _undirected(posterior):
        note(
            "no_direction",
            f"{count(undirected, 'pair moves', 'pairs move')} together within one time step, which shows no direction, "
            "so each direction got half of the probability.",
            Remedy("A list of regulators can settle it", regulators=ANY),
        )
    if method.settings.prior:
        found.append(_prior_note(posterior, len(method.settings.prior)))
    if not len(method.model.sources) and method.tests.tested:
        found += [Note("would_help", *_MEASURES[measure]) for measure in measures(method, posterior)]
    return found


def _sampled_afresh(data: Dataset, posterior: Posterior) -> bool:
    return (posterior.lagged.data >= 0.5).sum() < 0.1 * len(posterior.genes) and fluctuations_fade(data)


def _undirected(posterior: Posterior) -> int:
    likely = posterior.same_step > 0.25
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


def measures(method: RevisingMethod, posterior: Posterior) -> list[str]:
    """What would do most for a surer network, the most promising first."""
    data, tests = method.tests.data, method.tests
    replicates = np.bincount(replicate_groups(data)).max()
    listed = len(tests.sources) < len(data.names)
    wanted = {
        "a list of regulators": not listed and (len(data.names) > 20 or _undirected(posterior) > 0),
        "replicates": replicates == 1,
        "closer sampling of the same cultures": _sampled_afresh(data, posterior) or min(data.lengths) < 20,
        "more replicates": 1 < replicates < 6,
        "a prior network": not method.settings.prior,
    }
    return [remedy for remedy, helps in wanted.items() if helps][:3] or ["more time points"]
