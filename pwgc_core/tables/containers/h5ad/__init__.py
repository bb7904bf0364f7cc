"""AnnData's .h5ad: a row for each time and sample, the mean of its cells, after the columns of ``obs``."""

import io
from dataclasses import replace
from typing import Any

import numpy as np

from pwgc_core.errors import InputError
from pwgc_core.notes import ANY, Note, Remedy
from pwgc_core.tables.containers.arrays import as_steps, matrix_rows
from pwgc_core.tables.containers.container import Container, choose_sheet
from pwgc_core.tables.containers.grid import Grid, build_grid
from pwgc_core.tables.containers.h5ad.cells import group_cells, obs_roles, shared_by_groups
from pwgc_core.tables.containers.h5ad.storage import group_means, read_frame, refuse_links, shape_of
from pwgc_core.tables.containers.limits import check_size
from pwgc_core.tables.containers.source import reporting_damage
from pwgc_core.tables.options import Options, Reading, quoted
from pwgc_core.text import count, listing

_INDEX = "obs_names"


@reporting_damage("The HDF5 file is damaged or cut short. Download or save it again.")
def _read(raw: bytes, options: Options, reading: Reading) -> Grid:
    import h5py

    reading.form = "AnnData"
    with h5py.File(io.BytesIO(raw), "r") as file:
        refuse_links(file)
        return _table(file, options, reading)


H5AD = Container("AnnData's .h5ad", lambda raw: raw.startswith(b"\x89HDF"), _read, has_sheets=True)


def _table(file: Any, options: Options, reading: Reading) -> Grid:
    paths = {name: path for name, path in (("X", "X"), ("raw", "raw/X")) if path in file}
    paths |= {f"layers/{name}" if name in paths else name: f"layers/{name}" for name in file.get("layers", ())}
    matrices = {name: file[path] for name, path in paths.items()}
    matrices = {name: each for name, each in matrices.items() if hasattr(each, "keys") or each.shape}
    if "obs" not in file or "var" not in file or not matrices:
        raise InputError(
            "The file is HDF5, but holds no AnnData matrix: it may be .loom, or from 10x Genomics or kallisto. "
            "Save it as .h5ad with Scanpy or, from kallisto, use abundance.tsv.",
            code="not_a_table",
        )
    chosen = choose_sheet(list(matrices), lambda: next(iter(matrices)), options.sheet, reading, "matrix")
    genes, about_genes, _ = read_frame(file["raw/var" if paths[chosen] == "raw/X" else "var"])
    names, columns, orders = read_frame(file["obs"])
    if shape_of(matrices[chosen]) != (len(names), len(genes)) or not (names and genes):
        raise InputError("The matrix is empty, or does not fit obs and var. Save the file again.", code="damaged_file")
    obs = {_INDEX: names} | columns
    # With these, the app can offer the columns even if no time is found.
    reading.header = list(obs)
    reading.preview = [[cells[row] for cells in obs.values()] for row in range(min(len(names), 8))]
    reading.naming.own = {"var_names": genes} | about_genes
    roles = obs_roles(obs, orders, options)
    obs |= {name: as_steps(obs[name], orders[name], reading.notes) for name in orders if roles.get(name) == "time"}
    groups = group_cells(obs, orders, roles)
    sizes = np.bincount(groups[groups >= 0])
    if not len(sizes):
        remedy = Remedy("Give another column of obs the role “time”", roles=ANY)
        raise InputError("No cell has a time.", remedy, code="no_times")
    check_size(len(sizes), len(genes), len(sizes) * len(genes))
    if sizes.max() > 1:
        each = " to ".join(dict.fromkeys([f"{sizes.min():,}", f"{sizes.max():,}"]))
        text = (
            f"Averaged {count(int(sizes.sum()), 'cell')} by {listing([quoted(name) for name in roles])}, "
            f"into {count(len(sizes), 'sample')} of {each} cells."
        )
        reading.notes.append(Note("cells_averaged", text, Remedy("The columns' roles decide the groups", roles=ANY)))
    elif "sample" not in roles.values():
        roles[_INDEX] = "sample"
    if untimed := len(names) - int(sizes.sum()):
        reading.notes.append(Note("cells_left_out", f"Left out {count(untimed, 'cell')} with no time."))
    described = [shared_by_groups(cells, groups) for cells in obs.values()]
    header = [f"{name} (obs)" if name in genes else name for name in obs]
    rows = matrix_rows([*header, *genes], described, group_means(matrices[chosen], groups))
    grid = build_grid(rows, "", options.missing)
    return replace(grid, roles=(*(roles.get(name, "ignore") for name in obs), *["data"] * len(genes)))
