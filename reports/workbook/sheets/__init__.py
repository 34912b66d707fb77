"""Each module writes one part of the workbook, given the `Issue`."""
