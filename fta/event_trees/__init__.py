"""Stored event trees: from a hazard, through its barriers, to its accidents."""
