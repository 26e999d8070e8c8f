"""Physics formulae. They know nothing of cards, random numbers or files."""
