from uuid import uuid4

import pytest

from hazardlog.hazards.models import Hazard, PhaSheet
from hazardlog.hazards.services.lifecycle import support_of
from tests.grid import Scribe


@pytest.fixture
def scribe(site, make):
    return Scribe(site(), "engineer", make(PhaSheet, name="Interface"), "pha-entry")


def test_a_row_is_a_hazard_whose_class_is_looked_up(scribe):
    row = scribe.add(title="Wrong mode")
    for column, text in {"severity": "critical", "frequency": "3 Occasional", "residual_severity": "c"}.items():
        scribe.type(row, column, text)
    hazard = Hazard.objects.get()
    assert (hazard.ref, hazard.severity, hazard.frequency, hazard.residual_severity) == ("PHA01", "B", "3", "C")
    # IEC 61508-5: occasional and critical is class II. Half a score has no class.
    assert (scribe.value(row, "class"), scribe.value(row, "residual_class")) == ("II", "")
    assert scribe.attempt(row, "class", "IV")["outcome"] == "refused"


def test_an_edit_in_the_log_reaches_the_sheet(scribe, write):
    scribe.add(title="Wrong mode")
    with write() as change:
        change.update(Hazard.objects.get(), title="Mode is wrong")
    assert scribe.poll()["rows"][0]["cells"]["title"] == "Mode is wrong"


def test_measures_causes_and_actions_are_the_hazards_own(scribe):
    row = scribe.add(title="Wrong mode")
    for column, text in {"measures": "W: Alarm", "causes": "Noise", "actions": "Ask @manager"}.items():
        scribe.type(row, column, text)
    hazard = Hazard.objects.get()
    assert hazard.measure_links.get().measure.type == "W"
    assert hazard.cause_links.get().cause.title == "Noise"
    assert [action.owner for action in support_of([hazard])[hazard].open_actions] == ["manager"]


def test_removing_a_row_retires_the_hazard_that_began_there_and_undo_brings_all_back(scribe):
    row = scribe.add(title="Slip")
    scribe.type(row, "measures", "D: Encode")
    assert scribe.do("remove", row) == {"outcome": "saved"}
    assert Hazard.objects.get().retired
    assert scribe.do("restore", row) == {"outcome": "saved"}
    assert scribe.value(row, "measures") == "M01 D: Encode"
    assert Hazard.objects.live().get().origin_links.filter(retired=False).count() == 1


def test_a_hazard_from_the_log_can_join_and_leave_the_sheet(scribe, make):
    make(Hazard, title="Known")
    row = scribe.add(title="h01")
    assert scribe.value(row, "title") == "Known"
    assert scribe.do("add", uuid4(), cells={"title": "H01"})["outcome"] == "refused"
    scribe.do("remove", row)
    assert (scribe.rows(), Hazard.objects.live().count()) == ([], 1)


@pytest.mark.parametrize("date", ["2026. 3. 1.", "2026/03/01", "2026.03.01"])
def test_a_due_date_never_passes_for_part_of_the_owners_name(scribe, date):
    row = scribe.add(title="Wrong mode")
    assert scribe.type(row, "actions", f"Ask @Signalling {date}") == "A01 Ask @Signalling 2026-03-01"
