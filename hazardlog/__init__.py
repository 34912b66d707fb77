"""Hazardlog: a hazard log whose numbers follow their inputs."""

__version__ = "0.1.0"
