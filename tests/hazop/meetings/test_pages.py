import pytest

from hazardlog.core.models import AuditEntry
from hazardlog.hazards.models import Action, Hazard, PhaSheet
from hazop.meetings.models import Attendee, Meeting, ParkedItem

PARK = "/p/line/parked-items/park/"


def test_a_meeting_from_plan_to_minutes(site, make):
    client, sheet = site(), make(PhaSheet, name="Interface")
    assert "checked" in client.get(f"/p/line/meetings/new/?worksheets={sheet.pk}").text
    client.post("/p/line/meetings/new/", {"title": "<b>Review</b>", "date": "2026-03-03", "worksheets": [sheet.pk]})
    meeting = Meeting.objects.get()
    client.post("/p/line/attendees/new/", {"meeting": meeting.pk, "name": "Guest", "presence": "present"})
    client.post(Attendee.objects.get().url("presence"), {"version": 1})
    client.post(meeting.url("start"), {"version": 1})
    assert "Your edits go into MTG01" in client.get("/p/line/hazards/").text
    assert "Join MTG01" in site("manager").get("/p/line/hazards/").text
    assert "MTG01 · 2026-03-03" in client.get(sheet.get_absolute_url()).text
    assert meeting.url("minutes") in client.get(sheet.url("about")).text
    minutes = client.post(meeting.url("end"), {"version": 2}, follow=True).text
    assert "&lt;b&gt;Review" in minutes and "<b>Review" not in minutes
    assert "<dt>Apologies</dt><dd>Guest</dd>" in minutes and "PS01 Interface" in minutes
    assert "Your edits go into" not in minutes


@pytest.mark.parametrize("name", ["viewer", "assessor"])
def test_readers_see_everything_and_change_nothing(site, make, start, name):
    meeting, client = start(), site(name)
    item, seat = make(ParkedItem, title="Why?"), meeting.attendees.get()
    for url in (meeting.url("detail"), meeting.url("wall"), item.url("detail"), seat.url("detail")):
        page = client.get(url).text
        assert "MTG01 is in progress" in page
        assert not [text for text in ("Park a question", "Make a hazard", "End the", "Join", "/edit/") if text in page]
    for url in (PARK, meeting.url("end"), meeting.url("join"), item.url("make-hazard"), seat.url("edit")):
        assert client.post(url, {"version": 1, "title": "Why?"}).status_code == 403


def test_outsiders_find_nothing(site, start):
    meeting = start()
    for url in (meeting.url("minutes"), meeting.url("wall"), "/p/line/meetings/status/"):
        assert site("outsider").get(url).status_code == 404


def test_a_line_sent_twice_is_parked_once_with_its_page_and_meeting(site, make, start):
    hazard, meeting = make(Hazard, title="Route released early"), start()
    line = {"key": "1", "title": "Who owns the timer?", "page": hazard.url("edit")}
    assert [site().post(PARK, line).json() for _twice in range(2)] == [{"message": "Parked as PK01."}] * 2
    item = ParkedItem.objects.get()
    assert (item.meeting, item.links.get().record_id) == (meeting, hazard.pk)
    assert site().post(PARK, {"key": "2", "title": " "}).status_code == 400


def test_an_item_becomes_one_action_that_can_still_be_retired(site, make, write):
    hazard = make(Hazard, title="Route released early")
    site().post(PARK, {"title": "Check the timer", "page": hazard.url("detail")})
    item = ParkedItem.objects.get()
    values = {"version": 1, "owner": "Supplier", "due": "2027-01-15"}
    site().post(item.url("make-action"), values)
    assert "PK01 is settled already: A01" in site().post(item.url("make-action"), values).text
    action = Action.objects.get()
    assert (action.title, action.owner, str(action.due)) == ("Check the timer", "Supplier", "2027-01-15")
    assert action.subject_id == hazard.pk
    with write(reason="Out of scope") as change:
        assert change.retire(hazard).retired


