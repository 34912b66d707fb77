from datetime import timedelta

import pytest
from django.utils import timezone

from hazop.meetings.models import Meeting
from hazop.meetings.services import sittings


@pytest.fixture
def start(make, write):
    """`start(title="...")` is a meeting in progress, in which only the engineer takes part."""

    def start(**values):
        meeting = make(Meeting, **{"title": "Design review", **values})
        with write() as change:
            return sittings.start(change, meeting, meeting.version)

    return start


@pytest.fixture
def end(write):
    def end(meeting, at=None):
        with write() as change:
            return sittings.end(change, meeting, meeting.version, at)

    return end


@pytest.fixture
def wait(monkeypatch):
    """`wait(hours=13)` moves the clock on."""

    def wait(**time):
        clock = timezone.now
        monkeypatch.setattr(timezone, "now", lambda: clock() + timedelta(**time))

    return wait
