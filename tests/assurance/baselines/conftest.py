from contextlib import contextmanager
from types import SimpleNamespace

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from fta.parts.models import Assembly, LibraryPart, Part
from fta.trees.models import BasicEvent, FaultTree
from fta.trees.services import add_input
from hazardlog.assurance.baselines.databases import temporary_database
from hazardlog.assurance.baselines.services import take_baseline
from hazardlog.core.models import User
from hazardlog.hazards.models import Hazard
from hazardlog.hazards.services.evidence import add_evidence
from tests.fta.parts.boards import entered


@pytest.fixture(autouse=True)
def _patient(monkeypatch):
    monkeypatch.setattr("fta.trees.services.following.SECONDS_IN_A_CHANGE", 600)


@pytest.fixture
def take(write):
    def take(title="Issue", **values):
        with write() as change:
            return take_baseline(change, title=title, **values)

    return take


@pytest.fixture
def edit(write):
    def edit(record, **values):
        with write(reason="Review") as change:
            change.update(record, **values)

    return edit


@pytest.fixture
def chain(write):
    """library part -> part -> event -> OR gate -> tree -> hazard. With the cable, the rate is 4e-7 + 1e-7 per hour."""
    with write() as change:
        made = SimpleNamespace(rack=change.create(Assembly, name="Rack"))
        made.board = change.create(Assembly, name="Board", parent=made.rack)
        made.library = change.create(LibraryPart, name="Relay type", supplier_rate=4e-7, supplier_source="Sheet")
        made.relay = change.create(Part, name="Relay", assembly=made.board, library_part=made.library)
        made.lamp = entered(change, made.board, 9e-6, name="Lamp")
        made.tree = change.create(FaultTree, title="Wrong aspect")
        made.event = change.create(BasicEvent, title="Relay welds", source=made.relay.pk)
        made.cable = change.create(BasicEvent, title="Cable shorts", rate=1e-7)
        for event in (made.event, made.cable):
            add_input(change, made.tree.top, event)
        made.hazard = change.create(Hazard, title="Signal clears too early", sil=2, rate_source=made.tree.pk)
    return made


@pytest.fixture
def report(write):
    with write() as change:
        return add_evidence(change, SimpleUploadedFile("report.txt", b"All tests passed"))


@pytest.fixture
def elsewhere(settings, tmp_path, monkeypatch):
    """`with elsewhere() as user:` is another installation, with that one account."""

    monkeypatch.setattr("hazardlog.site.management.base.prepare_database", lambda: None)

    @contextmanager
    def elsewhere():
        here, settings.DATA_FOLDER = settings.DATA_FOLDER, tmp_path
        with temporary_database():
            yield User.objects.create_user("receiver")
        settings.DATA_FOLDER = here

    return elsewhere
