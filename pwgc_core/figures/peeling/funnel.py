"""Where the true edges went, as `player_assets/funnel.js` draws it on the Peeling and Network pages."""

from typing import Any

from pwgc_core.scoring.comparison import Comparison

_MOST_LISTED = 300


def funnel_data(comparison: Comparison, gene: str | None = None) -> dict[str, Any]:
    """Each stage's counts, and the pairs that it lost. Those with the `gene` come first."""
    stages = []
    for stage in comparison.funnel:
        pairs = [*((*pair, False) for pair in stage.lost), *((*pair, True) for pair in stage.regained)]
        stages.append(
            {
                "key": stage.key,
                "label": stage.passed_label,
                "why": stage.lost_label,
                "left": stage.left,
                "lost": len(stage.lost),
                "regained": len(stage.regained),
                "pairs": sorted(pairs, key=lambda pair: gene not in pair)[:_MOST_LISTED],
            }
        )
    return {"label": "In the known network", "true": comparison.true, "stages": stages}
