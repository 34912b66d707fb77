"""Checks and signatures as people and scripts reach them."""

import json
import re
from uuid import uuid4

from django.contrib.auth.signals import user_login_failed
from django.utils.html import strip_tags

from hazardlog.assurance.checks import summary
from hazardlog.assurance.models import Signature, Waiver
from hazardlog.assurance.services import reasons
from hazardlog.core.models import AuditEntry, ExtraField, Member
from hazardlog.hazards import models as log
from tests.assurance.world import state
from tests.browser import PASSWORD
from tests.pages import fields_of, submit

API = "/api/v1/projects/line/"
PAGES = ["", "mine/", "checks/", "waivers/", "sign-offs/", "findings/", "traceability/", "hazards/"]


def sign_url(*hazards):
    return "/p/line/sign-offs/sign/?" + "&".join(f"selected={hazard.pk}" for hazard in hazards)


def test_an_empty_project(site):
    for page in PAGES:
        assert site("viewer").get(f"/p/line/{page}").status_code == 200
    assert site("outsider").get("/p/line/checks/").status_code == 404
    assert site().get("/p/line/sign-offs/sign/").status_code == 302
    assert site().get("/p/line/sign-offs/sign/?selected=x").status_code == 400


def test_a_baseline_and_a_viewer_get_no_controls(world, signs, edit, site, write):
    signs(world.hazard, "prepared")
    edit(world.hazard, owner="")
    with write() as change:
        change.create(type(world.baseline), title="Issue 2")
    for client, root in ((site("viewer"), "/p/line/"), (site("manager"), "/p/line@BL02/")):
        text = "".join(client.get(root + page).text for page in [*PAGES, f"hazards/{world.hazard.pk}/"])
        assert "It has no owner." in text
        assert "Changed since it was signed" in text
        assert not re.search("waivers/new|sign/\\?|Sign the ticked|Reason for changes|Raise a finding", text)
    assert site("viewer").get(sign_url(world.hazard)).status_code == 403


def test_badges_and_a_waiver(world, edit, site):
    client = site()
    assert "Checks pass" in client.get("/p/line/hazards/").text
    edit(world.measure, requirement="")
    for page in ("/p/line/", "/p/line/hazards/", world.hazard.get_absolute_url(), "/p/line/checks/"):
        assert "failing: 1" in client.get(page).text.lower()
    url = f"/p/line/waivers/new/{world.measure.pk}/requirement/"
    assert "required" in submit(client, url, justification="").text
    stale = fields_of(client.get(url)) | {"justification": "Carried by the <i>contract</i>"}
    edit(world.measure, owner="Supplier")
    again = client.post(url, stale)
    assert "changed since" in again.text
    assert client.post(url, fields_of(again)).status_code == 302
    assert "Checks waived: 1" in client.get("/p/line/hazards/").text
    assert "the &lt;i&gt;contract" in client.get("/p/line/checks/?show=waived&check=4&q=m01").text
    for page in ("/p/line/waivers/", Waiver.objects.get().get_absolute_url()):
        assert "In force" in client.get(page).text
    assert "Check:</span> 4. Measures have a requirement" in client.get("/p/line/audit/").text
    edit(world.measure, owner="Us")
    for page in ("/p/line/checks/", "/p/line/waivers/", Waiver.objects.get().get_absolute_url()):
        assert 'tone-bad">Waiver lapsed' in client.get(page).text
    edit(world.measure, requirement="SR-13")
    assert "No longer needed" in client.get("/p/line/waivers/").text


def test_a_large_projects_home_page_neither_waits_nor_shows_an_old_summary(world, edit, site, monkeypatch):
    monkeypatch.setattr(summary, "QUICK_ENTRIES", 0)
    client = site()
    assert "The checks are running" in client.get("/p/line/").text
    assert client.get("/p/line/checks/summary/").text.count("Nothing missing") == 10
    assert client.get("/p/line/").text.count("Nothing missing") == 10
    edit(world.hazard, owner="")
    assert "Nothing missing" not in client.get("/p/line/").text


def test_signing_asks_for_the_password_through_django(world, site):
    failed = []

    def note(request, **kwargs):
        failed.append(request.path)

    user_login_failed.connect(note)
    wrong = submit(site(), sign_url(world.hazard), password="guess")
    user_login_failed.disconnect(note)
    assert (failed, Signature.objects.count()) == (["/p/line/sign-offs/sign/"], 0)
    assert "password is wrong" in wrong.text
    assert "Data sheet 7" in wrong.text
    assert submit(site(), sign_url(world.hazard), password=PASSWORD, remark="As discussed").status_code == 302
    assert "As discussed" in site("viewer").get(Signature.objects.get().get_absolute_url()).text
    assert "needs another person" in site().get(sign_url(world.hazard)).text
    assert "Ready for review" in site("assessor").get("/p/line/mine/").text
    assert "Ready for review" not in site().get("/p/line/mine/").text


