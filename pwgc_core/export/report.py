"""One HTML file with the response, the network or both, and how they were found. It loads nothing."""

import base64
from collections.abc import Callable, Mapping
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from pwgc_core.checks.report import CAUTION
from pwgc_core.errors import InputError
from pwgc_core.explanation.chances import (
    BASIS_HELP,
    GRADE_HELP,
    chance_table,
    chances_in_words,
    errors_expected,
    leads_worth,
    next_best,
    with_chances,
)
from pwgc_core.explanation.genes import gene_table, hubs, partner_summary, regulator_summary
from pwgc_core.export.analysis import SOFTWARE, file_stem
from pwgc_core.export.findings import Findings
from pwgc_core.export.graphs import SIGN_WORDS
from pwgc_core.export.methods import methods_paragraph, settings_in_words
from pwgc_core.export.response_findings import ResponseFindings
from pwgc_core.export.response_methods import response_methods
from pwgc_core.export.script import files_needed, python_lines
from pwgc_core.export.tables import csv_bytes
from pwgc_core.figures.layout.selection import MOST_NODES
from pwgc_core.figures.network.describe import fate_label
from pwgc_core.figures.network.grades import SIGN_PENS
from pwgc_core.figures.peeling.from_result import peeling_story
from pwgc_core.figures.peeling.player import player_html
from pwgc_core.notes import worded
from pwgc_core.response.wording import LIMITS
from pwgc_core.text import count, percent

_MOST_ROWS, _LEADS, _NEXT_BEST = 300, 30, 5
_SAID = ("sign", "prior", "direction")  # numbers that are shown as words
_RESPONSE_WORDS: dict[str, Callable[[Any], str]] = {
    "sign": SIGN_WORDS.__getitem__,
    "probability": percent,
    "prior": lambda is_listed: "yes" if is_listed else "",
    "wave": lambda wave: str(wave + 1),
    "direction": lambda direction: "up" if direction > 0 else "down",
}
_HEADINGS = {
    "role": "Role",
    "gene": "Variable",
    "source": "Regulator",
    "sign": "Effect",
    "target": "Target",
    "grade": "Grade",
    "probability": "Probability",
    "effect": "Effect",
    "basis": "Evidence",
    "twins": "Regulator's twins",
    "rival": "Better explained by",
    "prior": "In prior",
    "order": "Lags",
    "p_value": "p-value",
    "q_value": "q-value",
    "conditional_p_value": "Conditional p",
    "round": "Round",
    "round_p_value": "p in that round",
    "weight": "Weight",
    "stability": "Stability",
    "fate": "Fate",
    "verdict": "Known network",
    "targets": "Targets",
    "regulators": "Regulators",
    "downstream": "All downstream",
}


def report_html(findings: Findings) -> str:
    result, analysis, gene = findings.result, findings.analysis, findings.gene
    assumptions = findings.report.assumptions  # first, since the verdict on very long series does not ask for them
    model, leads, required = result.graded, next_best(result, _LEADS), int(result.required.sum())
    edges = findings.edges if result.method.revision or required else findings.edges.drop(columns="fate")
    edges = with_chances(result, edges).drop(columns="rival") if model else edges
    return _render(
        analysis.name,
        ResponseFindings.if_any(analysis),
        found=count(len(edges), "edge"),
        among=result.data.describe(),
        method=result.method.name,
        caution=CAUTION,
        worded=worded,
        checks=findings.report,
        assumptions=assumptions,
        required=required,
        gene=gene,
        gene_summary=None if gene is None else regulator_summary(result, gene),
        target_summary=partner_summary(result, gene, incoming=False) if model and gene is not None else "",
        wrong=errors_expected(result),
        why_none="" if len(edges) else worded(result.why_no_edges()),
        evidence=f"{GRADE_HELP} {BASIS_HELP}" if model else "",
        leads=_table(findings, chance_table(result, leads)) if leads else None,
        leads_worth=leads_worth(leads.values()),
        gene_table=None if gene is None else _table(findings, gene_table(result, gene)),
        figures={
            name: _inline(findings.picture(name, "svg", warn=False))
            for name in findings.figures
            if name not in ("pruned", "fates", "pair")
        },
        edges=_table(findings, edges),
        edge_file=_attached(f"{file_stem(analysis.name)}_edges.csv", findings.edges),
        hubs=_table(findings, hubs(result, 10).query("targets > 0")),
        player=_player(findings),
        uses_peeling=result.method.uses_peeling(),
        comparison=findings.comparison,
        settings=settings_in_words(analysis, result),
        notes=list(map(worded, findings.notes)),
        methods=methods_paragraph(analysis, result),
        script=python_lines(analysis, result.settings),
        needed=files_needed(analysis),
    )


def response_report_html(response: ResponseFindings) -> str:
    """Of the response alone, so that no Granger test is run."""
    if not response.is_whole:
        raise InputError("A report is of the whole table that responses returned. Write a part of it as a table.")
    analysis = response.analysis
    script, needed = (python_lines(analysis, None), files_needed(analysis, network=False)) if analysis else ("", [])
    return _render(response.name, response, script=script, needed=needed)


