"""Systems with a known network, and data drawn from them."""
