from reports.imports.services.undoing import Undo, plan_undo, undo
from reports.imports.services.uploads import apply, choose, discard, draw_up, forget_mapping, plan_for, preview, receive

__all__ = [
    "Undo",
    "apply",
    "choose",
    "discard",
    "draw_up",
    "forget_mapping",
    "plan_for",
    "plan_undo",
    "preview",
    "receive",
    "undo",
]
