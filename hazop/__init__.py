"""HAZOP studies, worksheets, guide words and meetings."""
