"""What every level of a run shares: the clock, the world and the interface of a subsystem."""
