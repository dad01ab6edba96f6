"""The operational level: how bodies move."""
