"""Running a card: workers, output files, faults and clusters."""
