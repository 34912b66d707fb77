"""Hazardlog: a hazard log whose numbers follow their inputs."""

__version__ = "0.2.0"
