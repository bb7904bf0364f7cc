"""What the Bayesian model found, in sentences."""

from collections import Counter

import numpy as np

from pwgc_core.inference.course import fluctuations_fade, replicate_groups
from pwgc_core.inference.methods.bayes.model import Fitted
from pwgc_core.inference.methods.bayes.posterior import NEGLIGIBLE, Posterior
from pwgc_core.inference.methods.pwgc import RevisingMethod
from pwgc_core.inference.peeling.fates import Fate
from pwgc_core.inference.peeling.reasons import Explanation, before_revision
from pwgc_core.notes import ANY, Note, Remedy
from pwgc_core.preparation.timing import step_groups, uneven_steps
from pwgc_core.text import count, listing, percent

BASIS_MEANINGS = {
    "fluctuations": "{target} follows the fluctuations of {source}",
    "same_step": "{source} and {target} move together within one time step",
    "regulator_list": "{source} and {target} move together, and only the list of regulators gives the direction",
    "timing": "{source} and {target} share their timing only",
}
_SPLIT = "shows no direction, and a shared regulator would do the same, so each direction gets a third at most."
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


def explanation(
    method: RevisingMethod, posterior: Posterior, before: Explanation, source: int, target: int
) -> Explanation:
    """The model's verdict on a tested pair, and then what the peeling made of it."""
    names, a, b, fitted = method.tests.data.names, before.source, before.target, posterior.fitted
    ends, fate = (np.array([source]), np.array([target])), Fate(method.fate[source, target])
    probability, basis = (posterior.values(name, *ends).item() for name in ("probability", "basis"))
    is_edge, regulators = fate in (Fate.KEPT, Fate.ADDED), dict(posterior.regulators.get(target, ()))
    sentences = [f"{a} → {b} is {'an' if is_edge else 'not an'} edge: its probability is {percent(probability)}."]
    given = [names[gene] for gene, chance in regulators.items() if gene != source and chance >= 0.5]
    twins, cause = fitted.twins.get(source, []) if fitted else [], None
    if unmodelled := [names[gene] for gene in (source, target) if not fitted or fitted.place[gene] < 0]:
        sentences.append(f"No edge may rest on so few samples as {listing(unmodelled)} can offer.")
    elif target in twins:
        sentences.append(f"{a} and {b} cannot be told apart, like two probes of one gene, and that is no link.")
    else:
        if twins:
            group, head = listing([names[gene] for gene in twins]), names[twins[0]]
            sentences.append(f"{group} cannot be told apart, so they count as one regulator, under the name {head}.")
        if twins and twins[0] != source:
            sentences.append(f"See {head} → {b}.")
        else:
            sentences.append(_evidence(basis, probability, a, b))
            cause = posterior.better_explanation(probability, source, target)
    if method.settings.prior and posterior.values("prior", *ends)[0]:
        sentences.append("The prior network has this edge.")
    better = names[cause] if isinstance(cause, int) else cause
    if isinstance(cause, int):
        standing = "which you required" if cause in method.knowledge.given(target) else percent(regulators[cause])
        unlisted = "" if cause in method.tests.sources else ", though it is not a listed regulator"
        sentences.append(f"{better} explains {b} better ({standing}){unlisted}.")
    elif better:
        sentences.append(f"{_OTHER_CAUSES[better]} explains {b} better.")
    elif given and is_edge:
        sentences.append(f"{b} has {listing(given)} as {'regulators' if given[1:] else 'a regulator'} too.")
    if is_edge and probability < 0.5:
        sentences.append("It is only a lead, for which the more probable edges leave room under alpha.")
    elif not is_edge and probability >= 0.5:
        sentences.append(f"That is not probable enough for alpha = {method.settings.alpha:g}.")
    text, paths = " ".join([*sentences, before_revision(before)]), [] if is_edge else before.paths
    return Explanation(a, b, fate.key, text, paths, given, probability, basis, better)


def _evidence(basis: str, probability: float, source: str, target: str) -> str:
    if probability < NEGLIGIBLE:
        return f"Nothing in {target} calls for {source} as a regulator."
    split = f" That {_SPLIT}" if basis == "same_step" else ""
    return f"{BASIS_MEANINGS[basis].format(source=source, target=target)}.{split}"


def best_lead(method: RevisingMethod, posterior: Posterior) -> str:
    """A sentence on the top of the ranking, after a space; nothing if no pair is ranked."""
    (sources, targets, _), names = method.best(1), method.tests.data.names
    if not len(sources):
        return ""
    probability, basis = (posterior.values(name, sources, targets).item() for name in ("probability", "basis"))
    standing = "rests on timing alone" if basis == "timing" else f"has a probability of {percent(probability)}"
    return f" The best lead, {names[sources[0]]} → {names[targets[0]]}, {standing}."


