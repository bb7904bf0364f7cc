"""The parts of the Response page."""
