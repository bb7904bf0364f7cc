"""Sample names that are the names of files."""

import re
from collections.abc import Sequence

_FILE_ENDING = re.compile(
    r"(?i)(\.(bam|sam|cram|cel|fastq|fq|txt|tsv|csv|tab|counts?|sf|gpr|raw|gz|(genes|isoforms)\.results))+$"
)
# As readr, Illumina and STAR leave them.
_MACHINE_ENDING = re.compile(r"\.\.\.\d+$|_S\d+(_L\d{3})?_R[12]_001.*|_?(Aligned\.|ReadsPerGene).*")


def file_stems(labels: Sequence[str]) -> list[str]:
    """Labels that are files' paths, without endings, and without folders unless those tell them apart."""
    stems = [_FILE_ENDING.sub("", label) for label in labels]
    paths = [re.split(r"[/\\]", stem) if stem != label else [stem] for stem, label in zip(stems, labels, strict=True)]
    for path in paths:
        path[-1] = _MACHINE_ENDING.sub("", path[-1])
    if len({path[-1] for path in paths}) == len({tuple(path) for path in paths}):
        return [path[-1] for path in paths]
    shared = set.intersection(*map(set, paths))
    return [" ".join(part for part in path if part not in shared) for path in paths]
