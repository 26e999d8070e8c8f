"""What is special to each process, one folder apiece."""
