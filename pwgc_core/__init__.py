"""Infer who regulates whom from time series, by pairwise Granger causality."""

from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError

__all__ = ["Dataset", "InputError"]
