"""Hazards from undetected faults, and replay by upload."""

import csv
import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from fta.studies.links import link_to
from fta.studies.models import Study
from fta.studies.result import rows
from hazardlog.hazards.models import Hazard
from tests.fta.studies.stored import API, LINK, part, values_of, voting

# The period is 64 ms, so the signal is stale at 192 ms. The source's status bit is bit 0.
TRACE = b"time_ms,signal,value,age_ms,status_word\n0,Pressure,=5,16,0x1\n64,Pressure,-5,192,0x1\n128,Pressure,5,0,0x0\n"


@pytest.fixture
def study(make):
    return make(Study, **values_of(LINK))


def upload(content=TRACE):
    return {"file": SimpleUploadedFile("trace.csv", content)}


def test_an_undetected_fault_becomes_one_hazard(study, site):
    client = site()
    client.post(study.url("hazard"), {"fault": "wrong:Pressure"})
    again = client.post(study.url("hazard"), {"fault": "wrong:Pressure"}, follow=True)
    hazard = Hazard.objects.get()
    assert hazard.title == "Wrong data at Pressure is not detected"
    assert (hazard.origin_links.get().source_id, hazard.cause_links.count()) == (study.pk, 1)
    assert "taken up already, in H01" in again.text
    assert client.get(hazard.get_absolute_url()).status_code == 200
    assert "Wrong data: Pressure" in client.get(study.url("history")).text


def test_only_editors_raise_hazards_and_only_of_undetected_faults(study, api, site, make):
    url = f"{API}{study.pk}/hazard/"
    assert api("viewer").post(url, {"fault": "wrong:Pressure"}).status_code == 403
    assert site("assessor").post(study.url("hazard"), {"fault": "wrong:Pressure"}).status_code == 403
    assert api().post(url, {"fault": "dead_board:Brake"}).status_code == 400
    assert api().post(f"{API}{voting(make).pk}/hazard/", {"fault": "wrong:Pressure"}).status_code == 400
    assert api().post(url, {"fault": "wrong:Pressure"}).json()["id"] == str(Hazard.objects.get().pk)


def test_a_viewer_replays_a_trace(study, site):
    page = site("viewer").post(study.url("replay"), upload()).text
    assert "Accepted." in page
    assert "the timer shows 192 ms" in page
    assert "Accepted." not in site().post(study.url("replay"), upload() | {"only_invalid": "on"}).text


def test_the_marked_trace_downloads_without_formulas(study, site):
    marked = list(csv.reader(io.StringIO(site().post(study.url("replay"), upload() | {"download": ""}).text)))
    assert [line[4:6] for line in marked[1:]] == [["'=5", "True"], ["-5", "False"], ["5", "False"]]


def test_a_bad_trace_is_refused_with_its_line(study, site, api):
    bad = TRACE.replace(b"192", b"old")
    assert "Line 3, column age_ms" in site().post(study.url("replay"), upload(bad)).text
    assert "Line 3" in api().post(f"{API}{study.pk}/replay/", upload(bad), format="multipart").json()["file"][0]


def test_a_replay_needs_no_failure_rates(make, api):
    rates = {"default_rates": {"wrong": link_to(part(make, rate=None), "rate")}}
    study = make(Study, **values_of(LINK | rates))
    result = api("viewer").post(f"{API}{study.pk}/replay/", upload(), format="multipart").json()
    assert [row["mechanism"] for row in rows(result, "samples")] == [None, "Freshness", "Supervisor status"]
