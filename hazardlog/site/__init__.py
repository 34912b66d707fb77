"""Settings, root URLs and the command line: the only package that knows every app."""
