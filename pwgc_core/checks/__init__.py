"""How far to trust a result: assumptions, stability, a sweep of the settings and a shuffled control."""
