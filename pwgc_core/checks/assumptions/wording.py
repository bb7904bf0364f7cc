"""Put the measurements into words: each assumption's finding and remedy."""

from dataclasses import dataclass

import numpy as np

from pwgc_core.checks.assumptions.allowance import fix_for
from pwgc_core.checks.assumptions.delays import Delays
from pwgc_core.checks.assumptions.patterns import Pattern, Patterns
from pwgc_core.checks.assumptions.prevalence import Scores, some
from pwgc_core.checks.assumptions.residuals import Residuals
from pwgc_core.checks.assumptions.topics import Assumption, Fix, judged
from pwgc_core.checks.data_health import UNLOGGED, enough_points
from pwgc_core.inference.cautions import has_course, sparse_genes
from pwgc_core.inference.lags import largest_order
from pwgc_core.inference.pairwise.all_pairs import PairTests
from pwgc_core.inference.result import Result
from pwgc_core.preparation.timing import uneven_steps
from pwgc_core.response.experiment import with_unit
from pwgc_core.response.rhythm import can_show_period
from pwgc_core.text import count, listing

# The share of edges at mostly-zero genes from which they are a fault of the network.
_MANY_SPARSE = 0.1
_USE_CONTROL = "Edges that the shuffled control does not reproduce are the safer ones."
_HIDDEN_BY_SPLINE = "Without replicates, this cannot be told from the effect of taking out the time course."
_FEWER_SOURCES = "A list of known regulators, such as transcription factors, leaves fewer genes to stand in for them."


