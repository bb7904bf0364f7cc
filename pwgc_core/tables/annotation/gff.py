"""GTF and GFF3, read line by line: a mammal's unpacks to gigabytes, of which little is needed."""

import gzip
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from itertools import islice
from typing import Any
from urllib.parse import unquote

from pwgc_core.errors import InputError
from pwgc_core.tables.containers.source import reporting_damage
from pwgc_core.tables.options import Source

# Our column, and the attributes that may fill it, the best first.
_ATTRIBUTES = {
    "gene_id": ("gene_id", "ID"),
    "gene_name": ("gene_name", "gene_symbol", "symbol", "gene", "Name"),
    "locus_tag": ("locus_tag",),
    "transcript_id": ("transcript_id",),
    "GeneID": ("GeneID",),
    "aliases": ("Alias", "gene_synonym"),
    "description": ("description", "display", "Note", "product"),
}
_FEATURE = re.compile(rb"[^\t]+\t[^\t]*\t[^\t]+\t\d+\t\d+\t[^\t]+\t[-+.?]\t[012.]\t.*[= ]")
_GTF_ATTRIBUTE = re.compile(r'(\w+) +(?:"([^"]*)"|([^\s;]+))')
_PARTS = re.compile(rb"(?i)exon|cds|.*codon|.*utr.*|intron|.*region|chromosome|.*match|selenocysteine")
_KIND_PREFIX = re.compile(r"^(gene|transcript|rna)[:-]", re.IGNORECASE)
_LONGEST_LINE = 2**20


def is_gff(lines: Iterable[bytes]) -> bool:
    """Whether the first line that is no comment describes a feature."""
    content = (line for line in lines if line.strip() and not line.startswith((b"#", b"track", b"browser")))
    return bool(_FEATURE.match(next(content, b"")))


def first_lines(source: Source) -> list[bytes]:
    """Enough of a plain or gzipped file to tell its kind; none if it is damaged, as the table reader will say."""
    with suppress(InputError), open_lines(source) as lines:
        return [line[:20_000] for line in islice(lines, 5000)]
    return []


def gff_rows(lines: Iterable[bytes]) -> list[list[str]]:
    """A header, and a row for each gene and transcript. A transcript takes from its gene what it does not say."""
    genes: dict[str, dict[str, str]] = {}
    rows: dict[tuple[str, ...], None] = {}
    is_part, has_genes = cache(_PARTS.fullmatch), False
    for line in lines:
        if line.startswith(b"##FASTA"):
            break
        cells = line.split(b"\t", 8)
        if len(cells) < 9 or line.startswith(b"#"):
            continue
        if is_part(cells[2]) and (has_genes or cells[2] not in (b"exon", b"CDS")):
            continue  # only some GTFs consist of exons alone
        has_genes |= not is_part(cells[2])
        said = _attributes(cells[8].decode(errors="replace").strip())
        if "Parent" in said:
            said["transcript_id"] = said.get("transcript_id") or said.pop("ID", "")
            said = {"gene_id": said["Parent"], "Name": ""} | {k: v for k, v in said.items() if k not in ("ID", "Name")}
        own = {column: next(filter(None, map(said.get, keys)), "") for column, keys in _ATTRIBUTES.items()}
        gene = genes.setdefault(said.get("Parent") or said.get("ID") or own["gene_id"], own)
        row = {column: gene[column] or own[column] for column in own} | {"transcript_id": own["transcript_id"]}
        rows[tuple(_KIND_PREFIX.sub("", cell) for cell in row.values())] = None
    return [list(_ATTRIBUTES), *map(list, rows)]


def _attributes(text: str) -> dict[str, str]:
    if re.match(r"[^\s=;]+=", text):
        pairs = [(key.strip(), unquote(value)) for key, _, value in (part.partition("=") for part in text.split(";"))]
    else:
        pairs = [(key, in_quotes or bare) for key, in_quotes, bare in _GTF_ATTRIBUTE.findall(text)]
    said = dict(reversed(pairs))
    if synonyms := [value for key, value in pairs if key == "gene_synonym"]:
        said["gene_synonym"] = ",".join(synonyms)
    if entrez := re.search(r"GeneID:(\d+)", text):
        said["GeneID"] = entrez[1]
    return said


@contextmanager
def open_lines(source: Any) -> Iterator[Iterator[bytes]]:
    """No lines if `source` cannot be read twice, as it must be when it turns out to be a table."""
    with reporting_damage(), ExitStack() as stack:
        if isinstance(source, str | os.PathLike) and os.path.isfile(source) and os.access(source, os.R_OK):
            source = stack.enter_context(open(source, "rb"))
        if not getattr(source, "seekable", bool)() or source.read(0) != b"":
            yield iter(())
            return
        source.seek(0)
        is_packed = source.read(2) == b"\x1f\x8b"
        source.seek(0)
        file = stack.enter_context(gzip.open(source)) if is_packed else source
        yield iter(lambda: file.readline(_LONGEST_LINE), b"")
