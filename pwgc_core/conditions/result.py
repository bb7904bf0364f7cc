"""What `contrast` returns."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pwgc_core.conditions.fluctuations import LEAST_ALONE, Fluctuations
from pwgc_core.conditions.links import method_of_sides
from pwgc_core.conditions.names import differing_parts
from pwgc_core.conditions.regressions import Regressions
from pwgc_core.conditions.sides import Sides
from pwgc_core.conditions.verdicts import SIDES, VERDICTS
from pwgc_core.errors import InputError
from pwgc_core.inference.settings import Settings
from pwgc_core.notes import Note, Remedy
from pwgc_core.text import count

# In simulated trees, two sides with fewer free samples than this showed under half of the cut links.
_FEW_SAMPLES = 40


class Fits(NamedTuple):
    """Both sides, each link's regression, and [link, lag] the mix of its source's lags that counts as one."""

    sides: Sequence[Fluctuations]
    links: Regressions
    mix: np.ndarray


class Contrast:
    """Two conditions' links, each with the test of its difference.

    `edges`, `counts`, `summary`, `notes`, `cautions` (the warnings about the comparison), `explain`, `names`,
    `data` (both sides, as prepared) and `settings` are public.
    """

    def __init__(
        self,
        names: tuple[str, str],
        prepared: Sides,
        settings: Settings,
        table: pd.DataFrame,
        fits: Fits,
        flattened: float,
        choice_notes: Sequence[Note],
    ) -> None:
        self.names, self.data, self.settings = names, (prepared.first, prepared.second), settings
        self._same_step, self._edges, self._fits = prepared.same_step, table, fits
        own = [*choice_notes, *self._own_notes(flattened)]
        self.notes = [*prepared.first.notes, *own]
        self.cautions = [note for note in own if note.severity == "warning"]

    @property
    def edges(self) -> pd.DataFrame:
        """One row a link: differences first, then shared links, then undecided ones.

        Columns: source, target; for each side the effect, its standard error and its p-value (effect_first,
        error_first, p_first...); order (lags); p_value and q_value of the difference, NaN where none was tested;
        verdict; and, if the user required any link, required.
        """
        return self._edges.reset_index(drop=True)

    @property
    def counts(self) -> dict[str, int]:
        """How many links have each verdict."""
        return {verdict: int((self._edges["verdict"] == verdict).sum()) for verdict in VERDICTS}

    def short_names(self, most: int) -> tuple[str, str]:
        """The sides' names in at most so many characters, of which they keep those that differ."""
        return differing_parts(*self.names, most)

    def labels(self, most: int | None = None) -> dict[str, str]:
        """Each verdict in words, with the sides' names whole or in at `most` so many characters."""
        names = self.short_names(most) if most else self.names
        words = [*(f"stronger in {name}" for name in names), "opposite signs", "shared", "undecided"]
        return dict(zip(VERDICTS, words, strict=True))

    @property
    def summary(self) -> str:
        """The counts, in a sentence."""
        first, second, opposite, shared, undecided = self.counts.values()
        reversal = f"{opposite:,} {'has' if opposite == 1 else 'have'} {self.labels()['opposite']}, " * bool(opposite)
        return (
            f"Of {count(len(self._edges), 'link')}, {first:,} {'is' if first == 1 else 'are'} stronger in "
            f"{self.names[0]}, {second:,} in {self.names[1]}, {reversal}{shared:,} shared and {undecided:,} undecided."
        )

    def _caution(self) -> Note | None:
        """Why these data could show no difference, or few."""
        for side, name in zip(self._fits.sides, self.names, strict=True):
            if side.keeps_course:
                return Note(
                    "course_kept",
                    f"Every link is undecided: {name} has no replicates and fewer than {LEAST_ALONE} time points a "
                    "series, so links cannot be told from its time course. If its series are replicates, give them "
                    "one condition in the sample sheet.",
                    severity="warning",
                )
        if not self._same_step:
            return Note(
                "unlike_steps",
                "The sides have different time steps, so a lag is not the same delay in each, and no difference was "
                "tested.",
                Remedy("Resampling gives them one step", resample=True),
                severity="warning",
            )
        if any(np.array_equal(one, other) for one in self.data[0].series for other in self.data[1].series):
            text = "Some series are on both sides, which hides differences and makes chance links look shared."
            return Note("shared_series", text, severity="warning")
        dof, name = min((side.dof, name) for side, name in zip(self._fits.sides, self.names, strict=True))
        if dof >= _FEW_SAMPLES:
            return None
        return Note(
            "few_samples",
            f"These data can show only a large difference: beyond its time course, {name} holds the information of "
            f"{count(dof, 'sample')}. Seeing most lost links takes about 70 a side, as in 4 replicates of 24 time "
            "points. Undecided links are candidates, not findings, and do not mean that the conditions are alike.",
            severity="warning",
        )

    def _own_notes(self, flattened: float) -> list[Note]:
        sizes = [side.describe().partition(", ")[2] for side in self.data]
        compared = (
            f"Compared {self.names[0]} ({sizes[0]}) with {self.names[1]} ({sizes[1]}) on "
            f"{count(len(self.data[0].names), 'variable')}, with p_max = {self.settings.p_max}. Each side's own time "
            "course was taken out, so a gene that only responds differently makes no difference in a link."
        )
        alone, together = (used.method_class.name for used in (method_of_sides(self.settings), self.settings))
        proposed = f"The links were proposed by {alone} on each side, and by {together} on both together."
        notes = [Note("compared", compared), Note("links_proposed", proposed)]
        if self.settings.test == "nonlinear" or callable(self.settings.test):
            text = "Effects are straight-line slopes, so a link that both rises and falls stays undecided."
            notes.append(Note("linear_effects", text))
        if lone := [name for side, name in zip(self.data, self.names, strict=True) if len(side.series) == 1]:
            text = (
                f"{' and '.join(lone)} {'has' if len(lone) == 1 else 'each have'} one series, so a difference "
                "may be one between two cultures rather than two conditions, and a shared link a remnant of the course."
            )
            notes.append(Note("no_replicates", text, severity="warning"))
        if not 0.8 < flattened < 1.25:
            text = (
                f"{self.names[flattened < 1]} is noisier, and its effects are {min(flattened, 1 / flattened):.0%} of "
                "the other side's throughout. Noise alone does that, so a difference had to go beyond it."
            )
            notes.append(Note("noisier_side", text))
        return [*notes, caution] if (caution := self._caution()) else notes

    def link(self, source: str, target: str) -> Any:
        """The row of `edges` for this link."""
        rows = self._edges[(self._edges["source"] == source) & (self._edges["target"] == target)]
        if rows.empty:
            problem = f"{source} → {target} is not among the compared links. Choose one from the edges."
            raise InputError(problem, code="unknown_link")
        return rows.iloc[0]

    def explain(self, source: str, target: str) -> str:
        """Why a link has its verdict."""
        row = self.link(source, target)
        required = " You required this link, so it was compared whatever the data say." * bool(row.get("required"))
        if np.isnan(row.p_first):
            flat = self.names[not np.isnan(row.effect_first)]
            return (
                f"{source} → {target} is undecided: in {flat}, one of the two does not vary "
                f"apart from its time course and the other regulators, so no effect can be measured there.{required}"
            )
        effects = [
            f"{row[f'effect_{side}']:+.2f} ± {row[f'error_{side}']:.2f} in {name}"
            for side, name in zip(SIDES, self.names, strict=True)
        ]
        return f"The effect of {source} on {target} is {effects[0]} and {effects[1]}. {self._reason(row)}{required}"

    def _reason(self, row: Any) -> str:
        q, seen = f"q = {row.q_value:.2g}", [p <= self.settings.alpha for p in (row.p_first, row.p_second)]
        if row.verdict == "shared":
            size = f"no difference in size was found ({q})" if self._same_step else "the sizes were not compared"
            return f"Each side shows the link on its own, with the same sign, and {size}."
        if row.verdict == "undecided":
            if any(side.keeps_course for side in self._fits.sides):
                return "The time course could not be taken out, so that may be all that these effects show."
            if not self._same_step:
                return "It is not clear on both sides, and the sizes were not compared."
            if row.get("required"):
                return f"That is neither a clear difference ({q}) nor a clear link on both sides."
            return (
                f"Among so many pairs that is neither a clear difference ({q}) nor a clear link on both sides. The "
                "pair was picked for standing out, so its effects are likely too large and their errors too small."
            )
        if row.verdict == "opposite":
            unsure = "" if all(seen) else f" Its sign in {self.names[int(row.p_first < row.p_second)]} is less sure."
            return f"They differ ({q}): the link has {self.labels()['opposite']} on the two sides.{unsure}"
        weaker = int(row.verdict == "first")
        if not seen[weaker] or row.effect_first * row.effect_second < 0:
            return f"They differ ({q}): the link is clear in {self.names[1 - weaker]} only."
        return f"They differ ({q}): the link is on both sides, and stronger in {self.names[1 - weaker]}."

    def points(self, source: str, target: str) -> list[np.ndarray]:
        """For each side, the (2 × sample) source's past and target, less all else in the link's regression."""
        number = self.link(source, target).name
        link = self._fits.links.take([number])
        lags, found = link.lags[0, -1], []
        for side in self._fits.sides:
            given, past, now = np.split(link.rows(side)[0], [-1 - lags, -1])
            pair = np.vstack([self._fits.mix[number, :lags] @ past, now])
            found.append(pair - np.linalg.lstsq(given.T, pair.T, rcond=None)[0].T @ given)
        return found

    def __repr__(self) -> str:
        return f"<Contrast: {self.summary}>"