def _render(name: str, response: ResponseFindings | None, **network: Any) -> str:
    loader = FileSystemLoader(Path(__file__).parent)
    options: dict[str, Any] = {"autoescape": True, "trim_blocks": True, "lstrip_blocks": True}
    template = Environment(loader=loader, undefined=StrictUndefined, **options).get_template("report.html")
    made = f"{SOFTWARE}, {date.today().isoformat()}"
    return template.render(name=name, made=made, response=response and _response(response), **network)


def _response(response: ResponseFindings) -> dict[str, Any]:
    genes, found = response.genes, response.activities
    unit = f" ({genes.time_unit})" if genes.time_unit else ""
    when = {"phase": f"Peak{unit}"} if genes.period else {"onset": f"Onset{unit}", "peak": f"Peak{unit}"}
    size = "log2 swing" if genes.period else "log2 change"
    words = dict.fromkeys(when, "{:.3g}".format) | _RESPONSE_WORDS
    part: dict[str, Any] = {
        "summary": response.summary,
        "warnings": [worded(note) for note in response.notes if getattr(note, "severity", "") == "warning"],
        "limits": LIMITS,
        "figures": {name: _inline(response.picture(name, "svg", warn=False)) for name in response.figures},
        "files": {
            name: _attached(f"{file_stem(response.name)}_response_{name}.csv", response.table(name))
            for name in response.tables
            if name != "activity"
        },
        "genes": _rows(
            genes.table[genes.table["q_value"] <= response.alpha],
            {"gene": "Gene", "log2_change": size, **when, "q_value": "q-value"},
            words,
        ),
        "regulators": None,
        "settings": response.settings,
        "notes": list(map(worded, response.notes)),
        "methods": response_methods(response),
    }
    if found is None:
        return part
    active = found.regulators.query("active")
    order = {} if genes.period else {"wave": "Wave", "direction": "Direction"}
    transcript = active["transcript_responds"].map({True: "responds", False: "no change seen"}).fillna("not measured")
    active = active.assign(transcript=transcript)
    evidence = {"q_value": "q-value", "targets": "Measured targets", "transcript": "Own transcript"}
    targets = {key: _HEADINGS[key] for key in ("source", "sign", "target", "grade", "probability", "prior")}
    return part | {
        "regulators": _rows(active, {"regulator": "Regulator", **order, **when, **evidence}, words),
        "reasons": {
            row.regulator if row.active else f"{row.regulator} (not called)": found.explain(row.regulator)
            for row in found.regulators.head(len(active) + _NEXT_BEST).itertuples()
        },
        "edges": _rows(response.table("edges").query("grade != 'lead'"), targets, words),
    }


def _attached(name: str, table: pd.DataFrame) -> tuple[str, str]:
    return name, base64.b64encode(csv_bytes(table)).decode()


def _inline(picture: bytes) -> Markup:
    svg = picture.decode()
    return Markup(svg[svg.index("<svg") :])


def _player(findings: Findings) -> Markup | None:
    result = findings.result
    if not result.method.peels:
        return None
    focus = findings.gene if len(result.data.names) > MOST_NODES else None
    known, named_only = findings.analysis.known, findings.analysis.named_only
    return Markup(player_html(peeling_story(result, known=known, named_only=named_only, focus=focus)))


def _table(findings: Findings, table: pd.DataFrame) -> dict[str, Any]:
    words: dict[str, Callable[[Any], str]] = {
        "sign": lambda sign: SIGN_WORDS[sign] if sign else SIGN_PENS[0].label.lower(),
        "fate": lambda fate: fate_label(findings.result, fate),
        "stability": "{:.0%}".format,
        "grade": lambda grade: "required by you" if grade == "required" else grade,
        "prior": lambda supported: "yes" * bool(supported),
    }
    if "grade" in table:  # the effect holds the sign, and the pair test decides nothing
        table = chances_in_words(table).drop(columns=["sign", "order", "p_value", "q_value", "fate"], errors="ignore")
    elif "edge" in table:  # a gene's table also lists pairs that are no edges
        table = table.assign(sign=table["sign"].where(table["edge"]))
    return _rows(table, _HEADINGS, words)


def _rows(table: pd.DataFrame, headings: dict[str, str], words: Mapping[str, Callable[[Any], str]]) -> dict[str, Any]:
    """Those `headings` that it has, and the first rows as text, each with whether it is a number."""

    def text(column: str, value: Any) -> str:
        if pd.isna(value):
            return ""
        if column in words:
            return words[column](value)
        if column.endswith("_value"):
            return f"{value:.2g}" if value else "< 1e-300"
        return f"{value:.2f}" if isinstance(value, float) else str(value)

    columns = [column for column in headings if column in table]
    numeric = [column not in _SAID and pd.api.types.is_numeric_dtype(table[column]) for column in columns]
    rows = table[columns].head(_MOST_ROWS).itertuples(index=False)
    return {
        "headings": list(zip((headings[column] for column in columns), numeric, strict=True)),
        "rows": [list(zip(map(text, columns, row), numeric, strict=True)) for row in rows],
        "total": len(table),
    }
