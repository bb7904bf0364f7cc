"""Gene sets, from a GMT file."""

import re
from collections.abc import Sequence

from pwgc_core.errors import InputError
from pwgc_core.notes import ANY, Remedy
from pwgc_core.tables.containers import load
from pwgc_core.tables.containers.encoding import as_utf8
from pwgc_core.tables.names import made_unique, parse_names
from pwgc_core.tables.options import Source
from pwgc_core.text import listing

_WEIGHT = re.compile(r", ?[-+]?[\d.]*\d\.?([eE][-+]?\d+)?$")


def read_gene_sets(source: Source, names: Sequence[str]) -> dict[str, list[str]]:
    """Each set's members among `names`, found as in a list of regulators. Sets with none are left out."""
    sets = gmt_sets(source)
    if not sets:
        raise InputError(
            "The file of gene sets is not in GMT form. Give a line for each set: "
            "its name, a description, and then its genes, all parted by tabs.",
            code="gene_sets",
        )
    theirs = list(dict.fromkeys(member for members in sets.values() for member in members))
    meaning = parse_names(theirs, names).meaning
    found = {title: [name for member in members for name in meaning.get(member, ())] for title, members in sets.items()}
    if not any(found.values()):
        raise InputError(
            f"No gene of the sets is in the data. They name {listing(theirs, 3)}, and the data {listing(names, 3)}.",
            Remedy("Choose sets for this organism, or add an annotation that joins the two", annotation=ANY),
            code="gene_sets",
        )
    return {title: list(dict.fromkeys(members)) for title, members in found.items() if members}


def gmt_sets(source: Source) -> dict[str, list[str]]:
    """The sets as the file spells them. Enrichr adds a weight to each gene, after a comma."""
    lines = as_utf8(load(source).raw, None, []).decode().split("\n")
    rows = [cells for line in lines if len(cells := line.split("\t")) > 2 and not line.startswith("#")]
    titles = made_unique([row[0].strip() for row in rows])
    members = [[_WEIGHT.sub("", cell.strip()) for cell in row[2:] if cell.strip()] for row in rows]
    return dict(zip(titles, members, strict=True))
