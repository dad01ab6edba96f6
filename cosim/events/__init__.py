"""The strategic level: what happens, and when."""
