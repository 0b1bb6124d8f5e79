"""What moves between firings: rate rules, time in formulas, and the past of both."""
