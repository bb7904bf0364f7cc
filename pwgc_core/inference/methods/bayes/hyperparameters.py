"""The constants of the model that were chosen by trial. `python -m benchmarks.bayes ablation` varies them."""

from dataclasses import dataclass


@dataclass
class Hyperparameters:
    """Each with what it means. What is not here is learnt from the data, or only bounds the work."""

    # The longest delay that is averaged over whatever p_max, in steps; at most a quarter of a series.
    delays: int = 6
    # The log of the factor by which earlier lags must cut the errors before the steps that lack them are left out.
    history: float = 0.3
    # The kurtosis of a gene's innovations (3 if normal) above which its degrees of freedom fall in proportion.
    kurtosis: float = 4
    # Likewise the squared differences between its series' variances, on a scale on which chance gives 2.
    unevenness: float = 6
    # The degrees of freedom for each sample in which a gene is not zero: a few bursts soon match another's by chance.
    burst: float = 2.5

    # The length scales of courses, as shares of the series.
    course_scales: tuple[float, ...] = (0.3, 0.12, 0.05, 0.025)
    # The variance by which a replicate may drift from the shared course, relative to the course's.
    drift: float = 0.05
    # The shares of a gene's variance that replicates must have in common for drift to be possible, and for every
    # slow departure to count as drift.
    agreement: tuple[float, float] = (0.75, 0.95)
    # The share of a fluctuation that is taken to outlast a step, where it is not fitted.
    memory: float = 0.5
    # A shape counts as common to many courses as far as its variance exceeds this many times the noise's.
    shape_floor: float = 4
    # The mean squared correlation of a course with all others, from which on it is no evidence for a regulator.
    likeness: float = 0.15
    # So many of the clearest courses are compared apart, at this weight, lest a whole genome dilute their likeness.
    clearest: tuple[int, float] = (20, 1 / 3)
    # The variance of a course, relative to the noise's, from which a gene's own past may not stand in for it.
    strong_course: float = 100
    # The prior standard deviation of a replicate's delay, as a share of the series, and of its log size.
    speed: float = 0.1
    # The log of the factor by which speeds must cut the errors of the principal components, all together, to be used.
    alignment: float = 3
    # The probability from which a regulator may act through its course as well.
    beyond_doubt: float = 0.99
    # The most unmeasured factors, and the fewest genes on which a factor or a common shape must rest.
    factors: int = 6
    factor_genes: int = 6
    # The log Bayes factor from which a gene counts as leading a factor, and not as following it.
    hub_evidence: float = 7

    # The prior variance of an effect, relative to the noise's: a regulator's before any is learnt, and the least for
    # a factor or a gene's own lag.
    slab: float = 0.3
    nuisance_slab: float = 0.5
    # The prior odds of each Hill curve, before any are learnt.
    hill_odds: float = 0.1
    # The bounds of the pseudo-count of targets for each regulator. A lower one favours hubs more.
    hub_concentration: tuple[float, float] = (0.3, 2)
    # The pseudo-count of genes with a geometric number of regulators.
    degree_concentration: float = 8
    # The share of edges that are first expected to come from outside a list of regulators.
    unlisted_share: float = 0.2
    # The log Bayes factor that a prior network needs in order to count, which a shuffled one seldom has.
    network_evidence: float = 3
    # Hill curves only approximate kinetics, and what they miss passes for evidence. Where all regulators need them,
    # the log odds beyond `least_edge` are cut by the first share, and the second share of the surest edges is wrong.
    misfit: tuple[float, float] = (0.6, 0.02)

    # The correlations, of levels and of innovations, from which two genes cannot be told apart.
    twins: tuple[float, float] = (0.98, 0.8)
    # In a panel of up to so many genes, any may be a regulator. Beyond that, their share falls to a genome's.
    regulators: tuple[int, float] = (100, 0.07)
    # The most probability that a direction can have from the list of regulators alone.
    list_direction: float = 0.85
    # No less probable pair is an edge. Below it, timing helps to order the ranking.
    least_edge: float = 0.2
    # The weight of timing in that order, shared among a target's possible regulators; and its odds for repression.
    timing: float = 0.4
    repression: float = 0.5


HYPER = Hyperparameters()
