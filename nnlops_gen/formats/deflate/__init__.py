"""Gzip for our own event text, several times faster than a general compressor, and about as tight."""
