"""Infer who regulates whom from time series, by pairwise Granger causality."""

from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.preparation import prepare
from pwgc_core.tables import read_table

__all__ = ["Dataset", "InputError", "prepare", "read_table"]
