"""Pages and actions that cross apps which may not import each other."""
