import hashlib
import html
import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from hazardlog.core.models import User
from hazardlog.core.verification import verify
from hazardlog.hazards import models
from hazardlog.hazards.models import Action, Evidence, Hazard, Measure, RiskMatrix
from hazardlog.hazards.services.evidence import file_path
from tests.pages import fields_of, submit


def listed(client, query):
    return [record.title for record, _cells in client.get(f"/p/line/hazards/?{query}").context["table"].rows]


@pytest.fixture
def log(make):
    top = make(models.SystemElement, name="Interlocking")
    below = make(models.SystemElement, name="Point machine", parent=top)
    make(Hazard, title="Tolerable", frequency="4", severity="B", element=below)
    make(Hazard, title="Unscored", sil=2, owner="Track team")
    make(Hazard, title="Intolerable", frequency="1", severity="A", residual_frequency="6", residual_severity="A")
    make(Hazard, title="Withdrawn", frequency="4", severity="B", status="cancelled", cancellation="Not credible")
    return top


def test_filters_and_sorting(site, log):
    client = site("viewer")
    assert listed(client, "q=toler") == ["Tolerable", "Intolerable"]
    assert listed(client, "risk_class=I") == listed(client, "residual_risk_class=IV") == ["Intolerable"]
    assert listed(client, "risk_class=unscored") == listed(client, "verdict=cannot_be_judged") == ["Unscored"]
    assert listed(client, "owner=track") == ["Unscored"]
    assert listed(client, f"element={log.pk}") == ["Tolerable"]
    assert listed(client, "sort=before&status=active") == ["Intolerable", "Tolerable", "Unscored"]
    assert listed(client, "sort=-before&status=active") == ["Tolerable", "Intolerable", "Unscored"]
    assert listed(client, "sort=verdict")[0] == "Unscored"


def test_each_count_on_the_home_page_leads_to_that_many_hazards(site, log):
    client = site("viewer")
    counts = re.findall(
        r'href="/p/line/hazards/\?([^"]+)">(?:<span class="figure">)?(\d+)<', client.get("/p/line/").text
    )
    assert len(counts) == 5 + 5 + 3
    assert all(len(listed(client, html.unescape(query))) == int(count) for query, count in counts)


def test_typing_an_existing_measure_links_it_and_does_not_copy_it(site, make):
    client = site()
    for text in ("Check the route", "check the  ROUTE", "M01", "M01 Check the route"):
        client.post(f"/p/line/hazard-measures/add/{make(Hazard, title='One').pk}/", {"text": text, "type": "P"})
    assert (Measure.objects.get().hazard_links.count(), Measure.objects.get().type) == (4, "P")
    other_type = client.post(f"/p/line/hazard-measures/add/{Hazard.objects.first().pk}/", {"text": "M01", "type": "D"})
    assert "type" in other_type.context["form"].errors


def test_the_bow_tie_puts_a_measure_on_the_side_of_what_it_is_against(site, make):
    hazard, accident = make(Hazard, title="One"), make(models.Accident, title="Collision")
    make(models.HazardAccident, hazard=hazard, accident=accident)
    link = make(models.HazardMeasure, hazard=hazard, measure=make(Measure, title="Train stop"))
    submit(site(), link.url("edit"), against=accident.pk)
    drawing = site().get(hazard.url("detail")).context["bow_tie"]
    places = {ref: float(x) for ref, x in re.findall(r'<title>(\w+) [^<]*</title><rect x="([\d.]+)"', drawing)}
    assert places["H01"] < places["M01"] < places["ACC01"]


def test_mine_holds_what_bears_my_name(site, make):
    User.objects.filter(username="engineer").update(full_name="Design Engineer")
    for owner in ("engineer", "design engineer", "manager"):
        make(Action, title=f"For {owner}", owner=owner, due="2020-01-01")
    make(Action, title="Finished", owner="engineer", status="done", outcome="Done")
    response = site().get("/p/line/mine/")
    assert [action.title for action in response.context["actions"]] == ["For engineer", "For design engineer"]
    assert "Overdue" in response.text


def test_an_uploaded_file_is_hashed_served_to_members_only_and_watched(site, make, project):
    measure, content = make(Measure, title="Check"), b"<html>test report</html>"
    submit(site(), f"/p/line/evidence/new/?measure={measure.pk}", file=SimpleUploadedFile('시험 "1".html', content))
    evidence = Evidence.objects.get()
    assert (evidence.sha256, measure.evidence_links.count()) == (hashlib.sha256(content).hexdigest(), 1)
    response = site("viewer").get(evidence.url("file"))
    assert (response.getvalue(), response["Content-Type"]) == (content, "application/octet-stream")
    assert response["Content-Disposition"].startswith("attachment; filename*=utf-8''")
    assert site("outsider").get(evidence.url("file")).status_code == 404
    file_path(evidence.sha256).write_bytes(b"another report")
    assert "has been changed since it was uploaded" in verify(project).faults[0]
    assert "has been changed" in site().get(evidence.url("file"), follow=True).text


