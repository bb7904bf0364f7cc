"""Cells to measurements: the header, the orientation, each column's role, and the numbers."""
