"""What responds in an experiment, and which regulators drive it."""
