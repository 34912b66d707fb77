"""Review meetings: attendance, the parking lot and minutes."""
