"""Two conditions side by side: which links they share, and which differ."""
