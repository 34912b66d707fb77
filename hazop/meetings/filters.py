import django_filters
from django.utils.translation import gettext_lazy as _

from hazardlog.core.filters import RecordFilter
from hazop.meetings.models import ParkedItem


class ParkedItemFilter(RecordFilter):
    status = django_filters.ChoiceFilter(label=_("Status"), choices=ParkedItem.State.choices)
