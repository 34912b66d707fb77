"""The assessor's pages, and the panels that they add to other apps' pages."""
