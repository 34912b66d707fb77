"""The general pages and forms, with hazards as their records."""

import pytest

from hazardlog.core.models import Comment, ExtraField
from hazardlog.hazards.models import Hazard, Measure
from tests.pages import fields_of, submit


@pytest.fixture
def hazard(make):
    return make(Hazard, title="Signal clears early", description="Line one\nLine two", thr=1.234567890123e-9)


def test_saving_an_untouched_form_changes_nothing(site, hazard):
    assert submit(site(), hazard.url("edit")).status_code == 302
    hazard.refresh_from_db()
    assert hazard.version == 1


def test_a_bad_value_is_named_beside_its_field_and_what_was_typed_stays(site, hazard):
    response = submit(site(), hazard.url("edit"), thr="-3 FIT", title="A long new title")
    assert response.context["form"].errors == {"thr": ["“-3 FIT” is negative. Enter zero or more."]}
    assert (fields_of(response)["thr"], fields_of(response)["title"]) == ("-3 FIT", "A long new title")


def test_a_stale_form_keeps_the_other_persons_edit_to_another_field(site, write, hazard):
    client = site()
    typed = fields_of(client.get(hazard.url("edit")))
    with write("manager") as change:
        change.update(hazard, owner="Signalling")
    client.post(hazard.url("edit"), typed | {"title": "Mine"})
    hazard.refresh_from_db()
    assert (hazard.title, hazard.owner) == ("Mine", "Signalling")


def test_a_conflict_shows_both_texts_and_saving_again_replaces_only_that_field(site, write, hazard):
    client = site()
    typed = fields_of(client.get(hazard.url("edit")))
    with write("manager") as change:
        change.update(hazard, title="Theirs", owner="Signalling", thr=2e-9)
    response = client.post(hazard.url("edit"), typed | {"title": "Mine", "description": "Also mine"})
    assert "manager changed this while you were editing, to: “Theirs”" in response.context["form"].errors["title"][0]
    assert fields_of(response)["title"] == "Mine"
    client.post(hazard.url("edit"), fields_of(response))
    hazard.refresh_from_db()
    assert (hazard.title, hazard.description, hazard.owner, hazard.thr) == ("Mine", "Also mine", "Signalling", 2e-9)


def test_retire_and_restore(site, hazard):
    client = site()
    assert "reason" in submit(client, hazard.url("retire")).context["form"].errors
    submit(client, hazard.url("retire"), reason="Entered twice")
    assert "Signal clears early" not in client.get("/p/line/hazards/").text
    assert "Signal clears early" in client.get("/p/line/hazards/?retired=true").text
    assert "Entered twice" in client.get(hazard.url("detail")).text
    submit(client, hazard.url("restore"))
    assert Hazard.objects.live().count() == 1


def test_history_shows_old_and_new(site, hazard):
    submit(site(), hazard.url("edit"), title="Renamed", reason="Clearer")
    page = site("viewer").get(hazard.url("history")).text
    assert "<del>Signal clears early</del> → Renamed" in page
    assert "Clearer" in page


def test_users_text_stays_text(site, make):
    text = '<script>alert(1)</script> {0} %s "quoted"'
    hazard = make(Hazard, title=text, description=text, owner=text, ref="<b>")
    client = site()
    client.post(f"/p/line/hazard-causes/add/{hazard.pk}/", {"text": text})
    pages = ["detail", "edit", "history", "retire", "merge", "status"]
    for url in [*map(hazard.url, pages), "/p/line/hazards/", "/p/line/audit/", "/p/line/search/?q=alert"]:
        page = client.get(url).text
        assert "<script>alert" not in page and "<b>" not in page


def test_next_cannot_lead_off_the_site(site, hazard):
    assert submit(site(), hazard.url("edit") + "?next=//example.org/").url == hazard.url("detail")


def test_search_finds_words_in_any_case_and_goes_straight_to_a_reference(site, make, hazard):
    make(Measure, title="ÜBERWACHUNG der 진로 잠금")
    client = site("viewer")
    assert [str(found[0]) for found in client.get("/p/line/search/?q=überwachung+잠금").context["results"]] == [
        "M01 ÜBERWACHUNG der 진로 잠금"
    ]
    assert client.get("/p/line/search/?q=100%").context["results"] == []
    assert client.get("/p/line/search/?q=h01", follow=True).context["record"] == hazard


def test_references_sort_by_number(site, make):
    for ref in ("H100", "PHA01", "H99"):
        make(Hazard, title="One", ref=ref)
    rows = site().get("/p/line/hazards/?sort=ref").context["table"].rows
    assert [record.ref for record, _cells in rows] == ["H99", "H100", "PHA01"]


def test_a_comment_is_its_authors_own(site, hazard):
    site().post("/p/line/comments/new/", {"subject": hazard.pk, "text": "Is this still credible?"})
    comment = Comment.objects.get()
    assert comment.author == "engineer"
    assert "Is this still credible?" in site("viewer").get(hazard.url("detail")).text
    assert submit(site("manager"), comment.url("edit"), text="Other words").status_code == 403


def test_extra_fields_appear_in_the_form_and_on_the_page(site, write, hazard):
    client = site()
    submit(client, "/p/line/extra-fields/new/", applies_to="hazard", name="Area", type="choice", options="North\nSouth")
    submit(client, "/p/line/extra-fields/new/", applies_to="hazard", name="Review", type="date")
    submit(client, hazard.url("edit"), **{"extra.area": "South", "extra.review": "2027-01-31"})
    assert "<dt>Area</dt><dd>South</dd>" in client.get(hazard.url("detail")).text
    with write() as change:
        change.update(ExtraField.objects.get(key="area"), options="North")
    submit(client, hazard.url("edit"), title="Saved after the list changed")
    hazard.refresh_from_db()
    assert (hazard.extra, hazard.version) == ({"area": "South", "review": "2027-01-31"}, 3)


def test_the_audit_trail_filters_by_person_record_and_date(site, write, make, hazard):
    make(Measure, title="Unrelated")
    with write("manager") as change:
        change.update(hazard, owner="Signalling")

    def count(query):
        return site("assessor").get(f"/p/line/audit/?{query}").context["page"].paginator.count

    assert [count(q) for q in ("record=H01", "record=H01&user=manager", "record=X9", "until=2001-01-01")] == [
        2,
        1,
        0,
        0,
    ]


def test_an_extra_fields_history_names_the_kind_in_words(site, project):
    client = site("manager")
    submit(client, "/p/line/extra-fields/new/", applies_to="hazard", name="Area", type="text")
    history = client.get(ExtraField.objects.get(project=project).url("history")).content.decode()
    assert "Applies to:</span> Hazards<" in history
