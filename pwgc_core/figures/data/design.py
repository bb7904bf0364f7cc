"""A reading of a table as a small grid: a row for each series, a column for each time, a square for each sample."""

from html import escape

import numpy as np

from pwgc_core.dataset import Dataset
from pwgc_core.figures.style import shorten
from pwgc_core.text import count, listing

_MOST_SERIES, _MOST_TIMES, _MOST_LABELS, _MOST_LEFT_OUT = 6, 48, 8, 48
_STYLE = """<style>
.pwgc-design { font-size: 0.75rem; line-height: 1.15rem; }
.pwgc-design .grid { display: grid; gap: 0 1px; align-items: center; }
.pwgc-design .name { padding-right: 0.4rem; white-space: nowrap; }
.pwgc-design .time { display: flex; justify-content: center; white-space: nowrap; }
.pwgc-design i { display: block; height: 0.9rem; border-radius: 2px; background: #1479C4; }
.pwgc-design i.none { background: #7A808822; }
.pwgc-design i.out { display: inline-block; width: 0.55rem; height: 0.55rem; margin-left: 2px; background: #E69F00; }
.pwgc-design p { font-size: inherit; margin: 0.3rem 0 0; }
</style>"""


def design_html(data: Dataset, left_out: int = 0) -> str:
    """The first series and times of `data`, its genes, and how many samples the reading leaves out."""
    every = np.unique(np.concatenate(data.times))
    times = every[:_MOST_TIMES]
    stride = -(-len(times) // _MOST_LABELS)
    cells = [f'<span class="name">time{f" ({escape(data.time_unit)})" * bool(data.time_unit)}</span>']
    cells += [f'<span class="time">{f"{time:g}" * (n % stride == 0)}</span>' for n, time in enumerate(times)]
    for label, own in list(zip(data.labels, data.times, strict=True))[:_MOST_SERIES]:
        cells.append(f'<span class="name">{escape(shorten(label, 16))}</span>')
        cells += ["<i></i>" if is_there else '<i class="none"></i>' for is_there in np.isin(times, own)]
    more_series, more_times = len(data.labels) - _MOST_SERIES, len(every) - _MOST_TIMES
    unseen = [f"{more_series:,} more series"] * (more_series > 0) + [count(more_times, "later time")] * (more_times > 0)
    lines = [f"… and {listing(unseen)}"] if unseen else []
    if left_out:
        lines.append(f"{count(left_out, 'sample')} left out " + '<i class="out"></i>' * min(left_out, _MOST_LEFT_OUT))
    lines.append(escape(f"Genes: {listing([shorten(name, 16) for name in data.names], 3)}"))
    columns = f"grid-template-columns: max-content repeat({len(times)}, minmax(0, 2.2rem))"
    grid = f'<div class="grid" style="{columns}" role="img" aria-label="{data.describe("gene")}">{"".join(cells)}</div>'
    return f'{_STYLE}<div class="pwgc-design">{grid}{"".join(f"<p>{line}</p>" for line in lines)}</div>'
