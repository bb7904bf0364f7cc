"""Among the files of an archive or a folder, pick those with the measurements."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import PurePosixPath

from pwgc_core.errors import InputError
from pwgc_core.notes import Note
from pwgc_core.tables.headings import measure_rank
from pwgc_core.tables.options import quoted
from pwgc_core.text import count, listing

# The endings of what pipelines write beside their logs, best first: genes before transcripts.
_RESULTS = (
    *("quant.genes.sf", "quant.sf", "abundance.tsv", "genes.results", "isoforms.results"),
    *("readspergene.out.tab", "genes.fpkm_tracking", "proteingroups.txt"),
)
_SHEET = (
    r"(.*[^a-z])?(sample[ _-]?(sheet|info|table)|meta_?data|col_?data|p(heno)?_?data|sdrf|sraruntable)([^a-z].*)?"
    r"|(samples|e?design|targets|pheno)\.\w+"
)
_NO_MEASUREMENTS = re.compile(
    r"(.*[^a-z])?(readme|licen[cs]e|md5(sums?)?|checksums?|file_?list|annotations?|idf)([^a-z].*)?"
    rf"|{_SHEET}|(summary|notes)\.\w+|gpl\d+.*"
    r"|.*\.(log|out|err|summary|json|ya?ml|xml|rels|html?|md|pdf|docx?|png|jpe?g|tiff?|svg|sh|py|r|gtf|gff3?|gmt)"
)
_RAW = re.compile(
    r".*\.(cel|chp|idat|gpr|bam|sam|cram|bai|fastq|fq|fa|fasta|bw|bigwig|wig|bed|bedgraph|narrowpeak|raw|mzml|h5|mtx)"
)


def select_files(paths: Sequence[str], notes: list[str]) -> list[str]:
    """Files of one kind, in the order of their names' numbers. A note names the rest."""
    if {"analysis.json", "values.f64"} <= set(paths):
        raise InputError(
            "The file is a saved analysis, not a table. Reopen it in the app, or with load_analysis.",
            code="saved_analysis",
        )
    if len(paths) == 1:
        return list(paths)
    names = {path: _plain_name(path) for path in paths}
    chosen = _results(names) or _largest_family(names)
    if rest := [quoted(path) for path in sorted(set(paths) - set(chosen))]:
        text = f"Read {count(len(chosen), 'file')} such as {quoted(min(chosen))}, and left out {listing(rest, 3)}."
        notes.append(Note("files_left_out", text))
    return sorted(chosen, key=by_numbers)


def could_be_a_sheet(path: str) -> bool:
    """Whether a file is named as sample sheets are."""
    return bool(re.fullmatch(_SHEET, _plain_name(path)))


def _plain_name(path: str) -> str:
    return re.sub(r"\.(gz|bz2|xz)$", "", PurePosixPath(path).name.lower())


def by_numbers(name: str) -> str:
    """A key that sorts 2h before 10h."""
    return re.sub(r"\d+", lambda number: number[0].zfill(20), name)


def told_apart(paths: Sequence[str]) -> list[str]:
    """The files' names, with the folders that differ if the names alone do not, as with each sample's quant.sf."""
    parts = [PurePosixPath(path).parts or ("",) for path in paths]
    if len({each[-1] for each in parts}) == len(set(parts)):
        return [each[-1] for each in parts]
    shared = set.intersection(*(set(each[:-1]) for each in parts))
    return ["/".join([*(folder for folder in each[:-1] if folder not in shared), each[-1]]) for each in parts]


def _results(names: dict[str, str]) -> list[str]:
    return max(([path for path in names if names[path].endswith(ending)] for ending in _RESULTS), key=len)


def _largest_family(names: dict[str, str]) -> list[str]:
    if any(name.endswith("matrix.mtx") for name in names.values()):
        raise InputError(
            "These are sparse matrices of single cells, as 10x Genomics writes them. Join them in Scanpy or "
            "Seurat, and save an .h5ad file in which each cell has its time.",
            code="not_a_table",
        )
    tables = {path: n for path, n in names.items() if not _NO_MEASUREMENTS.fullmatch(n) and not _RAW.fullmatch(n)}
    if not tables:
        if raw := [path for path, name in names.items() if _RAW.fullmatch(name)]:
            raise InputError(
                f"Files such as {quoted(raw[0])} hold raw data, not a value for each gene. Use a table of "
                "processed values: on GEO, the “Series Matrix File” or a supplementary table of counts.",
                code="not_a_table",
            )
        held = f", only {listing([quoted(path) for path in names], 3)}" if names else ""
        raise InputError(
            f"There is no table in it{held}. Save the table as .xlsx or CSV, and use that.", code="not_a_table"
        )
    accessions = Counter(found[0] for name in tables.values() if (found := re.match(r"gsm\d+", name)))
    has_several_each = max(accessions.values(), default=1) > 1
    parts = {path: _last_word_and_ending(name) for path, name in tables.items()}
    words = {word for word, _ in parts.values()}
    kinds = {word for word in words if measure_rank(word) is not None or word in ("genes", "isoforms", "transcripts")}
    kinds = words if has_several_each else kinds if len(kinds) > 1 else set()  # alone, "norm" may be a condition
    families = defaultdict(list)
    for path, (word, ending) in parts.items():
        families[word if word in kinds else "", ending].append(path)

    def merit(family: tuple[str, str]) -> tuple[int, int]:
        rank = measure_rank(family[0])
        return -len(families[family]), (99 - ("gene" in family[0]) if rank is None else rank)

    return families[min(sorted(families), key=merit)]


def _last_word_and_ending(name: str) -> tuple[str, str]:
    """Of wt_2h_tpm.txt, "tpm" and "txt". The 5h of wt_0.5h is no ending."""
    stem, dot, ending = name.rpartition(".")
    return re.split(r"[_.-]", stem)[-1], ending if dot and not re.search(r"^\d|\d\d", ending) else ""
