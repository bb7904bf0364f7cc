"""The network, its matrix and single pairs: described once, then drawn with Plotly, pyvis or matplotlib."""
