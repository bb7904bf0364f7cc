"""Leave a long table with a few plain columns to pyarrow, and look at each of its distinct labels once."""

import codecs
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np

from pwgc_core.runtime.parallel import thread_count
from pwgc_core.tables.containers.grid import Grid, Kind, classify, trimmed
from pwgc_core.tables.options import DELIMITERS

LEAST_LINES, _MOST_COLUMNS = 50_000, 12


def read_columns(text: bytes, delimiter: str, lines: int, missing: Sequence[str]) -> Grid | None:
    """The grid, held by column. None unless the text is long and narrow, with equally wide lines and no quotes."""
    symbol = DELIMITERS[delimiter]
    names = list(map(str, range(text.count(symbol.encode(), 0, text.find(b"\n")) + 1)))
    if lines < LEAST_LINES or not 1 < len(names) <= _MOST_COLUMNS or symbol == " ":
        return None
    # Quotes, code fences and Excel's "sep=" line need our own splitting; pyarrow would drop a second byte-order mark.
    if b'"' in text or b"`" in text or text.startswith((b"sep=", codecs.BOM_UTF8)):
        return None
    import pyarrow as pa
    from pyarrow import csv

    try:
        table = csv.read_csv(
            pa.BufferReader(text),
            csv.ReadOptions(column_names=names),
            csv.ParseOptions(delimiter=symbol, quote_char=False, ignore_empty_lines=False),
            csv.ConvertOptions(check_utf8=False, column_types=dict.fromkeys(names, pa.large_string())),
        )
    except pa.ArrowInvalid:
        return None
    with ThreadPoolExecutor(thread_count()) as threads:
        chunks, kinds, encoded = zip(*threads.map(partial(_inspect, missing=missing), table.columns), strict=True)
    cells = pa.concat_arrays([*(chunk for column in chunks for chunk in column), pa.array([""], pa.large_string())])
    starts = np.flatnonzero(np.logical_or.reduce([each != Kind.EMPTY for each in kinds])).astype(np.int32)
    return Grid(
        cells,
        np.concatenate([*kinds, np.zeros(1, np.uint8)]),
        starts,
        widths=np.full(len(starts), len(names), np.int32),
        lines=starts + 1,
        delimiter=delimiter,
        step=table.num_rows,
        encoded=dict(enumerate(encoded)),
    )


def _inspect(column: Any, missing: Sequence[str]) -> tuple[list[Any], np.ndarray, Any]:
    """Its trimmed cells in pieces, their kinds and, unless they are measurements, their dictionary array."""
    import pyarrow as pa

    chunks = list(map(trimmed, column.chunks))
    if (classify(chunks[0][:1000], missing) > Kind.WHOLE).mean() > 0.5:
        return chunks, np.concatenate([classify(chunk, missing) for chunk in chunks]), None
    encoded = pa.chunked_array(chunks).dictionary_encode().combine_chunks()
    return chunks, classify(encoded.dictionary, missing).take(encoded.indices.to_numpy()), encoded
