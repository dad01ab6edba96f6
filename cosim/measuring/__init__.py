"""What is measured in a run, and what became of everyone."""
