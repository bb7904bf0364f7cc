"""Compare an inferred network with a known one."""
