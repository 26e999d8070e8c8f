"""What can be done to finished event files: check them, merge them, decay their Higgs bosons."""
