"""The paper's algorithm, the fate that it gives each pair, and the reason for it."""
