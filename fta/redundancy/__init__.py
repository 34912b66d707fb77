"""Redundancy studies: voting architectures, Markov models and block diagrams. `methods` holds the mathematics."""
