"""What was found about the regulators, in sentences."""

from typing import Any

import numpy as np
import pandas as pd

from pwgc_core.notes import Note
from pwgc_core.response.genes import Responses
from pwgc_core.response.regulons import FEWEST_TARGETS, Regulons
from pwgc_core.text import LIKELY, count, listing

LIMITS = (
    "This finds only regulators that the prior knows, and cannot tell apart those that share their targets. "
    "It shows their order, not that one causes the next."
)
_MOST_NAMED = 6


def order_of_regulators(regulators: pd.DataFrame, genes: Responses, times: np.ndarray) -> str:
    """Such as "HSF1 and MSN2 act first, within 5 min; RPN4 follows". It names the strongest."""
    active = regulators[regulators["active"]]
    if active.empty:
        return "No regulator of the prior stands out."
    named = active.head(_MOST_NAMED)
    weaker = len(active) - len(named)
    rest = f", and {count(weaker, 'weaker regulator is', 'weaker regulators are')} active too" if weaker else ""
    rest = f" The strongest is {named['regulator'].iloc[0]}{rest}." if len(named) > 1 else ""
    if genes.period is not None:
        peaks = [f"{row.regulator} ({genes.with_unit(row.phase)})" for row in named.sort_values("phase").itertuples()]
        return f"The targets of {listing(peaks, len(peaks))} peak{' in turn' if peaks[1:] else ''}.{rest}"
    named = named.assign(regulator=named["regulator"] + named["direction"].map({1: "", -1: " (down)"}))
    first, *later = (wave for _, wave in named.groupby("wave"))
    names = [listing(list(wave["regulator"]), len(wave)) for wave in (first, *later)]
    verb, within = "act" if len(first) > 1 else "acts", "within" if genes.time_unit else "by"
    is_first = later and first["wave"].iloc[0] == 0  # or a weaker one, which is not named, acts before them
    seen = times[times >= first["onset"].max() - 1e-9 * np.ptp(times)].min()  # no finer than the sampling
    opening = f"{names[0]} {verb}{' first,' if is_first else ''} {within} {genes.moment(seen)}"
    if not later:
        return f"{opening}.{rest}"
    then = "".join(f", then {each}" for each in names[2:])
    return f"{opening}; {names[1]} {'follow' if len(later[0]) > 1 else 'follows'}{then}.{rest}"


def cautions(regulons: Regulons, active: list[int]) -> list[Note]:
    notes = []
    if unsigned := [regulons.names[k] for k in active if not regulons.signed[k]]:
        whose = "any regulator" if len(unsigned) == len(active) else listing(unsigned)
        text = (
            f"The prior gives no signs for {whose}, so the direction is that of the targets, not of the protein: "
            "a repressor whose targets rise has become less active."
        )
        notes.append(Note("unsigned_prior", text, severity="warning"))
    return [*notes, Note("limits", LIMITS)]


def reasons(table: pd.DataFrame, edges: pd.DataFrame, genes: Responses, regulons: Regulons, alpha: float) -> dict:
    """For every regulator of the prior, why it is called or not. `table` has the columns of its evidence too."""
    likely = edges[edges["probability"] >= LIKELY].groupby(["source", "prior"]).size()
    found = {
        name: f"{name} was not tested: it has {count(size, 'measured target')}, and needs {FEWEST_TARGETS}."
        for name, size in regulons.too_few.items()
    }
    for row in table.itertuples():
        confirmed, proposed = (int(likely.get((row.regulator, listed), 0)) for listed in (True, False))
        found[row.regulator] = _active(row, genes, confirmed, proposed) if row.active else _inactive(row, alpha)
    return found


def _active(row: Any, genes: Responses, confirmed: int, proposed: int) -> str:
    subject, ending = ("Its activity", "s") if row.signed else ("They", "")
    onset = f", with an onset at {genes.moment(row.onset)}"
    if genes.period is not None:
        course = f"{subject} peak{ending} at {genes.moment(row.phase)} of each cycle"
    elif genes.versus is not None:
        level = f"{'is' if row.signed else 'are'} {'higher' if row.direction > 0 else 'lower'}"
        course = f"{subject} {level} in {genes.condition} than in {genes.versus}{onset}"
    else:
        course = f"{subject} {'rise' if row.direction > 0 else 'fall'}{ending}{onset}"
    sentences = [
        f"{row.regulator} is active (q = {row.q_value:.2g}): its {row.targets:,} measured targets move together more "
        f"than other genes do. {course}.",
        f"Its sure or likely targets are {confirmed:,} of those, and {count(proposed, 'gene')} that the prior lacks.",
    ]
    if pd.isna(row.transcript_responds):
        sentences.append("It has no measured transcript, as a complex has none.")
    else:
        own = (
            "responds too" if row.transcript_responds else "shows no significant change, so only its targets reveal it"
        )
        sentences.append(f"Its own transcript {own}.")
    if row.overlap >= row.targets / 4:
        sentences.append(f"It shares {row.overlap:,} of its targets with {row.nearest}, which is active too.")
    return " ".join(sentences)


def _inactive(row: Any, alpha: float) -> str:
    opening, targets = f"{row.regulator} is not called:", f"its {row.targets:,} measured targets"
    if row.own_q > alpha:
        return f"{opening} {targets} move together no more than other genes do (q = {row.own_q:.2g})."
    if row.samples_q > alpha and row.overlap < row.targets / 4:
        return (
            f"{opening} {targets} move together, but by no more than the replicates differ (q = {row.samples_q:.2g})."
        )
    together = f"{opening} {targets} do move together (q = {row.own_q:.2g})"
    if row.overlap >= row.targets / 4:
        return (
            f"{together}, but {row.nearest} explains them better. It lists {row.overlap:,} of them too, and the rest "
            "do not stand out. Both may be active."
        )
    most = f" It shares most with {row.nearest}: {count(row.overlap, 'target')}." if row.overlap else ""
    return f"{together}, but too little once the targets of stronger regulators are left out.{most}"
