"""Question a result: about one gene, about one pair, or against a known network."""
