"""Baselines, their comparison, and project archives."""