@dataclass(frozen=True)
class Wording:
    """Each method gives the assumptions that one kind of measurement bears on."""

    result: Result
    tests: PairTests

    @property
    def conditional(self) -> Fix | None:
        offered = self.result.method.only_peels() and self.tests.tester.linear
        return fix_for(self.result, "Switch on the conditional check", method="refined") if offered else None

    def design(self) -> list[Assumption]:
        data, tester, found = self.result.data, self.tests.tester, []
        if max(data.lengths) < tester.reliable_from:
            text = f"{tester.name.capitalize()} reports many false edges on {count(max(data.lengths), 'time point')}."
            fix = fix_for(self.result, "Use the exact test", test="exact")
            found.append(Assumption("test", False, text, "The exact test is made for short series.", fix))
        if steps := uneven_steps(data):
            remedy = "Read delays as steps, not as times. Resampling evens them out, but invents values in between."
            found.append(Assumption("steps", False, f"The time steps are uneven ({steps}).", remedy))
        alpha, modelled = self.result.settings.alpha, self.result.method.allows_for_course
        enough = enough_points(data, alpha, modelled, self.result.threshold.tested)
        remedy = "Add replicates or time points, keep fewer genes, or give a list of regulators."
        return [*found, judged("length", enough.level != "good", enough.text, remedy)]

    def scale(self, errors: Residuals) -> list[Assumption]:
        """The data's scale says so; or, as that is seldom told from a few genes, the errors show the harm."""
        data, skewed = self.result.data, errors.skewness()[~sparse_genes(self.tests)[errors.genes]]
        if data.scale in UNLOGGED:
            text = f"The values look like {UNLOGGED[data.scale]}."
        elif skewed.widespread(3, 0.5) and min(values.min() for values in data.series) >= 0:
            text = f"{some(skewed.hits, skewed.tested)} have a few values far above the rest, as unlogged levels do."
        else:
            return []
        fix = fix_for(self.result, "Take the log", log=True)
        return [Assumption("scale", False, text, "Analyse the log of the values.", fix)]

    def zeros(self) -> list[Assumption]:
        sparse = sparse_genes(self.tests)
        if not sparse.any():
            return []
        text = f"{some(sparse.sum(), len(sparse))} are mostly zero."
        touched = (sparse[self.result.sources] | sparse[self.result.targets])[~self.result.required]
        if len(touched):
            text += f" {some(touched.sum(), len(touched), 'edge')} involve them."
        broken = self.result.method.allows_for_course or touched.sum() > _MANY_SPARSE * len(touched)
        return [judged("zeros", broken, text, "Rare genes can also be left out, by a least count on the Data page.")]

    def patterns(self, found: Patterns) -> list[Assumption]:
        data = self.result.data

        def counted(key: str, pattern: Pattern, does: str, remedy: str, fix: Fix | None = None) -> Assumption:
            scores, everyone = pattern.scores[pattern.counted], len(pattern.counted) == len(data.names)
            text = f"{some(scores.hits, scores.tested)}{'' if everyone else ' with an edge'} {does}."
            return judged(key, pattern.shared, text, remedy, fix)

        detrend = fix_for(self.result, "Remove the trends", detrend=True)
        remedy, fix = "Subtract each gene's straight-line trend, and see which edges remain.", detrend
        if not found.straight:
            remedy = "The drift is curved, so analyse the changes between time points instead of the levels."
            fix = fix_for(self.result, "Use the changes between time points", difference=True)
        listed = [counted("trend", found.trend, "drift up or down over the experiment", remedy, fix)]
        fewer = "" if self.result.settings.regulators else f" {_FEWER_SOURCES}"
        responding = bool(found.response and found.response.shared)
        if found.cycle and found.cycle.scores.hits >= 2:
            opening = (
                "Genes rise and fall with a shared period"
                if found.cycle.shared
                else "There is a faint or chance wave, with a period"
            )
            text = (
                f"{opening} of about {self._periods(found.periods)}. It explains half "
                f"or more of the variation in {some(found.cycle.scores.hits, len(data.names)).lower()}."
            )
            broken = Assumption("cycle", False, text, _USE_CONTROL + fewer)
            listed.append(broken if found.cycle.shared else Assumption("cycle", None, text))
        elif not any(map(can_show_period, data.times)):
            listed.append(Assumption("cycle", None, "The series are too short, or too uneven, to show a cycle."))
        elif responding:
            listed.append(Assumption("cycle", None, "None was found, but a cycle that fades passes for a response."))
        else:
            listed.append(Assumption("cycle", True, "No period that fits about twice or more is shared by many genes."))
        if found.response and (responding or found.basis.replicated):
            does = "follow the same course in every replicate" if found.basis.replicated else "give a single pulse"
            listed.append(counted("response", found.response, does, _USE_CONTROL + fewer))
        else:
            text = "Without replicates, a response to a stimulus cannot be told from a cascade of regulation."
            listed.append(Assumption("response", None, text))
        # The notes' own test also sees courses of no one kind.
        if not any(each.met is False for each in listed) and has_course(self.tests):
            listed = [each for each in listed if each.key != "response"]
            listed.append(Assumption("course", False, "Many genes follow a shared time course.", _USE_CONTROL + fewer))
        if found.offsets:
            does = "sit at a different level in each replicate"
            remedy = "Removing the trends also centres each replicate on its own mean."
            listed.append(counted("offsets", found.offsets, does, remedy, detrend))
        if found.programmes is not None:
            share = float(np.sum((found.programmes.T @ found.values) ** 2) / np.sum(found.values**2))
            text = (
                f"The {len(data.names):,} genes mostly follow {count(found.programmes.shape[1], 'shared course')}, "
                f"with {share:.0%} of all variation."
            )
            listed.append(Assumption("programmes", False, text, f"Read an edge as a link between two groups.{fewer}"))
        return listed

    def _periods(self, periods: np.ndarray) -> str:
        """``"60 min in wt and 85 min in mutant"``, without the conditions if all have one period."""
        data, said = self.result.data, []
        for name, members in data.conditions.items():
            where = f" in {name}" if np.ptp(periods) and len(data.conditions) > 1 else ""
            said += [with_unit(period, data.time_unit) + where for period in periods[members] if period]
        return listing(list(dict.fromkeys(said)), 5) + ("" if data.time_unit else " (on the time axis)")

    def _of_errors(self, key: str, scores: Scores, does: str, remedy: str, fix: Fix | None) -> Assumption:
        if not scores.tested:
            return Assumption(key, None, "There are too few time points to test this.")
        sampled = " examined" if scores.tested < len(self.result.data.names) else ""
        return judged(key, scores.widespread(), f"{some(scores.hits, scores.tested)}{sampled} {does}.", remedy, fix)

    def spline(self, errors: Residuals) -> list[Assumption]:
        if not errors.course.spline or self.result.method.allows_for_course:
            return []
        text = "A series has no replicate, so a spline stands for its time course."
        return [Assumption("spline", False, text, "Otherwise add replicates, and see what the shuffled control gives.")]

    def memory(self, errors: Residuals) -> Assumption:
        if errors.course.spline:
            return Assumption("memory", None, _HIDDEN_BY_SPLINE)
        data, p_max = self.result.data, self.result.p_max
        longer = min(p_max + max(2, p_max // 2), largest_order(data.lengths), max(data.lengths) // 4)
        remedy, fix = "Add time points, or the regulators that are missing.", self.conditional
        if longer > p_max:
            remedy, fix = "Allow longer delays.", fix_for(self.result, f"Raise p_max to {longer}", p_max=longer)
        does = "have errors that earlier errors predict"
        return self._of_errors("memory", errors.serial_correlation(), does, remedy, fix)

    def noise(self, errors: Residuals, loops: bool) -> list[Assumption]:
        remedy, fix = "Rely on edges that return when blocks of time are left out (stability).", None
        if scale := self.scale(errors):
            remedy, fix = "Noise often grows with the level: try the log.", scale[0].fix
        does = "are much noisier at some times than at others"
        spread = self._of_errors("spread", errors.heteroscedasticity(), does, remedy, fix)
        remedy, fix = "Check how the samples were normalised, and sample more often if you can.", None
        if loops:
            remedy = f"Links that peeling lost can cause this, so try the conditional check. {remedy}"
            fix = self.conditional
        does = "jump at the same times as other genes"
        return [spread, self._of_errors("together", errors.cross_correlation(), does, remedy, fix)]

    def delays(self, found: Delays, errors: Residuals, orders: np.ndarray) -> Assumption:
        if errors.course.spline:
            return Assumption("delays", None, _HIDDEN_BY_SPLINE)
        p_max, scores = self.result.p_max, found.scores
        if not len(orders):
            return Assumption("delays", None, "There are no edges on which to try longer delays.")
        piled = some(int(np.count_nonzero(orders == p_max)), len(orders), "edge")
        piled = f" {piled} reach back all {p_max} steps now." if p_max > 1 else ""
        if not scores.tested:
            return Assumption("delays", None, f"There are too few time points to try longer delays.{piled}")
        text = (
            f"{some(scores.hits, scores.tested, 'edge')}{' examined' if scores.tested < len(orders) else ''} would "
            f"fit clearly better with a delay longer than p_max = {p_max}.{piled}"
        )
        longer = int(np.quantile(found.best[scores.flagged], 0.75, method="higher")) if scores.hits else p_max
        fix = fix_for(self.result, f"Raise p_max to {longer}", p_max=longer)
        return judged("delays", scores.widespread(), text, "Allow longer delays.", fix)
