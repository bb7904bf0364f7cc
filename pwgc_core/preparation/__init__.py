"""Dataset to Dataset: choose series and genes, transform them, and fill gaps."""

from pwgc_core.preparation.pipeline import prepare

__all__ = ["prepare"]
