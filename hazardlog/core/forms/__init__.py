from hazardlog.core.forms.base import ChangeForm, PageForm
from hazardlog.core.forms.records import RecordForm

__all__ = ["ChangeForm", "PageForm", "RecordForm"]
