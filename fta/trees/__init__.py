"""Stored fault trees: editing, drawing and results."""
