"""Infer who regulates whom from time series, by pairwise Granger causality."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

# Each public name, and its module. It is imported on first use, so that the app and the commands start sooner.
_HOMES = {
    "Dataset": "dataset",
    "InputError": "errors",
    "Result": "inference.result",
    "activities": "response.regulators",
    "check_result": "checks.report",
    "compare": "scoring.comparison",
    "contrast": "conditions.pipeline",
    "enrich": "explanation.enrichment",
    "exact_pairwise": "theory.exact",
    "infer": "inference.pipeline",
    "load_analysis": "export.saved",
    "prepare": "preparation",
    "read_network": "scoring.known",
    "read_table": "tables",
    "responses": "response.genes",
    "sample_file": "samples",
    "simulate": "simulation.random_systems",
    "write_result": "export.writing",
}
__all__ = list(_HOMES)

if TYPE_CHECKING:
    from pwgc_core.checks.report import check_result as check_result
    from pwgc_core.conditions.pipeline import contrast as contrast
    from pwgc_core.dataset import Dataset as Dataset
    from pwgc_core.errors import InputError as InputError
    from pwgc_core.explanation.enrichment import enrich as enrich
    from pwgc_core.export.saved import load_analysis as load_analysis
    from pwgc_core.export.writing import write_result as write_result
    from pwgc_core.inference.pipeline import infer as infer
    from pwgc_core.inference.result import Result as Result
    from pwgc_core.preparation import prepare as prepare
    from pwgc_core.response.genes import responses as responses
    from pwgc_core.response.regulators import activities as activities
    from pwgc_core.samples import sample_file as sample_file
    from pwgc_core.scoring.comparison import compare as compare
    from pwgc_core.scoring.known import read_network as read_network
    from pwgc_core.simulation.random_systems import simulate as simulate
    from pwgc_core.tables import read_table as read_table
    from pwgc_core.theory.exact import exact_pairwise as exact_pairwise


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    public = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    if not isinstance(public, type):
        public = import_module(f"{__name__}.runtime.memory").reporting_memory()(public)
        public.__module__ = __name__  # where pickle will look for it
    return globals().setdefault(name, public)


def __dir__() -> list[str]:
    return sorted({*globals(), *_HOMES})
