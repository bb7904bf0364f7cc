"""The rules by which the checks' evidence makes a verdict. The worst finding sets the headline."""

from dataclasses import dataclass

import numpy as np

from pwgc_core.checks.assumptions.allowance import model_allows, recommended
from pwgc_core.checks.assumptions.topics import SHARED, Assumption
from pwgc_core.checks.reruns.control import Control
from pwgc_core.checks.reruns.stability import Stability
from pwgc_core.checks.reruns.sweep import Sweep
from pwgc_core.checks.verdict import Verdict
from pwgc_core.inference.result import Result
from pwgc_core.notes import Note

# Shares of the real edge count that shuffled data give.
_PARTLY_CHANCE, _MOSTLY_CHANCE = 0.2, 0.5
# Shares of the edges that fail a check. Past the first, the network does not hold up.
_MANY, _MOST = 0.25, 0.5

Check = Control | Stability | Sweep


@dataclass(frozen=True)
class Evidence:
    """The assumptions of a `result` that has edges, and whichever long checks have run."""

    result: Result
    assumptions: list[Assumption]
    control: Control | None = None
    stability: Stability | None = None
    sweep: Sweep | None = None

    def verdict(self) -> Verdict:
        checks = [check for check in (self.control, self.stability, self.sweep) if check]
        broken = [each for each in self.assumptions if each.met is False]
        faults, losses = [each for each in broken if each.misleads], [each for each in broken if each.only_hides]
        # A method that keeps loops does not look for them.
        allowed = [each for each in self.assumptions if each.allowed and each.key != "loops"]

        reasons = [check.text for check in checks]
        if self.control and self._fails(*SHARED) and self.control.ratio < _PARTLY_CHANCE:
            reasons[0] += " That does not clear them: shuffling copies what the genes share only roughly."
        reasons += [f"{each.text} {each.why}" for each in (faults or losses)[:1]]
        if not broken:
            exception = ", or the method allows for what they break" if allowed else ""
            reasons.append(f"The data meet every assumption that could be tested{exception}.")

        failed = np.any([check.failed for check in checks], axis=0).mean()  # the share of the edges
        doubts = self._doubts(checks, failed > _MANY)
        level, headline = self._warning(bool(faults), doubts) or self._all_clear(bool(losses), failed)
        return Verdict(
            level,
            headline,
            reasons,
            doubts=[check.text for check in doubts],
            reruns=[check.for_methods if isinstance(check, Control) else check.text for check in checks],
            faults=_titles(faults),
            losses=_titles(losses),
            allowed=_titles(allowed),
            advice=self._advice(faults, losses),
        )

    def _fails(self, *keys: str) -> bool:
        return any(each.met is False and each.key in keys for each in self.assumptions)

    def _doubts(self, checks: list[Check], many_fail: bool) -> list[Check]:
        """The long checks that speak against the edges, the loudest first."""
        doubts = sorted((c for c in checks if many_fail and c.failed.any()), key=lambda check: -check.failed.mean())
        if self.control and self.control.ratio >= _PARTLY_CHANCE:
            return [self.control, *(check for check in doubts if check is not self.control)]
        return doubts

    def _warning(self, faults: bool, doubts: list[Check]) -> tuple[str, str] | None:
        """The level and headline, if anything says that edges may be false."""
        ratio = self.control.ratio if self.control else 0.0
        lost = self.stability.failed.mean() if self.stability else 0.0
        if ratio >= _MOSTLY_CHANCE:
            how = "as many" if ratio >= 0.9 else "half as many" if ratio == 0.5 else "over half as many"
            return "poor", f"Do not rely on this network: shuffled data give {how} edges."
        # With probabilities, an edge that needs all the data shows how few there are, and not luck.
        if lost > (_MANY if self.result.graded else _MOST) and self._beats_chance(faults):
            many = "most" if lost > _MOST else "many"
            return "caution", f"These edges are more than chance, but {many} need all the data to show."
        if lost > _MOST:
            return "poor", "Do not rely on any one edge: most vanish if some data are left out."
        if self._fails(*SHARED):
            return "caution", "Be careful: some edges may only reflect timing that the genes share."
        if self._fails("scale"):
            return "caution", "Be careful: a few large values may be enough to give these edges."
        if self.sweep and self.sweep.failed.mean() > _MANY:
            return "caution", "Be careful: many of these edges come and go with the settings."
        return ("caution", "Use with care: some of these edges may be wrong.") if faults or doubts else None

    def _all_clear(self, losses: bool, failed: float) -> tuple[str, str]:
        if self.control and self.stability:
            well = not failed and self.stability.steady > _MOST * len(self.stability.edges)
            said = f"{'Most of these' if failed else 'These'} edges hold up{' well' * well}"
        else:
            said = "Nothing points to false edges so far" if losses else "No warning signs so far"
        return ("caution", f"{said}, but the network is probably incomplete.") if losses else ("good", f"{said}.")

    def _beats_chance(self, faults: bool) -> bool:
        """Whether the edges outnumber the control's, and nothing that the control misses could have given them."""
        control = self.control
        if not control or control.ratio >= _PARTLY_CHANCE or control.counts.max() >= control.found:
            return False
        if self.result.graded:
            return not faults
        # Only replicates can rule out a shared response, the usual source of edges that beat the control.
        replicated = any(each.key in ("response", "course") and each.met for each in self.assumptions)
        return replicated and not self._fails(*SHARED, "spline", "scale")

    def _advice(self, faults: list[Assumption], losses: list[Assumption]) -> list[Note]:
        """Recommended if it helps; but unless timing is shared the log comes first, as it mends other faults too."""
        result = self.result
        mended = [fault for fault in faults if fault.key != "test" and model_allows(fault.key, result)]
        if self._fails("scale") and not self._fails(*SHARED):
            return [fault.advice for fault in faults if fault.key == "scale"]
        if mended and not result.method.allows_for_course:
            what = "some of these" if len(mended) < len(faults + losses) else "these" if mended[1:] else "this"
            text = f"The Recommended method (bayes) allows for {what}."
            return [Note("recommended", text, recommended(result).remedy)]
        return [each.advice for each in (faults or losses)[:1]]


def _titles(assumptions: list[Assumption]) -> list[Note]:
    return [Note(each.key, each.title[0].lower() + each.title[1:]) for each in assumptions]
