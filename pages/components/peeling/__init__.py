"""The parts of the Peeling page."""
