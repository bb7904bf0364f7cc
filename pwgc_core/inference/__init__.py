"""Pair tests → threshold → peeling → conditional check → refit → Result."""