def notes(method: RevisingMethod, posterior: Posterior) -> list[str]:
    """What the model allowed for, and for an empty result what would help."""
    data, fitted = method.tests.data, posterior.fitted
    found: list[str] = []

    def note(code: str, text: str, *remedies: Remedy) -> None:
        found.append(Note(code, text, *remedies))

    if fitted is None:
        return found
    if uneven_steps(data) or len(step_groups(data)) > 1:
        text = "The time steps differ. The model used all series at their real times; the pair tests count steps."
        note("real_time", text)
    if fitted.has_course.mean() > 0.2:
        note(
            "course_modelled",
            f"{fitted.has_course.sum():,} of {count(len(fitted.genes), 'gene')} follow a time course that needs no "
            "measured regulator. Sharing its timing can make a pair a lead, but not an edge.",
        )
    if driven := int(fitted.has_factor.sum()):
        note(
            "driver_modelled",
            f"{count(driven, 'gene moves', 'genes move')} with something unmeasured, such as a hidden regulator or an "
            "artefact of whole samples, which the model allowed for.",
        )
    if groups := [" = ".join(data.names[k] for k in each) for gene, each in fitted.twins.items() if gene == each[0]]:
        note(
            "twins",
            f"Some genes cannot be told apart, like two probes of one gene: {listing(groups)}. Each group counts as "
            "one regulator, under its first name, and any of its genes may be the real one.",
        )
    if (excess := fitted.lagged.state.inflation) > 1.2:
        text = (
            f"The genes still move together more than the model explains, so all evidence was divided by {excess:.1f}."
        )
        note("inflation", text)
    if _sampled_afresh(fitted):
        note(
            "sampled_afresh",
            "A replicate's fluctuations do not carry over to its next time point, as when each sample is another "
            "animal or flask. Only the course, and what moves within one step, can then show regulation.",
        )
    if undirected := _undirected(posterior):
        note(
            "no_direction",
            f"{count(undirected, 'pair moves', 'pairs move')} together within one time step, which {_SPLIT}",
            Remedy("A list of regulators can suggest one", regulators=ANY),
        )
    best = ((target, *each[0]) for target, each in posterior.regulators.items())
    rivals = [gene for target, gene, chance in best if chance >= 0.5 and gene not in method.knowledge.given(target)]
    if unlisted := Counter(data.names[gene] for gene in np.array(rivals, int)[~np.isin(rivals, method.tests.sources)]):
        note(
            "unlisted_regulators",
            f"{count(unlisted.total(), 'gene is', 'genes are')} best explained by genes that are not on the list of "
            f"regulators, such as {listing([name for name, _ in unlisted.most_common(3)])}. Those edges are not shown.",
            Remedy("Add them to the list, or leave it out", regulators=ANY),
        )
    if method.settings.prior:
        found.append(_prior_note(fitted, len(method.settings.prior)))
    if not len(method.model.sources) and method.tests.tested:
        found += [Note("would_help", *_MEASURES[measure]) for measure in measures(method, posterior)]
    return found


def _sampled_afresh(fitted: Fitted) -> bool:
    return (fitted.lagged.fit.probability >= 0.5).sum() < 0.1 * len(fitted.genes) and fluctuations_fade(fitted.data)


def _undirected(posterior: Posterior) -> int:
    sources, targets, _ = posterior.possible_edges
    both = [posterior.values("probability", *ends) > 0.2 for ends in ((sources, targets), (targets, sources))]
    return int((both[0] & both[1] & (posterior.values("basis", sources, targets) == "same_step")).sum()) // 2


def _prior_note(fitted: Fitted, edges: int) -> Note:
    usable, weight = fitted.prior.known.nnz, fitted.prior.weight
    matched = f"{usable:,} of the prior network's {count(edges, 'edge')} join a possible regulator to a gene in use"
    if not usable:
        text = f"{matched}, so it played no part."
        return Note("prior_unmatched", text, Remedy("Spell its names as the data do"), severity="warning")
    if not fitted.timing.weight:
        text = f"{matched}. The data agree with them no better than chance, so they were given no weight."
        return Note("prior_ignored", text)
    effect = f"each counted as {np.exp(weight):,.0f} times likelier beforehand"
    agreed = f"The data agree with them, so {effect}" if weight else "Only the timing agrees, so they order the leads"
    return Note("prior_used", f"{matched}. {agreed}.")


def measures(method: RevisingMethod, posterior: Posterior) -> list[str]:
    """What would do most for the network, the most promising first."""
    data, tests = method.tests.data, method.tests
    replicates = np.bincount(replicate_groups(data)).max()
    listed = len(tests.sources) < len(data.names)
    wanted = {
        "a list of regulators": not listed and (len(data.names) > 20 or _undirected(posterior) > 0),
        "replicates": replicates == 1,
        "closer sampling of the same cultures": min(data.lengths) < 20 or fluctuations_fade(data),
        "more replicates": 1 < replicates < 6,
        "a prior network": not method.settings.prior,
    }
    return [remedy for remedy, helps in wanted.items() if helps][:3] or ["more time points"]
