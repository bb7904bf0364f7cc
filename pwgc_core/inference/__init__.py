"""Pair tests → threshold → peeling → method → Result."""
