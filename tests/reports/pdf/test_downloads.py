"""The report and the minutes, from the site and from the API."""

import pytest

from hazardlog.hazards.models import Action, Hazard
from hazop.meetings.models import Attendee
from hazop.meetings.services.parking import park
from reports.pdf.printing import setting, typesetting, volumes

PAGE, API = "/p/line/safety-report/", "/api/v1/projects/line/safety-report/"


def test_a_viewer_chooses_the_issue_and_the_sections(world, edit, site, keep):
    edit(world.hazard, title="Renamed later")
    client = site("viewer")
    assert "BL01 Issue 1" in client.get(PAGE).text
    answer = client.get(f"{PAGE}pdf/", {"chosen": 1, "baseline": "BL01", "sections": "log"})
    assert answer["Content-Disposition"] == 'attachment; filename="line-BL01-safety-report.pdf"'
    paper = keep(answer.content)
    assert paper.chapters()[-1] == "Hazard log" and "Summary" not in paper.chapters()
    assert "Route released early" in paper and "Renamed later" not in paper


def test_within_a_baseline_the_report_is_of_that_baseline(world, edit, site, api, keep):
    edit(world.hazard, title="Renamed later")
    assert 'name="baseline"' not in site().get("/p/line@BL01/safety-report/").text
    for answer in (
        site().get("/p/line@BL01/safety-report/pdf/?sections=log"),
        api().get("/api/v1/projects/line@BL01/safety-report/?sections=log,sracs", HTTP_ACCEPT="application/pdf"),
    ):
        assert keep(answer.content).lacks("BL01 Issue 1", "Route released early") == []


@pytest.mark.parametrize(("query", "cause"), [("chosen=1", "Tick at least one"), ("baseline=BL09", "valid choice")])
def test_a_wrong_choice_is_shown_on_the_form(site, query, cause):
    answer = site().get(f"{PAGE}pdf/?{query}")
    assert answer.status_code == 422 and cause in answer.text


def test_unprintable_characters_are_told_before_the_download(make, site, api, keep):
    make(Hazard, title="<b>安</b>")
    page = site().get(f"{PAGE}pdf/?sections=log")
    assert "[U+5B89]" in page.text and "?sections=log&amp;anyway=1" in page.text
    assert "<b>[U+5B89]</b>" in keep(site().get(f"{PAGE}pdf/?sections=log&anyway=1").content)
    assert api().get(API, {"sections": "log"})["Hazardlog-Unprintable"] == "U+5B89"


def test_refusals_give_their_cause(site, api, monkeypatch):
    assert "no section “x”" in api().get(API, {"sections": "x"}).json()["sections"][0]
    monkeypatch.setattr(typesetting, "MOST_WAIT", 0)
    with typesetting._turn:
        busy = site().get(f"{PAGE}pdf/")
        assert (busy.status_code, api().get(API).status_code) == (503, 503)
    assert "Another PDF is being made" in busy.text
    monkeypatch.setattr(setting, "MOST_CELLS", 100)
    assert "too large to print" in site().get(f"{PAGE}pdf/").text
    assert api().get(API).status_code == 400


def test_a_large_report_is_offered_in_volumes(world, site, api, keep, monkeypatch):
    monkeypatch.setattr(volumes, "VOLUME_CELLS", 300)
    assert "?baseline=BL01&amp;anyway=1&amp;volume=2" in site().get(f"{PAGE}pdf/?baseline=BL01").text
    answer = site().get(f"{PAGE}pdf/?baseline=BL01&anyway=1&volume=2")
    assert "line-BL01-safety-report-2.pdf" in answer["Content-Disposition"] and "Volume 2 of" in keep(answer.content)
    assert "Ask for a volume" in api().get(API).json()["volume"][0]
    assert [api().get(API, {"volume": text}).status_code for text in ("1", "0", "99", "x")] == [200, 400, 400, 400]


def test_outsiders_get_nothing(start, site, api, other_project):
    pk = start().pk
    pages = [PAGE, f"{PAGE}pdf/", *(f"/p/{slug}/meetings/{pk}/minutes/pdf/" for slug in ("line", "other"))]
    calls = [API, *(f"/api/v1/projects/{slug}/minutes-pdf/{pk}/" for slug in ("line", "other"))]
    assert {site("outsider").get(url).status_code for url in pages} == {404}
    assert {api("outsider").get(url).status_code for url in calls} == {404}


def test_the_minutes_hold_the_meeting_as_it_ended(make, start, end, write, site, api, keep):
    earlier = make(Hazard, title="Points move", owner="Track")
    meeting = start(place="서울 회의실", agenda="1. Points\n2. Routes", chair="Safety lead")
    with write(reason="Handed over") as change:
        change.create(Attendee, meeting=meeting, name="Operator's delegate", role="Operations")
        raised = change.create(Hazard, title="진로가 일찍 해정됨", sil=3)
        change.create(Action, title="Ask the supplier", subject=raised.pk, due="2031-01-31")
        change.update(earlier, owner="Signalling")
        park(change, title="Who owns the cable?")
    url = f"/p/line/meetings/{meeting.pk}/minutes/pdf/"
    assert url in site("viewer").get(meeting.get_absolute_url()).text
    assert "Draft: the meeting has not been ended" in keep(
        api().get(f"/api/v1/projects/line/minutes-pdf/{meeting.pk}/").content
    )
    end(meeting)
    with write() as change:
        change.update(raised, title="Renamed later")
    paper = keep(site("viewer").get(url).content)
    assert (
        paper.lacks(
            "MTG01 Design review",
            "서울 회의실",
            "Operator's delegate (Operations)",
            "H02 진로가 일찍 해정됨",
            "No owner 2031-01-31",
            "Owner: Track → Signalling",
            "Reason: Handed over",
            "Who owns the cable?",
        )
        == []
    )
    assert "Draft" not in paper and "Renamed later" not in paper


def test_the_export_page_offers_the_report(site):
    assert f'href="{PAGE}pdf/"' in site("viewer").get("/p/line/export/").text
