"""Diagnostics of a communication link: rules, fault injection and trace replay. `methods` holds the logic."""
