"""The compiled loop that every movement model runs in."""
