"""A project in one file, as docs/archive.md describes it.

`writing.write_archive` makes one, `reading.open_archive` reads one and lists what is wrong with it,
`recalculation.result_faults` works its results out again, and `loading.load_archive` makes it a project here.
"""
