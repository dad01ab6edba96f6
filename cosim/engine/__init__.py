"""A run: its life, its subsystems and its forks."""
