"""Spreadsheets in: preview, apply and undo."""
