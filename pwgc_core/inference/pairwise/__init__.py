"""Test every ordered pair, and find the threshold of significance."""
