"""Infer who regulates whom from time series, by pairwise Granger causality."""

from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.inference.pipeline import infer
from pwgc_core.inference.result import Result
from pwgc_core.preparation import prepare
from pwgc_core.simulation.random_systems import simulate
from pwgc_core.tables import read_table

__all__ = ["Dataset", "InputError", "Result", "infer", "prepare", "read_table", "simulate"]
