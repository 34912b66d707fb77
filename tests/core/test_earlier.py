import pytest

from hazardlog.core.models import AuditEntry, ExtraField
from hazardlog.core.verification import verify
from hazardlog.hazards.models import Hazard, SystemElement

API = "/api/v1/projects/line"


@pytest.fixture
def hazard(make, write):
    hazard = make(Hazard, title="First", sil=1)
    for values in ({"title": "Second", "sil": 2}, {"title": "Third"}):
        with write() as change:
            change.update(hazard, **values)
    return hazard


def address(record, version):
    return f"/p/line/audit/{AuditEntry.objects.get(record_id=record.pk, version=version).seq}/restore/"


def now(hazard):
    hazard.refresh_from_db()
    return hazard.title, hazard.sil, hazard.version


def test_a_value_comes_back_as_a_new_entry(hazard, site, project):
    history = site().get(hazard.url("history")).text
    assert all(address(hazard, version) in history for version in (1, 2, 3))
    page = site().get(address(hazard, 2)).text
    assert all(text in page for text in ("now: Third", ": First", ": Second"))
    sent = {"version": 3, "value-title": "1", "value-sil": "now", "reason": "It was right"}
    assert site().post(address(hazard, 2), sent).status_code == 302
    assert now(hazard) == ("First", 2, 4)
    assert AuditEntry.objects.latest("seq").reason == "It was right"
    assert verify(project).faults == []


def test_an_edit_made_meanwhile_is_not_overwritten(hazard, site, api):
    assert "while this page was open" in site().post(address(hazard, 2), {"version": 2, "value-title": "1"}).text
    sent = {"record": hazard.pk, "version": 2, "from_version": 1}
    assert api().post(f"{API}/earlier-values/", sent).status_code == 409
    assert now(hazard) == ("Third", 2, 3)


def test_the_ordinary_rules_hold(make, write, site):
    element = make(SystemElement, name="Old")
    hazard = make(Hazard, title="Hazard", element=element)
    with write(reason="Gone") as change:
        change.update(hazard, element=None)
        change.retire(element)
    assert "is retired" in site().post(address(hazard, 2), {"version": 2, "value-element": "1"}).text


def test_readers_and_outsiders_restore_nothing(hazard, site, api, other_project):
    sent = {"record": hazard.pk, "version": 3, "from_version": 1}
    for name in ("assessor", "viewer"):
        assert "/restore/" not in site(name).get(hazard.url("history")).text
        assert site(name).get(address(hazard, 2)).status_code == 403
        assert api(name).post(f"{API}/earlier-values/", sent).status_code == 403
    assert api("outsider").post("/api/v1/projects/other/earlier-values/", sent).status_code == 404


def test_the_api_restores_all_that_differs_or_what_is_named(hazard, api, write):
    with write() as change:
        change.create(ExtraField, applies_to="hazard", name="Track")
        change.update(hazard, extra={"track": "T1"})
    sent = {"record": hazard.pk, "version": 4, "from_version": 1}
    for wrong in ({"names": ["accepted_risk"]}, {"names": ["nothing"]}, {"from_version": 9}):
        assert api().post(f"{API}/earlier-values/", sent | wrong).status_code == 400
    assert api().post(f"{API}/earlier-values/", sent | {"names": ["sil"]}).json()["values"]["title"] == "Third"
    api().post(f"{API}/earlier-values/", sent | {"version": 5})
    assert (now(hazard), hazard.extra) == (("First", 1, 6), {})


def test_a_head_hash_is_found_until_the_trail_before_it_is_altered(hazard, site, api):
    entry = AuditEntry.objects.get(record_id=hazard.pk, version=2)

    def looked_up(text):
        return site("viewer").get("/p/line/audit/head/", {"hash": text}).text

    assert "Entries since then: 1." in looked_up(f" {entry.hash[:16].upper()}…")
    assert "not in the audit trail" in looked_up("0123456789abcdef")
    assert "first 12 digits" in looked_up("abc")
    assert api().get(f"{API}/heads/{entry.hash}/").json()["entry"]["seq"] == entry.seq
    assert api().get(f"{API}/heads/{'f' * 64}/").status_code == 404
    AuditEntry.objects.filter(seq=1).update(user="somebody")
    assert "do not lead to it" in looked_up(entry.hash)
    assert api().get(f"{API}/heads/{entry.hash}/").json()["faults"]
