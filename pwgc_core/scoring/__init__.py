"""Score a result against a known network."""
