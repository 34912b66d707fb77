"""Spreadsheets in: upload, preview, apply and undo.

An `Upload` holds the file and the user's choices. A planner turns it into a `Plan` and writes nothing. The preview
shows the plan; applying makes it again and carries out its writes as one change; undoing reads that change back from
the audit trail, so it needs nothing from the planner.

To import another format, register a planner from a module that an app's `services` imports. It is asked before the
spreadsheet readers, once the limits on size have been checked, and returns None for a file that is not its own:

    from reports.imports.plans import Difference, Item, Place, Plan, Source, planner

    @planner
    def plan_workbook(source: Source) -> Plan | None:
        if not is_ours(source.data):                     # or source.book: every sheet as text cells
            return None
        plan = source.new_plan("hazards", Message("Exported workbook"))
        item = plan.add(Item([Place("Hazards", 7)], hazard.ref, hazard.title, hazard.pk))       # unchanged so far
        if plan.conflict(item, f"{hazard.pk}:title", "Hazard", here="A", in_file="B"):          # True: take the file's
            plan.update(item, hazard, title="B")         # now changed, and the preview shows both values
        new = plan.add(Item([Place("Hazards", 8)], "", "New one"))
        new.record_id = plan.create(new, Hazard, title="New one")                               # now created
        plan.create(new, HazardCause, hazard=new.record_id, cause=cause.pk)                     # pointers are ids
        plan.retire(item, link)
        plan.account.skip(place, reason); plan.account.warn(text, place); plan.account.ask(Question(...))
        return plan

Only items with `main=True` are counted as created, changed or unchanged. New records are written first, in batches;
then the other writes in their order; then `plan.last`, functions of the `Change` for whatever needs a service. A
question without a default holds the import back until it is answered. Bad input raises `InputError`.
"""
