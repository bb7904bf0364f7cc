"""Checks that repeat the analysis: on shuffled data, on resamples, and with other settings."""
