"""How AnnData stores its tables and matrices in HDF5."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pwgc_core.errors import InputError
from pwgc_core.tables.containers.arrays import as_texts
from pwgc_core.tables.containers.limits import check_size, check_unpacked_size
from pwgc_core.tables.containers.selection import by_numbers

Columns = dict[str, list[str]]

_BLOCK = 2**22  # values read at a time


def refuse_links(file: Any) -> None:
    """HDF5 can point into other files of this machine, which an upload must not."""
    import h5py

    def points_outside(name: str, link: Any) -> bool | None:
        if isinstance(link, h5py.HardLink):
            found = file[name]
            return (isinstance(found, h5py.Dataset) and bool(found.is_virtual or found.external)) or None
        return isinstance(link, h5py.ExternalLink) or None

    if file.visititems_links(points_outside):
        raise InputError(
            "The file refers to data in other files. Save it whole with adata.write_h5ad(), and use that.",
            code="not_a_table",
        )


def read_frame(stored: Any) -> tuple[list[str], Columns, Columns]:
    """The row names and the columns of ``obs`` or ``var`` as text, and the categories that have an order."""
    if not hasattr(stored, "keys"):
        raise InputError(
            "The file was written by a very old AnnData. Save it again in Python: "
            'anndata.read_h5ad("old.h5ad").write_h5ad("new.h5ad")',
            code="not_a_table",
        )
    index = _cells(stored[_text(stored.attrs["_index"])])
    names = [_text(name) for name in stored.attrs.get("column-order", ())]
    check_size(len(index), len(names), len(index) * len(names))
    columns, orders = {}, {}
    for name, column in ((name, stored[name]) for name in names):
        if "categories" in column.attrs:  # AnnData 0.7
            codes, categories = column, stored[column.attrs["categories"]]
        elif hasattr(column, "keys") and "codes" in column:
            codes, categories = column["codes"], column["categories"]
        else:
            columns[name] = _cells(column)
            continue
        levels = _cells(categories)
        columns[name] = np.array([*levels, ""], object)[_whole(codes)].tolist()  # the code -1 is a missing value
        is_sorted = levels in (sorted(levels), sorted(levels, key=by_numbers))  # as pandas and AnnData leave them
        if column.attrs.get("ordered") or categories.attrs.get("ordered") or not is_sorted:
            orders[name] = levels
    return index, columns, orders


def _text(value: Any) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def _whole(array: Any) -> np.ndarray:
    check_size(array.size, 0, 0)
    check_unpacked_size(array.nbytes)
    return np.asarray(array[()])


def _cells(stored: Any) -> list[str]:
    """A missing value is empty."""
    if hasattr(stored, "keys"):
        return np.where(_whole(stored["mask"]), "", _cells(stored["values"])).tolist()
    values = _whole(stored)
    if values.dtype.kind == "f" and values.itemsize < 8:
        values = values.astype(str).astype(float)  # 0.1, and not 0.10000000149
    if values.dtype.kind in "fiu":
        return ["" if text == "NA" else text for text in as_texts(values)]
    return [_text(value) for value in values.tolist()]


def shape_of(matrix: Any) -> tuple[int, ...]:
    return tuple(map(int, matrix.attrs["shape"] if hasattr(matrix, "keys") else matrix.shape))


def group_means(matrix: Any, groups: np.ndarray) -> np.ndarray:
    """The mean of each group of rows, gaps aside. Rows of group -1 are left out. The matrix is never held whole."""
    from scipy import sparse

    kept = np.flatnonzero(groups >= 0)
    members = sparse.csc_array((np.ones(len(kept)), (groups[kept], kept)), (groups.max() + 1, len(groups)))
    sums = np.zeros((members.shape[0], shape_of(matrix)[1]))
    counts = sums + np.bincount(groups[kept])[:, None]
    for rows, columns, block in _blocks(matrix):
        values = block.data if sparse.issparse(block) else block
        if (gaps := np.isnan(values)).any():
            whole = np.nan_to_num(values, posinf=np.inf, neginf=-np.inf)
            values[...] = gaps
            counts[:, columns] -= members[:, rows] @ block
            values[...] = whole
        sums[:, columns] += members[:, rows] @ block
    return np.divide(sums, counts, out=np.full_like(sums, np.nan), where=counts > 0)


def _blocks(matrix: Any) -> Iterator[tuple[slice, slice, Any]]:
    """Parts of a dense, CSR or CSC matrix: their rows, their columns and their values."""
    from scipy import sparse

    height, width = shape_of(matrix)
    if not hasattr(matrix, "keys"):
        check_unpacked_size(matrix.nbytes)
        step = max(1, _BLOCK // width)
        for start in range(0, height, step):
            yield slice(start, start + step), slice(None), matrix[start : start + step].astype(float)
        return
    by_rows = _text(matrix.attrs.get("encoding-type", "")).startswith("csr")
    pointers = _whole(matrix["indptr"]).astype(np.int64)
    check_unpacked_size(matrix["data"].nbytes + matrix["indices"].nbytes)
    start = 0
    while start < len(pointers) - 1:
        stop = max(start + 1, int(np.searchsorted(pointers, pointers[start] + _BLOCK, "right")) - 1)
        part = slice(pointers[start], pointers[stop])
        arrays = matrix["data"][part].astype(float), matrix["indices"][part], pointers[start : stop + 1] - part.start
        block = sparse.csr_array(arrays, (stop - start, width if by_rows else height))
        block.check_format(full_check=True)  # SciPy trusts the indices
        yield (slice(start, stop), slice(None), block) if by_rows else (slice(None), slice(start, stop), block.T)
        start = stop
