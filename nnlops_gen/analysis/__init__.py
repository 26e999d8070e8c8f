"""From events to histograms, YODA files and plots."""
