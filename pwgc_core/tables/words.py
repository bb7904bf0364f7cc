"""What the usual column headings mean."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

_UNIT = r"(s|secs?|seconds?|mins?|minutes?|h|hrs?|hours?|hp[ift]|d|days?|dp[ift]|wks?|weeks?|months?|years?)"
_NUMBERED = r"( ?(id|no|nr|num|number|name|index|label))?"
_THING = (
    r"(genes?|probes?( ?set)?|proteins?|transcripts?|features?|variables?|metabolites?|analytes?|compounds?"
    r"|targets?|orf|yorf|locus( tag)?|clone|mirna|otu|taxon|species|peptide|marker|gen|node|reporter)"
)
_MEANINGS = {  # the first that matches decides
    "time": rf"((sampling|sample|elapsed|collection|harvest|incubation|circadian|zeitgeber|pseudo) ?)?"
    rf"(times?( ?(points?|stamp|step))?|zeit(punkt)?|temps|tiempo|tempo|tijd|date( ?time)?)( ?(in )?{_UNIT}"
    rf"| (after|post|since|of|elapsed|zt|ct|index|id|ch1)\b.*)?|(hours|days|minutes|weeks) (after|post)\b.*",
    # Some of these are genes too (T, Hr), so the cells have to agree.
    "maybe time": rf"(t|tp|zt|ct|age|step|frame|cycle|elapsed|stage|visit)( {_UNIT}| nr| no)?|{_UNIT}",
    "replicate": r"((bio(logical)?|tech(nical)?) ?)?(reps?|repl|replicates?|replica|replikat|replication"
    r"|repeat|experiment|exp|series|run|trial|subject|patient|donor|individual|animal|mouse|plant|culture"
    rf"|trajectory|participant|flask|(bio)?reactor|fermenter){_NUMBERED}",
    "condition": r"(conditions?|cond|treatment|genotype( variation)?|strain|group|medium|media|tissue|agent"
    r"|cell ?(line|type)|temp|temperature|dose|diet|sex|stimulus|stimulation|infection|protocol|branch"
    rf"|lineage|disease( state)?|drug|stress){_NUMBERED}",
    "sample": rf"(samples?|arrays?|library|cells?|barcode|well|file|geo accession|gsm){_NUMBERED}",
    "name": rf"(\w+ )?{_THING}( ?(ids?|names?|symbols?|short name|accession|stable id))?"
    r"|(\w+ )?(symbol|accession)|(entrez|ensembl|refseq|uniprot|tracking|affy)( ?gene)?( ?id)?"
    r"|id ref|identifier|uniqid|uid|cloneid|systematic name",
    "label": r"ids?|names?|row ?names?|label",
    "index": r"|unnamed 0|index|row|no|nr|x|1",
    "value": r"(\w+ )?(values?|expression|expr|counts?|abundance|intensity|level|signal|measurement|tpm|fpkm"
    r"|rpkm|cpm|concentration|y)( (value|level))?",
    "annotation": r"chr|chrom|chromosome|seqnames?|strand|width|gweight|gorder|gid|gi|gc( content)?|taxid"
    r"|(\w+ )?(start|end|stop|length|len|description|biotype|position)|total|sum|mean|average|avg|median"
    r"|base ?mean|ave ?expr|variance|log ?2? ?(fc|fold ?change)|fdr|padj|remarks?|comments?|notes?|batch|plate"
    r"|(.+ )?(p ?val(ue)?|q ?val(ue)?|sd|sem|stdev|std ?err|abs call|detection)",
}
_COMPILED = {meaning: re.compile(pattern) for meaning, pattern in _MEANINGS.items()}


# Tables from Cuffdiff, MaxQuant, DESeq2 and the like have several columns for each sample.
_STATISTIC = re.compile(
    r"\b(p ?adj|[pq] ?val(ue)?|fdr|lfc ?se|conf (lo|hi)|status|peptides|coverage|ms ms count|psms?|std ?(err|dev)"
    r"|nbeads|narrays|detection|abs call|identification type)\b"
)
_MEASURES = ("lfq", "tpm", "fpkm", "rpkm", "cpm", "normali[sz]ed", "ibaq", "intensity", "counts?")  # best first


def best_measure(headings: Sequence[str]) -> list[bool]:
    """Which headings to keep where each sample has several columns: one measure, and no statistics."""
    words = [plain_words(heading[:200]) for heading in headings]
    is_value = [not _STATISTIC.search(each) for each in words]
    measures = [next((m for m in _MEASURES if re.search(rf"\b{m}\b", each)), "") for each in words]
    uses = Counter(measure for measure, keep in zip(measures, is_value, strict=True) if keep)
    offered = [measure for measure in _MEASURES if uses[measure] >= 3]
    kept = [keep and measure not in offered[1:] for keep, measure in zip(is_value, measures, strict=True)]
    return kept if any(kept) else [True] * len(kept)


def plain_words(text: str) -> str:
    """``"Time_Point (h)"`` is ``"time point h"``."""
    return " ".join(re.findall(r"[^\W_]+", text.casefold()))


@lru_cache(maxsize=4096)
def meaning(heading: str) -> str:
    """A key of `_MEANINGS`, or ``""`` for a heading that says nothing we know."""
    heading = heading[:100]
    spellings = [plain_words(heading)]
    if (bare := plain_words(re.sub(r"[(\[].*", "", heading))) not in ("", *spellings):
        spellings.append(bare)
    for words in spellings:
        for name, pattern in _COMPILED.items():
            if pattern.fullmatch(words):
                return name
    return ""


def template(label: str) -> str:
    """The label with its numbers blanked, which labels of one family share."""
    return re.sub(r"\d+([.,]\d+)?", "#", label.casefold())