def test_a_refused_step_keeps_what_was_typed(site, make):
    item = make(ParkedItem, title="Why?")
    page = site().post(item.url("make-action"), {"version": 1, "owner": "Supplier", "due": "soon"}).text
    assert 'value="Supplier"' in page and "Enter a valid date" in page
    assert not Action.objects.exists()


def test_the_wall_sends_nothing_until_something_changes(site, make, start):
    meeting, client = start(), site("viewer")
    url = f"{meeting.url('wall')}?seen={client.get(meeting.url('wall')).context['stamp']}"
    assert client.get(url).status_code == 204
    make(Hazard, title="Stale indication")
    assert "H01 Stale indication" in client.get(url).text


def test_the_same_in_the_api(api):
    client = api()

    def post(route, status=200, **body):
        response = client.post(f"/api/v1/projects/line/{route}/", body)
        assert response.status_code == status, response.data
        return response.data

    post("meetings", 400, title="Review", started_at="2026-03-03T09:00:00Z")
    earlier = post("meetings", 201, title="Earlier")
    post("attendees", 201, meeting=earlier["id"], name="Guest")
    made = post("meetings", 201, title="Review")
    meeting = f"meetings/{made['id']}"
    post(f"{meeting}/copy-attendance")
    post(f"{meeting}/start", 400)
    assert post(f"{meeting}/start", version=1)["phase"] == "running"
    items = [f"parked-items/{post('parked-items', 201, title=title)['id']}" for title in ("One", "Two", "Three")]
    assert client.patch(f"/api/v1/projects/line/{items[0]}/", {"version": 1, "status": "hazard"}).status_code == 400
    post(f"{items[0]}/resolve", version=1, outcome="No")
    post(f"{items[1]}/make-action", version=1, owner="Supplier")
    assert post(f"{items[2]}/make-hazard", version=1)["outcome"] == "H01"
    assert str(Hazard.objects.get().origin_links.get().source_id) == made["id"]
    post(f"{meeting}/leave")
    assert AuditEntry.objects.get(record_id=post("hazards", 201, title="At the desk")["id"]).meeting_id is None
    post(f"{meeting}/join")
    assert api("viewer").post(f"/api/v1/projects/line/{meeting}/end/", {"version": 2}).status_code == 403
    assert post(f"{meeting}/end", version=2)["phase"] == "ended"
    minutes = api("viewer").get(f"/api/v1/projects/line/{meeting}/minutes/").json()
    assert [person["name"] for person in minutes["present"]] == ["Guest", "engineer"]
    assert [line["name"] for line in minutes["hazards"] + minutes["actions"]] == ["H01 Three", "A01 Two"]
    assert [item["outcome"] for item in minutes["parked"]] == ["No", "A01", "H01"]


def test_editing_subjects_attendees_and_parked_items(site, make, start):
    meeting, client, sheet = start(), site(), make(PhaSheet, name="Interface")
    seat, item = meeting.attendees.get(), make(ParkedItem, title="Why?", status="resolved", outcome="Because")
    for url, values in (
        (f"/p/line/meeting-subjects/new/?meeting={meeting.pk}", {"meeting": meeting.pk, "worksheet": sheet.pk}),
        (seat.url("edit"), {"name": "engineer", "account": "engineer", "role": "Scribe", "presence": "present"}),
        (item.url("edit"), {"title": "Why?", "status": "open"}),
        (meeting.url("edit"), {"title": "Review", "date": meeting.date, "notes": "Agreed"}),
    ):
        assert "outsider" not in client.get(url).text
        assert client.post(url, {"version": 1, **values}).status_code == 302
    minutes = client.get(meeting.url("minutes")).context["minutes"]
    assert (minutes["worksheets"][0]["name"], minutes["notes"]) == ("PS01 Interface", "Agreed")
    assert (minutes["present"][0]["role"], minutes["parked"][0]["open"]) == ("Scribe", True)
