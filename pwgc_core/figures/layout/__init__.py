"""Which nodes to draw, where, and the course of each edge."""
