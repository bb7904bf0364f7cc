"""What a result says about one gene or one pair."""