def test_a_file_can_be_uploaded_through_the_api(api):
    url = "/api/v1/projects/line/evidence/"
    made = api().post(url, {"title": "Report", "file": SimpleUploadedFile("r.pdf", b"%PDF")}, format="multipart").json()
    assert api("assessor").get(f"{url}{made['id']}/file/").getvalue() == b"%PDF"


def test_query_counts_do_not_grow_with_rows(site, api, write, make):
    first, sheet = make(Hazard, title="First"), make(models.PhaSheet, name="Sheet")

    def add_rows():
        with write() as change:
            for _ in range(4):
                hazard, measure = change.create(Hazard, title="More", sil=1), change.create(Measure, title="More")
                change.create(models.HazardCause, hazard=first, cause=change.create(models.Cause, title="More"))
                change.create(models.PhaEntry, sheet=sheet, hazard=hazard)
                for end in (first, hazard):
                    change.create(models.HazardMeasure, hazard=end, measure=measure)
                change.create(Action, title="More", subject=measure, owner="engineer")

    def counts():
        pages = ["", "hazards/", "measures/", "causes/", "actions/", "mine/", "audit/", f"hazards/{first.pk}/"]
        pages.append(f"pha-sheets/{sheet.pk}/")
        found = {}
        for client, url in [
            *((site(), f"/p/line/{page}") for page in pages),
            (api(), "/api/v1/projects/line/hazards/"),
        ]:
            with CaptureQueriesContext(connection) as queries:
                assert client.get(url).status_code == 200
            found[url] = len(queries)
        return found

    add_rows()
    few = counts()
    add_rows()
    assert counts() == few


def test_nobody_is_shown_to_have_accepted_a_risk_without_a_name(site, make):
    hazard = make(Hazard, title="Doors open", residual_severity="C", residual_frequency="4")
    assert submit(site(), hazard.url("accept")).context["form"].errors.keys() == {"accepted_by"}
    for name, risk in (("Duty holder", "4C III"), ("", "")):
        submit(site(), hazard.url("accept"), accepted_by=name)
        hazard.refresh_from_db()
        assert (hazard.accepted_by, hazard.accepted_risk) == (name, risk)


def test_a_link_is_evidence_enough_without_a_title(site, project):
    new = f"{project.get_absolute_url()}evidence/new/"
    assert submit(site(), new).context["form"].errors == {"address": ["Give a link or choose a file."]}
    submit(site(), new, address="https://docs.example/test-1")
    assert Evidence.objects.get().title == "https://docs.example/test-1"


def test_an_action_is_marked_done_from_its_page(site, make):
    action = make(Action, title="Measure the distance", owner="Signalling")
    done = f"{action.url('edit')}?status=done"
    assert done in site().get(action.get_absolute_url()).text
    assert done not in site("viewer").get(action.get_absolute_url()).text
    submit(site(), done, outcome="It is 420 m")
    action.refresh_from_db()
    assert (action.status, action.outcome, action.owner) == ("done", "It is 420 m", "Signalling")


def test_the_matrixs_history_is_in_words(site, project):
    edit = f"{project.get_absolute_url()}matrix/edit/"
    preview = submit(site("manager"), edit, **{"cell-2-1": "0", "severities-0-description": "Many deaths"})
    site("manager").post(edit, fields_of(preview) | {"apply": preview.context["fingerprint"]})
    changed, created = site().get(RiskMatrix.objects.get().url("history")).context["steps"]
    assert [(change.label, change.old, change.new) for change in changed.changes] == [
        ("Severities, A", "Catastrophic", "Catastrophic; Many deaths"),
        ("Classes at frequency 3", "A: I, B: II, C: III, D: III", "A: I, B: I, C: III, D: III"),
    ]
    assert not any("{" in change.new for change in created.changes)


def test_the_list_of_evidence_names_the_measures_that_rest_on_it(site, write):
    with write(reason="Wrong report") as change:
        evidence = change.create(Evidence, title="Report", address="https://example.org/report")
        kept, dropped = (change.create(Measure, title=title) for title in ("Interlock", "Timer"))
        change.link(models.MeasureEvidence, measure=kept, evidence=evidence)
        change.retire(change.link(models.MeasureEvidence, measure=dropped, evidence=evidence))
    page = site().get("/p/line/evidence/").content.decode()
    assert (kept.get_absolute_url() in page, dropped.get_absolute_url() in page) == (True, False)


@pytest.mark.parametrize(
    ("model", "field"), [(models.Cause, "description"), (models.Accident, "description"), (models.Assumption, "basis")]
)
def test_a_record_with_only_a_title_shows_no_empty_card(site, make, model, field):
    bare, full = make(model, title="Bare"), make(model, title="Full", **{field: "Seen in 2019"})
    assert "Nothing recorded yet" not in site().get(bare.get_absolute_url()).content.decode()
    assert re.search(r"<dd>.*Seen in 2019", site().get(full.get_absolute_url()).content.decode())
