"""Rerun the paper's simulation experiments."""
