from tests.fta.event_trees.crossing import crossing  # noqa: F401
