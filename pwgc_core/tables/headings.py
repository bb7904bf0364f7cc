"""What the usual column headings mean."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

_UNIT = r"(s|secs?|seconds?|mins?|minutes?|h|hrs?|hours?|hp[ift]|d|days?|dp[ift]|wks?|weeks?|months?|years?)"
_NUMBERED = r"( ?(id|no|nr|num|number|name|index|label))?"
_THING = (
    r"(genes?|probes?( ?set)?|proteins?|transcripts?|features?|variables?|metabolites?|analytes?|compounds?"
    r"|targets?|orf|yorf|locus( tag)?|clone|mirna|otu|taxon|species|peptide|marker|gen|gène|node|reporter"
    r"|cytokine|chemokine|hormone|lipid|antibody|promoter|tf|parameter|key|assay|detector|molecule|readout)"
)
_MEANINGS = {  # the first that matches decides
    "unit": r"(.*time |unit time )?units?",
    "time": rf"((sampling|sample|elapsed|collection|harvest|incubation|circadian|zeitgeber|pseudo) ?)?"
    rf"(times?( ?(points?|stamp|step))?|zeit(punkt)?|temps|tiempo|tempo|tijd|时间|時間|date( ?time)?)( ?(in )?{_UNIT}"
    rf"| (after|post|since|of|elapsed|zt|ct|index|id|ch1)\b.*)?|(hours|days|minutes|weeks) (after|post)\b.*",
    # Some of these are genes too (T, Hr), so the cells have to agree.
    "maybe time": rf"(t|tp|zt|zeitgeber|ct|da[fgps]|age|step|frame|cycle|elapsed|stage|visit)( {_UNIT}| nr| no)?"
    rf"|{_UNIT}"
    r"|(?!retention|doubling|scan|run )(\D+ )?(time|timepoint|duration|days?|hours?|minutes?)( \D+)?|\D+ (h|hrs?)",
    "replicate": r"((bio(logical)?|tech(nical)?) ?)?(reps?|repl|replicates?|replica|replikat|replication"
    r"|réplica|réplicat|wiederholung|versuch|repeat|experiment|exp|series|run|trial|subject|patient|donor|individual"
    rf"|animal|mouse|rat|fish|pig|cow|sheep|bird|tier|maus|volunteer|person|ear ?tag"
    rf"|plant|culture|trajectory|participant|flask|(bio)?reactor|fermenter|batch|lane){_NUMBERED}",
    "condition": r"(conditions?|cond|treatment|genotype( variation)?|strain|group|medium|media|tissue|agent"
    r"|cell ?(line|type)|temp|temperature|dose|diet|sex|stimulus|stimulation|infection|protocol|branch"
    rf"|lineage|disease( state)?|drug|stress){_NUMBERED}",
    "sample": rf"(samples?|arrays?|lib(rary)?|specimen|cells?|barcode|well|file|geo accession|gsm){_NUMBERED}",
    "name": rf"(\w+ )?{_THING}( ?(ids?|names?|symbols?|short name|accession|stable id))?"
    r"|(\w+ )?(symbol|accession)|(entrez|ensembl|refseq|uniprot|tracking|affy)( ?gene)?( ?id)?"
    r"|id ref|identifier|uniqid|uid|cloneid|systematic name",
    "label": r"ids?|names?|row ?names?|label",
    "index": r"|unnamed 0|index|row|no|nr|x( 1)?|1",
    "value": r"(\w+ )?(values?|expression|expr|counts?|abundance|intensity|level|signal|measurement|tpm|fpkm"
    r"|rpkm|cpm|concentration|y|cq|rq|val|wert|valeur|valor)( (value|level))?",
    "annotation": r"chr|chrom|chromosome|seqnames?|strand|width|gweight|gorder|gid|gi|gc( content)?|taxid"
    r"|(\w+ )?(start|end|stop|length|len|description|biotype|position)|total|sum|mean|average|avg|median"
    r"|base ?mean|ave ?expr|variance|log ?2? ?(fc|fold ?change)|fdr|padj|remarks?|comments?|notes?|plate"
    r"|sd|se|sem|(.+ )?(p ?val(ue)?|q ?val(ue)?|stdev|std ?(err|dev)|abs call|detection)",
}
# Each meaning is a group named by its place, and the first that matches decides.
_ANY_MEANING = re.compile("|".join(f"(?P<m{place}>{pattern})" for place, pattern in enumerate(_MEANINGS.values())))

# Recorded for each sample, and no gene's name.
_COVARIATE = re.compile(
    r"total|sum|mean|average|batch|lane|plate|rin|bmi|lib(rary)? ?size|(size|norm) ?factors?|(total|mapped) reads"
    r"|t( \d{3})?|n (counts?|features?) rna|percent mt|unnamed \d+"
)

_OFTEN_RECORDED = re.compile(
    r"(\w+ )?(weight|mass|height|age|temp|temperature|humidity|viability|confluency|passage|cage|purity|yield|depth"
    r"|density|volume|dose \w+|n?reads|n?cells|score)( \w{1,6})?|ph|od ?\d{3}|cell (count|number)|bw|pmi|dv ?200"
    r"|cohort|cluster|order|(percent|pct)( counts)? (mt|mito|ribo)|total counts|mapping rate|n ?(genes|umis?)|umap ?\d"
)
# Tables from Cuffdiff, MaxQuant, DESeq2 and the like have several columns for each sample.
_STATISTIC = re.compile(
    r"\b(p ?adj|[pq] ?val(ue)?|fdr|lfc ?se|conf (lo|hi)|status|peptides|coverage|ms ms count|psms?|std ?(err|dev)"
    r"|nbeads|narrays|detection|abs call|identification type|bh q|adj p|meta2d|jtk|amplitude)\b|^(per|lag|amp)$"
)
_SPREAD = re.compile(r"(?:^| )(sd|se|sem|std|stdev|std ?(err|dev)|cv|err|error)$")
_MEAN = re.compile(r"\b(mean|avg|ave|average|median)\b")
_CONTRAST = re.compile(r"\b(vs|(log ?2? ?)?(fc|fold ?change))\b")
_MEASURES = (  # best first
    *("lfq", "tpm", "fpkm", "rpkm", "cpm", "vst|rlog", "norm(ali[sz]ed)?"),
    *("ibaq", "intensity", "counts?|numreads", "raw"),
)


def best_measure(headings: Sequence[str]) -> list[bool]:
    """Which headings to keep where each sample has several columns: one measure, and nothing derived from it."""
    words = [plain_words(heading[:200]) for heading in headings]
    kept = [not _STATISTIC.search(each) for each in words]
    if not any("ld" in each.split() for each in words):  # beside long days, SD is short days
        has_means = any(map(_MEAN.search, words))
        spreads = [is_spread(each) or (has_means and is_spread(each.partition(" ")[0])) for each in words]
        kept = [keep and not spread for keep, spread in zip(kept, spreads, strict=True)]
    for derived in (_CONTRAST, _MEAN):
        own = [keep and not derived.search(each) for keep, each in zip(kept, words, strict=True)]
        numbered = sum(keep and bool(re.search(r"\d", each)) for keep, each in zip(own, words, strict=True))
        kept = own if numbered >= max(3, sum(kept) - sum(own)) else kept
    ranks = [measure_rank(each) for each in words]
    uses = Counter(rank for rank, keep in zip(ranks, kept, strict=True) if keep and rank is not None)
    offered = sorted(rank for rank in uses if uses[rank] >= 3)
    kept = [keep and rank not in offered[1:] for keep, rank in zip(kept, ranks, strict=True)]
    return kept if any(kept) else [True] * len(kept)


def measure_rank(heading: str) -> int | None:
    """The place among the usual measures of expression of the one that a heading names; 0 is best."""
    words = plain_words(heading[:200])
    return next((rank for rank, measure in enumerate(_MEASURES) if re.search(rf"\b({measure})\b", words)), None)


def is_measure(heading: str) -> bool:
    """Whether a heading names a kind of value (count, TPM, Cq, SD), which no gene is called."""
    is_value = meaning(heading) == "value" or plain_words(heading) in ("ct", "cp", "dct", "ddct", "mean", "log2fc")
    is_value |= bool(_STATISTIC.search(plain_words(heading[:200])) and len(heading) > 3)
    return is_value or measure_rank(heading) is not None or is_spread(heading)


def is_spread(heading: str) -> bool:
    """Whether a heading is that of a standard deviation or error."""
    return bool(_SPREAD.search(plain_words(heading[:200])))


def is_covariate(heading: str) -> bool:
    """Whether a heading names a fact about the sample, such as its batch. T is a gene, and T° a temperature."""
    words = plain_words(heading[:100])
    return bool(_COVARIATE.fullmatch(words)) and (words.partition(" ")[0] != "t" or "°" in heading)


def could_be_covariate(heading: str) -> bool:
    """Whether a heading names what is often recorded beside the genes, but may be a variable in its own right."""
    return is_covariate(heading) or bool(_OFTEN_RECORDED.fullmatch(plain_words(heading[:100])))


def is_technical(heading: str) -> bool:
    """Whether a heading is that of a lane or another technical replicate."""
    return meaning(heading) == "replicate" and plain_words(heading).startswith(("tech", "lane"))


def columns_called(name: object, header: Sequence[str]) -> list[int]:
    """The columns that a user means by a heading, in any case if need be, or by ``"column 3"``."""
    numbered = [f"column {number}" for number in range(1, len(header) + 1)]
    for spell, headings in ((str, header), (str.casefold, header), (str.casefold, numbered)):
        if found := [column for column, heading in enumerate(headings) if spell(heading) == spell(str(name))]:
            return found
    return []


def plain_words(text: str) -> str:
    """``"Time_Point (h)"`` is ``"time point h"``."""
    return " ".join(re.findall(r"[^\W_]+", text.casefold()))


def squeezed(text: str) -> str:
    """``"Gene_ID"`` is ``"geneid"``."""
    return plain_words(text).replace(" ", "")


@lru_cache(maxsize=2**16)  # with genes in columns, each is asked about several times
def meaning(heading: str) -> str:
    """A key of `_MEANINGS`, or ``""`` for a heading that says nothing we know."""
    heading = heading[:100]
    spellings = [plain_words(heading)]
    if (bare := plain_words(re.sub(r"[(\[].*", "", heading))) not in ("", *spellings):
        spellings.append(bare)
    spellings.append(plain_words(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", heading)))
    matches = filter(None, map(_ANY_MEANING.fullmatch, dict.fromkeys(spellings)))
    return next((list(_MEANINGS)[int(str(match.lastgroup)[1:])] for match in matches), "")


def template(label: str) -> str:
    """The label with its numbers blanked, which labels of one family share."""
    return re.sub(r"\d+([.,]\d+)?", "#", label.casefold())
