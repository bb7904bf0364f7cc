"""Precision-recall and ROC curves for print."""

import numpy as np

from pwgc_core.errors import InputError
from pwgc_core.figures.print.canvas import FAINT, Page
from pwgc_core.figures.style import SERIES_COLOURS
from pwgc_core.scoring.comparison import Comparison


def draw_curves(comparison: Comparison) -> Page:
    curves, met = comparison.curves, comparison.confusion
    if curves is None:
        raise InputError(
            "There are no curves to draw: among the variables in use, the known network has no edge, or has "
            "them all. Give one that names these variables."
        )
    page = Page(660, 290)
    left, right = page.panel(0, 0, 290, 290), page.panel(370, 0, 290, 290)
    recall, precision = np.r_[0, curves.recall], np.r_[curves.precision[0], curves.precision]
    left.step(recall, precision, color=SERIES_COLOURS[0], label=f"Ranking, area {curves.aupr:#.2g}")
    left.plot((0, 1), (curves.chance,) * 2, "--", color=FAINT, linewidth=0.9, label=f"Chance, {curves.chance:.2g}")
    left.set(xlabel="Recall (share of known edges found)", ylabel="Precision (share of found edges that are known)")
    right.plot(curves.false_rate, curves.true_rate, color=SERIES_COLOURS[0], label=f"Ranking, area {curves.auroc:.2f}")
    right.plot((0, 1), (0, 1), "--", color=FAINT, linewidth=0.9, label="Chance, 0.5")
    right.set(xlabel="False positive rate", ylabel="True positive rate")
    if met.right + met.wrong:
        true = met.right + met.missed
        for axes, point in (
            (left, (met.right / true, 1 - met.fdp)),
            (right, (met.wrong / (met.pairs - true), met.right / true)),
        ):
            axes.plot(*point, "D", color=SERIES_COLOURS[1], markersize=5, clip_on=False, label="Network")
    spacing = {"columnspacing": 1, "handlelength": 1.4, "handletextpad": 0.4}
    for axes, title in ((left, "Precision-recall"), (right, "ROC")):
        axes.set(xlim=(-0.02, 1.02), ylim=(-0.02, 1.02))
        axes.set_title(title, size=10, weight="bold", pad=22)
        # Above the plot, where no curve can run through it.
        axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, borderaxespad=0, **spacing)
    return page
