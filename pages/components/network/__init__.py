"""The pieces of the Network page."""