def test_an_account_without_a_password_is_told(world, site, api, users):
    users["engineer"].set_unusable_password()
    users["engineer"].save()
    assert "your account has none" in site().get(sign_url(world.hazard)).text
    body = {"stage": "prepared", "password": "", "hazards": [{"id": world.hazard.pk, "seen": "x"}]}
    assert "your account has none" in api().post(f"{API}signatures/", body).data["password"][0]


def test_what_changed_behind_the_page_is_shown_and_not_signed(world, site, edit):
    client = site()
    seen = fields_of(client.get(sign_url(world.hazard))) | {"password": PASSWORD}
    edit(world.measure, requirement="SR-99")
    again = client.post(sign_url(world.hazard), seen)
    assert not Signature.objects.exists()
    assert "<del>SR-12</del> → <ins>SR-99</ins>" in again.text
    assert client.post(sign_url(world.hazard), fields_of(again) | {"password": PASSWORD}).status_code == 302


def test_the_list_filters_by_state(world, signs, edit, make, site, api):
    others = [make(log.Hazard, title=f"Other {number}") for number in range(3)]
    signs(world.hazard, "prepared", "reviewed", "approved")
    signs(others[0], "prepared", "reviewed")
    signs(others[1], "prepared")
    edit(others[1], owner="New")
    expected = {"approved": ["H01"], "reviewed": ["H02"], "prepared": [], "suspect": ["H03"], "unsigned": ["H04"]}
    for name, refs in expected.items():
        found = api("viewer").get(f"{API}sign-offs/?state={name}").data["results"]
        assert [(one["hazard"]["ref"], one["state"]) for one in found] == [(ref, name) for ref in refs]
    assert "Your signature is suspect" in site().get("/p/line/mine/").text
    assert site().get(sign_url(*others, world.hazard)).text.count('name="seen"') == 2


def test_the_one_person_rule_and_withdrawing(world, site, write):
    with write("manager", "Left") as change:
        change.retire(Member.objects.get(role="engineer"))
    client = site("manager")
    assert submit(client, "/p/line/sign-offs/rule/", relaxed="on").status_code == 302
    for _stage in range(3):
        submit(client, sign_url(world.hazard), password=PASSWORD)
    assert "Approved (one-person rule)" in client.get("/p/line/hazards/").text
    assert client.get(world.hazard.get_absolute_url()).text.count(">One-person rule<") == 3
    submit(client, state(world.hazard).current[1].url("retire"), reason="Too early")
    assert state(world.hazard).label == "Prepared"


def test_a_new_link_can_be_given_its_reason(world, signs, site):
    signs(world.hazard, "prepared")
    url = f"/p/line/hazard-causes/add/{world.hazard.pk}/"
    refused = site().post(url, {"text": "Telegram late"})
    assert "needs a reason" in refused.text
    assert site().post(url, fields_of(refused) | {"reason": "Found in test"}).status_code == 302
    assert AuditEntry.objects.latest("seq").reason == "Found in test"


def test_the_standing_reason_serves_the_tree_editor_and_only_what_needs_it(world, signs, site, make, monkeypatch):
    signs(world.hazard, "prepared")
    client, link = site(), world.gate.input_links.last()

    def take_out():
        body = {"edit": "take_out", "link": str(link.pk), "version": link.version}
        return client.post(world.tree.url("editor-edit"), json.dumps(body), "application/json")

    assert "Reason for changes" in take_out().json()["refusal"]
    with monkeypatch.context() as patch:
        patch.setattr(reasons, "STANDING_MINUTES", 0)
        client.post("/p/line/reason/", {"text": "Expired"})
    assert take_out().status_code == 422
    client.post("/p/line/reason/", {"text": "Monitor dropped"})
    assert take_out().status_code == 200
    assert AuditEntry.objects.latest("seq").reason == "Monitor dropped"
    submit(client, make(log.Cause, title="Unrelated").url("edit"), title="Still unrelated")
    assert AuditEntry.objects.latest("seq").reason == ""
    assert site("assessor").post("/p/line/reason/", {"text": "x"}).status_code == 403


