from fta.trees.forms.events import EventForm
from fta.trees.forms.structure import GateForm

__all__ = ["EventForm", "GateForm"]
