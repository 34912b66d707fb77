"""Markov models and block diagrams as SVG."""