def test_signing_in_the_api(world, api, edit):
    client = api()
    basis = client.get(f"{API}sign-offs/{world.hazard.pk}/").data
    assert {"part", "evidence", "risk-matrix"} < {record["kind"] for record in basis["covers"]}
    body = {"stage": "prepared", "hazards": [{"id": world.hazard.pk, "seen": basis["seen"]}]}
    assert client.post(f"{API}signatures/", body).status_code == 400
    assert "password" in client.post(f"{API}signatures/", body | {"password": "guess"}).data
    [made] = client.post(f"{API}signatures/", body | {"password": PASSWORD}).data
    part = f"{API}parts/{world.part.pk}/"
    assert "reason" in client.patch(part, {"version": 1, "supplier_rate": 2e-6}).data
    assert client.patch(part, {"version": 1, "supplier_rate": 2e-6, "reason": "New sheet"}).status_code == 200
    assert client.get(f"{API}signatures/{made['id']}/").data["suspect"] is True
    cause, verdict = client.get(f"{API}signatures/{made['id']}/causes/").data["results"]
    assert (cause["record"]["ref"], cause["new"], cause["user"], verdict["entry"]) == (
        "P01",
        "2e-6 /h",
        "engineer",
        None,
    )
    assert client.patch(f"{API}signatures/{made['id']}/", {"version": 1, "stage": "approved"}).status_code == 405


def test_waiving_in_the_api(world, api, edit):
    edit(world.measure, requirement="")
    client = api()
    assert client.get(f"{API}checks/").data["checks"][3]["failure_count"] == 1
    [failure] = client.get(f"{API}check-failures/?check=4&waived=false&hazard={world.hazard.pk}").data["results"]
    body = {"subject": failure["record"]["id"], "clause": failure["clause"], "seen": failure["seen"]}
    assert client.post(f"{API}waivers/", body).status_code == 400
    assert client.post(f"{API}waivers/", body | {"subject": uuid4(), "justification": "x"}).status_code == 400
    assert client.post(f"{API}waivers/", body | {"justification": "In the contract"}).status_code == 201
    assert client.get(f"{API}checks/").data["passed"] is True


def test_in_korean(world, signs, edit, site):
    signs(world.hazard, "prepared")
    edit(world.hazard, owner="")
    page = site().get(world.hazard.get_absolute_url(), headers={"accept-language": "ko"}).text
    for words in ("서명 재확인 필요", "담당자가 없습니다.", "서명 후 바뀐 내용"):
        assert words in page


def test_the_signing_page_sets_out_the_trees_structure(world, site):
    [candidate] = site().get(sign_url(world.hazard)).context["signable"]
    gate = next(shown for shown in candidate.rests_on if shown.entry.ref == "G01")
    assert [fact.new for fact in gate.facts] == ["AND", "Separate supplies", "BE01", "BE02"]
    assert {"C01", "ACC01", "M01; Effect: Prevents the hazard"} < {fact.new for fact in candidate.own.facts}


def test_guessing_at_the_api_locks_the_account(world, api, settings):
    client = api()
    seen = client.get(f"{API}sign-offs/{world.hazard.pk}/").data["seen"]
    body = {"stage": "prepared", "hazards": [{"id": world.hazard.pk, "seen": seen}]}
    for password in ["guess"] * settings.AXES_FAILURE_LIMIT + [PASSWORD]:
        assert client.post(f"{API}signatures/", body | {"password": password}).status_code in (400, 429)
    assert not Signature.objects.exists()


def test_the_signing_page_shows_the_defaults_that_are_signed_for(world, site):
    [candidate] = site().get(sign_url(world.hazard)).context["signable"]
    facts = {(shown.entry.ref, fact.label): fact.new for shown in candidate.rests_on for fact in shown.facts}
    assert (facts["FT01", "Mission time"], facts["P01", "Quantity"]) == ("8760 h", "1")
    assert facts["BE01", "Failure model"] == "Unrepaired"
    assert [strip_tags(risk) for risk in candidate.risks] == ["3B II", "5B III"]


def test_a_signature_leads_to_the_entry_that_it_was_made_on(world, signs, site):
    signature, client = signs(world.hazard, "prepared"), site()
    page = client.get(signature.get_absolute_url()).text
    [address] = re.findall(r'href="([^"]*\?hash=[^"]*)"', page)
    assert client.get(address).resolver_match.url_name == "audit-head"
    assert f"{signature.head[:16]}…" in page


def test_an_extra_field_goes_by_its_name(world, signs, edit, write, site):
    with write("manager") as change:
        change.create(ExtraField, applies_to="hazard", name="Track section (km)", key="ts_km")
    signs(world.hazard, "prepared")
    edit(world.hazard, extra={"ts_km": "12.4"})
    client = site()
    sign_off = client.get(world.hazard.get_absolute_url()).text.partition('id="sign-off"')[2].partition("</section>")[0]
    pages = ("/p/line/audit/?kind=hazard", "/p/line/baselines/compare/?kind=hazard", sign_url(world.hazard))
    for text in (sign_off, *(client.get(page).text for page in pages)):
        assert "Track section (km)" in text
