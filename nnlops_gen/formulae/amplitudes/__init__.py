"""Tree and one-loop matrix elements."""
