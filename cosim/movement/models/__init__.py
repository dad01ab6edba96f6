"""The movement models, a file each, and what some of them share."""
