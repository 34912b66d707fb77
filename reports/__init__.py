"""Workbooks made from a project."""
