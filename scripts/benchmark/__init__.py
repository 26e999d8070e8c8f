"""The speed table: `python -m scripts.benchmark --help`."""
