"""The file that an RNA-seq pipeline writes for each sample."""

import re
from dataclasses import replace

from pwgc_core.tables.containers.grid import Grid, Kind
from pwgc_core.tables.formats.frame import Frame, chosen_as_data, fixed_roles
from pwgc_core.tables.options import Options

# For each program, headings that tell it: that of the names, that of the values, and others.
_HEADINGS = {
    "Salmon": ("Name", "TPM", "NumReads"),
    "kallisto": ("target_id", "tpm", "est_counts"),
    "RSEM genes": ("gene_id", "TPM", "transcript_id(s)", "expected_count"),
    "RSEM isoforms": ("transcript_id", "TPM", "IsoPct"),
    "StringTie": ("Gene ID", "TPM", "Coverage", "FPKM"),
    "STAR (GDC)": ("gene_id", "tpm_unstranded", "stranded_first"),
    "STAR": ("#gene", "unstranded", "stranded_first"),
    "Cufflinks": ("tracking_id", "FPKM", "FPKM_conf_lo"),
}
_STAR = ["gene", "unstranded", "forward", "reverse"]
_SCALES = {"levels": r"(?i)(tpm|fpkm).*", "counts": r"NumReads|(\w+_)?counts?|\w*stranded\w*|forward|reverse"}
_BY_LOCUS = {"StringTie": ("Reference", "Start"), "Cufflinks": ("locus",)}  # a gene may have a row for each


def read(grid: Grid, first: list[str], options: Options) -> Frame | None:
    if grid.width > 20 or len(grid) < 2:
        return None
    grid = grid.select(slice(first[0].startswith("# gene-model"), None))
    header = grid.row(0)
    are_stacked = len(set(first)) < 0.75 * len(first)  # a long table made of many such files, as sleuth writes it
    for program, headings in _HEADINGS.items():
        if header[0] == headings[0] and set(headings) <= set(header) and header.count(headings[1]) == 1:
            if are_stacked or (program == "Salmon" and grid.width > 5):
                return None
            data = chosen_as_data(header, options) or [header.index(headings[1])]
            if loci := [grid.column(header.index(name)) for name in _BY_LOCUS.get(program, ()) if name in header]:
                return replace(_frame(_loci_in_order(grid, loci), program, header, data), duplicates="sum")
            return _frame(grid, program, header, data)
    if first[0] == "n_unmapped" and grid.width == len(_STAR):
        return _frame(grid.under(_STAR), "STAR", _STAR, chosen_as_data(_STAR, options) or [1])
    numeric = (grid.kinds[0, 1:] >= Kind.WHOLE).tolist()
    counters = {cell.lstrip("_") for cell in grid.select(slice(-5, None)).column(0)}
    if numeric in ([True], [False, True]) and "no_feature" in counters:
        header = ["gene", "count"] if len(numeric) == 1 else ["gene", "symbol", "count"]
        return _frame(grid.under(header), "HTSeq", header, [len(numeric)])
    return None


def _loci_in_order(grid: Grid, loci: list[list[str]]) -> Grid:
    """Files list a gene's loci in any order. Kept apart, they must be the same "gene (2)" in each."""
    names = grid.column(0)
    place = {name: row for row, name in enumerate(dict.fromkeys(names))}
    return grid.select(sorted(range(len(grid)), key=lambda row: (place[names[row]], [cells[row] for cells in loci])))


def _frame(grid: Grid, program: str, header: list[str], data: list[int]) -> Frame:
    form = f"{program} output ({', '.join(header[column] for column in data)})"
    scale = next((scale for scale in _SCALES if all(re.fullmatch(_SCALES[scale], header[at]) for at in data)), "")
    return Frame(grid, form, fixed_roles(grid.width, 0, data), scale=scale)
