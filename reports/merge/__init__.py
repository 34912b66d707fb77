"""An exported workbook comes back: a three-way merge of the file, the project as it was exported, and as it is.

reading   the manifest, and each sheet's rows as text
rows      which record each row is, or that it is new
new_rows  the references and places of those that are new
foreign   what the workbook of another project needs first
fields    the cells that were edited, against the exported state and today's
lists     the same for cells that list other records
steps     the writes, rehearsed so that the preview tells of any that the rules refuse
planner   all of it, as a plan for `reports.imports`
"""
