"""The annotation language as text: statements, and the two places in SBML that carry them."""
