import pytest
from django.core.exceptions import ValidationError

from hazardlog.hazards import models
from hazardlog.hazards.models import Action, Evidence, Hazard, HazardMeasure, Measure, MeasureEvidence
from tests.pages import fields_of, submit


@pytest.fixture
def change_of(write):
    def change_of(record, **values):
        with write() as change:
            return change.update(record, **values)

    return change_of


@pytest.fixture
def missing(change_of):
    def missing(hazard, status):
        with pytest.raises(ValidationError) as raised:
            change_of(hazard, status=status)
        return raised.value.message_dict["status"][1:]

    return missing


@pytest.fixture
def closable(make, change_of):
    hazard = make(Hazard, title="One", owner="Signalling", residual_frequency="4", residual_severity="D")
    measure = make(Measure, title="Check")
    make(HazardMeasure, hazard=hazard, measure=measure)
    make(MeasureEvidence, measure=measure, evidence=make(Evidence, title="Report", address="https://dms/42"))
    change_of(measure, status="verified")
    return change_of(hazard, accepted_by="Safety manager")


def test_each_refused_transition_lists_what_is_missing(make, missing):
    hazard = make(Hazard, title="Noted in one line")
    assert missing(hazard, "controlled") == ["It has no owner.", "It has neither a measure nor an acceptance argument."]
    assert missing(hazard, "transferred") == [
        "No receiver is named.",
        "The receiver's acceptance needs a name and a date.",
    ]
    assert missing(hazard, "cancelled") == ["No reason for cancelling it is given."]


def test_closing_needs_evidence_no_open_action_an_acceptance_and_the_target(make, missing):
    hazard, measure = make(Hazard, title="One", owner="Signalling", sil=2), make(Measure, title="Check")
    make(HazardMeasure, hazard=hazard, measure=measure)
    make(Action, title="On the hazard", subject=hazard)
    make(Action, title="On its measure", subject=measure)
    assert missing(hazard, "closed") == [
        "Measure M01 is not verified by evidence.",
        "Action A01 is still open.",
        "Action A02 is still open.",
        "Its residual risk is not scored.",
        "Nobody has accepted its residual risk by name.",
        "Its numerical target is not shown to be met: Cannot be judged.",
    ]


def test_a_closed_hazard_says_when_it_no_longer_deserves_it(closable, change_of, make, site):
    assert "no longer has what that needs" not in site().get(change_of(closable, status="closed").url("detail")).text
    make(Action, title="Found later", subject=closable)
    assert site().get(closable.url("detail")).context["lapsed"] == ["Action A01 is still open."]


def test_an_acceptance_lapses_when_the_risk_changes(closable, change_of, missing, site):
    change_of(closable, residual_severity="C")
    assert missing(closable, "closed") == ["Its residual risk has changed since Safety manager accepted it."]
    submit(site(), closable.url("accept"))
    assert submit(site(), closable.url("status"), status="closed").status_code == 302


def test_an_intolerable_risk_cannot_be_closed(closable, change_of, missing):
    change_of(closable, residual_frequency="1", residual_severity="A", accepted_by="Director")
    assert missing(closable, "closed") == ["Its residual risk is intolerable."]


def test_a_code_of_practice_needs_no_score(make, change_of):
    hazard = make(Hazard, title="One", owner="O", principle="code_of_practice", argument="EN 50159", accepted_by="A")
    assert change_of(hazard, status="closed").status == "closed"


def test_a_hazard_cannot_be_born_closed(make):
    with pytest.raises(ValidationError, match="no owner"):
        make(Hazard, title="One", status="closed")


def test_a_measure_is_verified_only_with_evidence(make, change_of):
    with pytest.raises(ValidationError, match="verified by evidence"):
        change_of(make(Measure, title="Check"), status="verified")


def test_an_acceptance_does_not_pass_to_a_new_receiver(make, change_of):
    srac = make(models.Srac, title="Inspect", receiver="Operator", receiver_accepted_by="Its manager")
    with pytest.raises(ValidationError, match="earlier receiver"):
        change_of(srac, receiver="Maintainer")


@pytest.mark.parametrize(
    ("model", "values", "field"),
    [
        (Action, {"status": "done"}, "outcome"),
        (models.Assumption, {"status": "confirmed"}, "basis"),
        (Hazard, {"thr": 0}, "thr"),
        (Hazard, {"thr": 1e-9, "demand_mode": "low_demand"}, "thr"),
        (Evidence, {}, "address"),
        (Evidence, {"address": "javascript:alert(1)"}, "address"),
    ],
)
def test_incomplete_records_are_refused(make, model, values, field):
    with pytest.raises(ValidationError) as raised:
        make(model, title="One", **values)
    assert list(raised.value.message_dict) == [field]


def test_the_system_breakdown_has_no_loops(make, change_of):
    top = make(models.SystemElement, name="Top")
    with pytest.raises(ValidationError, match="part of itself"):
        change_of(top, parent=make(models.SystemElement, name="Below", parent=top))


def test_merging_moves_links_and_open_actions_to_the_survivor(make, site):
    duplicate, survivor = make(Hazard, title="Again"), make(Hazard, title="First")
    cause, shared, own = make(models.Cause, title="Noise"), make(Measure, title="Shared"), make(Measure, title="Own")
    make(models.HazardCause, hazard=duplicate, cause=cause)
    make(HazardMeasure, hazard=duplicate, measure=own, against=cause)
    for hazard in (duplicate, survivor):
        make(HazardMeasure, hazard=hazard, measure=shared)
    make(Action, title="Do", subject=duplicate)
    assert "survivor" in submit(site(), duplicate.url("merge"), survivor="H77").context["form"].errors
    assert "must be another one" in submit(site(), duplicate.url("merge"), survivor="H01").text
    assert submit(site(), duplicate.url("merge"), survivor="H02").url == survivor.url("detail")
    duplicate.refresh_from_db()
    assert (duplicate.status, duplicate.duplicate_of) == ("cancelled", survivor)
    assert {(link.measure, link.against_id) for link in survivor.measure_links.all()} == {
        (own, cause.pk),
        (shared, None),
    }
    assert Action.objects.get().subject_id == survivor.pk


def test_bulk_edit_changes_all_or_none(make, site, change_of):
    first, second = make(Hazard, title="One", argument="Known", sil=3), make(Hazard, title="Two")
    selected = {"selected": [f"{first.pk}:1", f"{second.pk}:1"]}
    client, url = site(), "/p/line/hazards/bulk/"
    form = fields_of(client.post(url, selected)) | selected | {"set_owner": "on", "owner": "Signalling"}
    refused = client.post(url, form | {"set_status": "on", "status": "controlled"})
    assert "H02: It cannot become “Controlled” yet" in refused.context["form"].non_field_errors()[1]
    assert not Hazard.objects.exclude(owner="").exists()
    client.post(url, form | {"set_status": "on", "status": "controlled", "set_measure": "on", "measure": "For both"})
    assert [(h.owner, h.sil, h.status, h.measure_links.count()) for h in Hazard.objects.all()] == [
        ("Signalling", 3, "controlled", 1),
        ("Signalling", None, "controlled", 1),
    ]
    assert "has changed its owner" in client.post(url, form | {"owner": "Stale"}).text
