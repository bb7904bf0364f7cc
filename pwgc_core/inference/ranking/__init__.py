"""The ranking of all pairs, for methods whose edges carry no probability."""
