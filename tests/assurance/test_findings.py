import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.utils.html import strip_tags

from hazardlog.assurance.models import Finding, Reply
from hazardlog.assurance.services import reply
from hazardlog.core.history import history_of, steps
from hazardlog.core.verification import verify
from hazardlog.hazards.models import Cause, Hazard, HazardCause
from tests.pages import submit


@pytest.fixture
def hazard(make):
    return make(Hazard, title="Route released early")


@pytest.fixture
def finding(write, hazard):
    with write("assessor") as change:
        return change.create(Finding, subject=hazard.pk, title="No <b>owner</b>", status="closed", raised_by="manager")


@pytest.fixture
def says(write, finding):
    def says(who, step):
        with write(who) as change:
            reply(change, finding, step, f"{who} says {step}")
        return Finding.objects.get().status

    return says


def test_the_whole_thread(finding, says, project, hazard):
    assert (finding.ref, finding.status, finding.raised_by, finding.subject_version) == ("F01", "open", "assessor", 1)
    steps = [("engineer", "answer"), ("assessor", "return"), ("manager", "answer"), ("assessor", "close")]
    assert [says(*step) for step in steps] == ["answered", "open", "answered", "closed"]
    with pytest.raises(ValidationError, match="is closed"):
        says("engineer", "answer")
    assert says("assessor", "reopen") == "open"
    assert [(one.author, one.step) for one in Reply.objects.all()] == [*steps, ("assessor", "reopen")]
    assert history_of(hazard).filter(kind="finding").count() == 6
    assert verify(project).faults == []


@pytest.mark.parametrize(
    ("who", "step"),
    [("engineer", "close"), ("manager", "close"), ("manager", "reopen"), ("assessor", "answer"), ("viewer", "answer")],
)
def test_each_step_has_its_role(says, who, step):
    with pytest.raises(PermissionDenied):
        says(who, step)


def test_nobody_can_get_rid_of_one(finding, says, write, hazard):
    says("engineer", "answer")
    with pytest.raises(PermissionDenied), write("manager") as change:
        change.create(Finding, subject=hazard.pk, title="Mine")
    attempts = [
        lambda change: change.retire(Finding.objects.get()),
        lambda change: change.retire(Reply.objects.get()),
        lambda change: change.update(Reply.objects.get(), text="Other"),
        lambda change: change.update(Finding.objects.get(), status="closed"),
        lambda change: change.update(Finding.objects.get(), title="Other"),
    ]
    for attempt in attempts:
        with pytest.raises(ValidationError), write("assessor", "Tidying") as change:
            attempt(change)
    with write(reason="Inconvenient") as change:
        change.retire(hazard)
    assert Finding.objects.values_list("status", "retired").get() == ("answered", False)


def test_not_on_another_projects_record(write, other_project):
    with pytest.raises(ValidationError, match="no such record"), write("assessor") as change:
        change.create(Finding, subject=other_project.pk, title="Elsewhere")


def test_an_open_one_shows_on_the_record_at_home_and_under_mine(finding, says, site, hazard):
    pages = [hazard.get_absolute_url(), "/p/line/", "/p/line/mine/", "/p/line/findings/?status=unclosed&subject=H01"]
    for page in pages:
        assert "No &lt;b&gt;owner" in site().get(page).text
    assert "F01" not in site("viewer").get("/p/line/mine/").text
    says("assessor", "close")
    assert ["F01" in site().get(page).text for page in pages] == [True, False, False, False]


def test_raising_and_closing_in_pages(site, hazard, project):
    assessor = site("assessor")
    assert "Raise a finding" in assessor.get(hazard.get_absolute_url()).text
    assert "Raise a finding" not in site().get(hazard.get_absolute_url()).text
    assert "no such record" in submit(assessor, "/p/line/findings/new/", subject="H99", title="x").text
    assert submit(assessor, f"/p/line/findings/new/?subject={project.pk}", title="No scope").status_code == 302
    page = submit(assessor, f"/p/line/findings/new/?subject={hazard.pk}", title="No owner").url
    assert submit(site(), page, text="Named now").status_code == 302
    stale = assessor.post(page, {"version": 1, "step": "close", "text": "Typed before the answer"})
    assert "has moved on" in stale.text
    assert "Typed before the answer" in stale.text
    assert site().post(page, {"version": 2, "step": "close", "text": "x"}).status_code == 403
    submit(assessor, page, step="close", text="Seen")
    assert Finding.objects.get(subject=hazard.pk).status == "closed"


def test_in_the_api(api, hazard):
    url = "/api/v1/projects/line/findings/"
    assert api().post(url, {"subject": hazard.pk, "title": "x"}).status_code == 403
    one = f"{url}{api('assessor').post(url, {'subject': hazard.pk, 'title': 'No owner'}).data['id']}/"
    assert api().post(f"{one}reply/", {"version": 1, "step": "answer", "text": "Named"}).data["status"] == "answered"
    assert api().post(f"{one}reply/", {"version": 2, "step": "close", "text": "Done"}).status_code == 403
    assert api("assessor").patch(one, {"version": 2, "status": "closed"}).status_code == 400
    assert api("assessor").delete(one).status_code == 405
    assert (
        api("assessor").post(f"{one}reply/", {"version": 2, "step": "close", "text": "Seen"}).data["status"] == "closed"
    )
    thread = api("viewer").get("/api/v1/projects/line/finding-replies/").data["results"]
    assert [step["text"] for step in thread] == ["Named", "Seen"]
    assert api("outsider").get(url).status_code == 404


def test_a_history_names_what_a_finding_was_raised_on(finding, hazard, make, write, site):
    link = make(HazardCause, hazard=hazard, cause=make(Cause, title="Telegram lost"))
    with write("assessor") as change:
        on_link = change.create(Finding, subject=link.pk, title="Not a cause of this")
    told = [{c.name: c.new for c in step.changes} for one in (finding, on_link) for step in steps(history_of(one))]
    assert [changes["subject"] for changes in told] == ["H01 Route released early", "Link to a cause"]
    words = strip_tags(site().get(finding.get_absolute_url()).text)
    assert str(hazard.pk) not in words
