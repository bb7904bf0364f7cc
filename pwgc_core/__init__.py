"""Infer who regulates whom from time series, by pairwise Granger causality."""

from pwgc_core.checks.report import check_result
from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.evaluation.comparison import compare
from pwgc_core.evaluation.known import read_network
from pwgc_core.export.files import write_result
from pwgc_core.export.saved import load_analysis
from pwgc_core.inference.pipeline import infer
from pwgc_core.inference.result import Result
from pwgc_core.inspection.enrichment import enrich
from pwgc_core.preparation import prepare
from pwgc_core.simulation.random_systems import simulate
from pwgc_core.tables import read_table
from pwgc_core.theory.exact import exact_pairwise

__all__ = [
    "Dataset",
    "InputError",
    "Result",
    "check_result",
    "compare",
    "enrich",
    "exact_pairwise",
    "infer",
    "load_analysis",
    "prepare",
    "read_network",
    "read_table",
    "simulate",
    "write_result",
]
