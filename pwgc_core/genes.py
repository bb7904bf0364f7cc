"""What is known about a gene besides its name, and finding a gene by any of that."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property


@dataclass(frozen=True, slots=True)
class Gene:
    """One variable's entry in an annotation.

    Attributes:
        id: Its name in the data file; several, joined by ``|``, if rows were merged.
        symbol: Empty if it has none. A probe that measures several genes has ``"A/B"``.
        other_ids, aliases: Further names.
        ambiguous: Those further names that the annotation also gives to another gene, measured or not.
    """

    id: str
    symbol: str = ""
    description: str = ""
    other_ids: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()
    ambiguous: tuple[str, ...] = ()


class Names(list[str]):
    """The names of annotated data. They carry the annotation, so that whatever matches names finds IDs too."""

    def __init__(self, names: Iterable[str], annotation: Mapping[str, Gene]) -> None:
        super().__init__(names)
        self.annotation = annotation

    @cached_property
    def synonyms(self) -> "Synonyms":
        return Synonyms({name: self.annotation[name] for name in self if name in self.annotation})


class Synonyms:
    """Names by symbol, ID or alias, whatever the case. An ambiguous one finds nothing."""

    def __init__(self, genes: Mapping[str, Gene]) -> None:
        symbols, ids, others, aliases, doubtful = (defaultdict[str, list[str]](list) for _ in range(5))
        for name, gene in genes.items():
            for table, keys in (
                (symbols, [gene.symbol] if gene.symbol else []),
                (ids, {spelling for own in gene.id.split("|") for spelling in (own, unversioned(own))}),
                (others, set(gene.other_ids) - set(gene.ambiguous)),
                (aliases, set(gene.aliases) - set(gene.ambiguous)),
                (doubtful, gene.ambiguous),
            ):
                for key in {key.casefold() for key in keys}:
                    table[key].append(name)
        self._genes, self._symbols = genes, symbols
        self.found: dict[str, list[str]] = {**aliases, **others, **ids, **symbols}
        self.aliases = aliases.keys() - others.keys() - ids.keys() - symbols.keys()
        self.ambiguous = {key: names for key, names in doubtful.items() if key not in self.found}

    def get(self, text: str) -> list[str]:
        """The variables that `text` stands for. A symbol stands for all of its probes."""
        key = text.casefold()
        return self.found.get(key) or self.found.get(unversioned(key), [])

    def repeats(self, name: str) -> list[str]:
        """The variables whose symbol is exactly `name`."""
        return [other for other in self._symbols.get(name.casefold(), ()) if self._genes[other].symbol == name]


def synonyms_of(names: Sequence[str]) -> Synonyms:
    """Those that `names` carry; none for a plain list."""
    return names.synonyms if isinstance(names, Names) else Synonyms({})


def unversioned(identifier: str) -> str:
    """``ENSG00000141510.17`` without its version. In ``AT1G01010.1`` or ``Y74C9A.2`` the number is part of the name."""
    stem, dot, version = identifier.partition(".")
    is_accession = stem[:3].upper() in ("ENS", "NM_", "NR_", "NP_", "XM_", "XR_", "XP_")
    return stem if dot and is_accession and version.isdecimal() else identifier
