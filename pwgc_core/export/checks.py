"""The checks of each edge as a workbook, with all that the Checks page says beside them."""

import pandas as pd

from pwgc_core.checks.report import FAILURES, CheckReport
from pwgc_core.export.files import about_table
from pwgc_core.export.findings import Findings
from pwgc_core.export.tables import xlsx_bytes
from pwgc_core.notes import worded


def checks_workbook(findings: Findings, report: CheckReport) -> bytes:
    """`findings` give the verdict, settings and notes, as in every workbook. `report` also knows what was skipped."""
    edges, verdict = report.edges.dropna(axis="columns", how="all"), report.verdict
    sheets = {"Leads": report.leads} if len(report.leads) else {"Edges": edges if len(edges) else report.edges}
    rows = [(each.title, each.state, each.text, each.remedy or each.allowed) for each in report.assumptions]
    sheets["Assumptions"] = pd.DataFrame(rows, columns=["assumption", "state", "finding", "remedy"])
    more = [("Reason", worded(reason)) for reason in [*verdict.reasons, *report.skipped.values()]]
    more += [(f"“{words}”", meaning) for name, (words, meaning) in FAILURES.items() if name in report.finished]
    about = about_table(findings)
    return xlsx_bytes(sheets | {"About": pd.concat([about[:1], pd.DataFrame(more, columns=about.columns), about[1:]])})
