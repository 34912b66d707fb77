"""The illustrative meeting of the example `tcn-diagnostics`."""

from fixtures.examples import tcn_diagnostics
from hazardlog.core.verification import verify
from hazop import services
from hazop.meetings.minutes import minutes_of
from hazop.meetings.models import Meeting
from hazop.models import Study


def test_its_minutes_hold_the_review_and_nothing_else(write, project, site):
    with write(reason="Example project") as change:
        tcn_diagnostics.load(change)
    minutes = minutes_of(Meeting.objects.get())
    assert minutes["phase"] == "ended"
    assert minutes["title"].startswith("Illustrative")
    assert "no such meeting was held" in minutes["notes"]
    assert [person["name"] for person in minutes["present"]] == ["manager", "engineer", "assessor"]
    assert [person["name"] for person in minutes["apologies"]] == ["viewer"]
    assert [hazard["name"] for hazard in minutes["hazards"]] == ["HZ01 The brake demand does not arrive"]
    assert [action["owner"] for action in minutes["actions"]] == ["engineer", "manager"]
    assert [item["open"] for item in minutes["parked"]] == [False, True]
    assert {change["kind"] for change in minutes["changes"]} == {"deviation", "cause", "accident", "measure", "hazard"}
    left = [pair.guide_word.name for pair in services.coverage(Study.objects.get()).unconsidered]
    assert (left[:2], len(left)) == (["Insertion", "Masquerade"], 2 + 7)
    assert "Example project" not in site("viewer").get(Meeting.objects.get().url("minutes")).text
    assert verify(project).faults == []
