"""What endangers or hinders people."""
