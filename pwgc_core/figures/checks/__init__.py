"""Pictures of the checks."""
