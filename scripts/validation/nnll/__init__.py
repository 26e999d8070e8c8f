"""The proof of NNLL for global event shapes, with the kernels that make events. See docs/theory/nnll.md."""

EVENTS = 1e7
