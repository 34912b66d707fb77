import re

import pytest
from django.test import Client
from rest_framework.test import APIClient

from hazardlog.core.models import ApiToken, AuditEntry, Member, Project, Role, User
from hazardlog.core.services.accounts import setup_key
from hazardlog.core.verification import verify
from tests.browser import PASSWORD
from tests.pages import submit

NEW = {"username": "lead", "password1": PASSWORD, "password2": PASSWORD}


@pytest.fixture
def administrator(users, site):
    User.objects.filter(username="outsider").update(is_superuser=True)
    return site("outsider")


def test_the_first_start_leads_to_making_the_first_account(db):
    client = Client(headers={"host": "127.0.0.1:8000"})
    assert client.get("/", follow=True).redirect_chain[-1][0] == "/accounts/first/"
    submit(client, "/accounts/first/", **NEW)
    assert User.objects.get().is_superuser
    assert "You are in no project yet" in client.get("/").text
    assert Client().get("/accounts/first/").url == "/accounts/login/"


@pytest.mark.parametrize("distance", [{"REMOTE_ADDR": "192.0.2.1"}, {"HTTP_X_FORWARDED_FOR": "192.0.2.1"}])
def test_from_elsewhere_the_first_account_needs_the_printed_key(db, distance):
    client = Client(headers={"host": "localhost"}, **distance)
    assert client.post("/accounts/first/", NEW).status_code == 403
    assert client.post(f"/accounts/first/?key={setup_key()}", NEW).status_code == 302


def test_an_administrator_makes_and_deactivates_accounts(administrator, site):
    assert site("manager").get("/accounts/").status_code == 403
    submit(administrator, "/accounts/new/", **NEW)
    sign_in = {"username": "lead", "password": PASSWORD}
    assert Client().post("/accounts/login/", sign_in).status_code == 302
    administrator.post(f"/accounts/{User.objects.get(username='lead').pk}/", {"full_name": ""})
    assert Client().post("/accounts/login/", sign_in).status_code == 200


def test_the_last_administrator_stays(administrator, users):
    response = administrator.post(f"/accounts/{users['outsider'].pk}/", {"is_active": "on"})
    assert "needs an active administrator" in response.text


def test_an_administrator_sees_no_project_but_can_rescue_one_without_a_manager(administrator, project, users):
    assert administrator.get("/p/line/").status_code == 404
    assert administrator.post("/accounts/projects/line/manager/", {"user": "engineer"}).status_code == 403
    User.objects.filter(username="manager").update(is_active=False)
    administrator.post("/accounts/projects/line/manager/", {"user": "engineer"})
    assert project.role_of(users["engineer"]) == Role.MANAGER


def test_a_token_is_shown_once_stored_hashed_and_revocable(site):
    client = site()
    secret = re.search(r'id="token">(\w+)', client.post("/accounts/me/", {"name": "Script"}).text)[1]
    token, script = ApiToken.objects.get(), APIClient(HTTP_AUTHORIZATION=f"Token {secret}")
    assert secret not in token.digest + client.get("/accounts/me/").text
    assert script.get("/api/v1/projects/").json()["count"] == 1
    assert site("manager").post(f"/accounts/me/tokens/{token.pk}/revoke/").status_code == 404
    client.post(f"/accounts/me/tokens/{token.pk}/revoke/")
    assert script.get("/api/v1/projects/").status_code == 401


def test_whoever_starts_a_project_manages_it(site, users):
    assert submit(site("viewer"), "/projects/new/", name="전자 연동").url == "/p/project/"
    assert Project.objects.get(slug="project").role_of(users["viewer"]) == Role.MANAGER
    assert "slug" in submit(site(), "/projects/new/", name="Again", slug="line").context["form"].errors


def test_only_a_manager_manages_members_and_one_manager_stays(site, project, users):
    assert site().get("/p/line/members/new/").status_code == 403
    manager, own = site("manager"), Member.objects.get(user=users["manager"])
    submit(manager, "/p/line/members/new/", user="outsider", role="viewer")
    assert site("outsider").get("/p/line/").status_code == 200
    assert "needs a manager" in submit(manager, own.url("edit"), role="viewer").text
    assert "needs a manager" in submit(manager, own.url("retire"), reason="Leaving").text
    submit(manager, Member.objects.get(user=users["outsider"]).url("retire"), reason="Left")
    assert site("outsider").get("/p/line/").status_code == 404


def test_deactivation_ends_sessions_and_tokens_and_keeps_history(administrator, site, api, users, project):
    browser, script = site(), api()
    script.post("/api/v1/projects/line/hazards/", {"title": "Route released early"})
    administrator.post(f"/accounts/{users['engineer'].pk}/", {"full_name": ""})
    assert (browser.get("/p/line/").status_code, script.get("/api/v1/projects/").status_code) == (302, 401)
    assert AuditEntry.objects.get(kind="hazard").user == "engineer"
    assert verify(project).faults == []


@pytest.mark.parametrize(
    "typed, field",
    [
        ({"username": "Engineer"}, "username"),
        ({"username": "a b"}, "username"),
        ({"password1": "short", "password2": "short"}, "password1"),
        ({"password2": "different"}, "password2"),
    ],
)
def test_a_new_account_is_checked(administrator, typed, field):
    assert list(administrator.post("/accounts/new/", NEW | typed).context["form"].errors) == [field]


def test_accounts_in_the_api(administrator, api, project, users):
    script, accounts = api("outsider"), "/api/v1/accounts/"
    made = script.post(accounts, {"username": "lead", "password": PASSWORD, "full_name": "Lead"}).json()
    assert (made["is_active"], made["is_administrator"], "password" in made) == (True, False, False)
    own = f"{accounts}{made['id']}/"
    for _ in range(5):
        Client().post("/accounts/login/", {"username": "lead", "password": "guess"})
    assert [each["username"] for each in script.get(accounts).json()["results"] if each["locked"]] == ["lead"]
    assert script.post(f"{own}unlock/").json()["locked"] is False
    assert Client().get(script.post(f"{own}password-link/").json()["link"]).status_code == 302
    assert script.patch(own, {"username": "other"}).status_code == 400
    assert script.patch(own, {"oidc_subject": "id-1"}).status_code == 400
    assert script.patch(f"{accounts}{users['outsider'].pk}/", {"is_administrator": False}).status_code == 400
    assert script.post(f"{own}appoint/", {"project": "line"}).status_code == 403
    assert script.patch(f"{accounts}{users['manager'].pk}/", {"is_active": False}).json()["is_active"] is False
    assert script.get(f"{accounts}unmanaged-projects/").json()["results"] == [{"slug": "line", "name": "Test line"}]
    assert script.post(f"{own}appoint/", {"project": "line"}).status_code == 204
    assert project.role_of(User.objects.get(username="lead")) == Role.MANAGER


def test_others_reach_only_their_own_account_in_the_api(api, users):
    script, own = api(), f"/api/v1/accounts/{users['engineer'].pk}/"
    assert script.get("/api/v1/accounts/me/").json()["username"] == "engineer"
    refused = [script.get("/api/v1/accounts/"), script.post("/api/v1/accounts/", {"username": "a"}), script.get(own)]
    refused += [script.patch(own, {"is_administrator": True}), script.post(f"{own}password-link/")]
    assert {answer.status_code for answer in refused} == {403}
    change = {"old_password": "guess", "new_password": "another good password"}
    assert list(script.post("/api/v1/accounts/me/password/", change).json()) == ["old_password"]
    assert script.post("/api/v1/accounts/me/password/", change | {"old_password": PASSWORD}).status_code == 204
    assert User.objects.get(username="engineer").check_password("another good password")


def test_tokens_in_the_api(api):
    script = api()
    made = script.post("/api/v1/tokens/", {"name": "Nightly"}).json()
    nightly, address = APIClient(HTTP_AUTHORIZATION=f"Token {made['token']}"), f"/api/v1/tokens/{made['id']}/"
    listed = nightly.get("/api/v1/tokens/")
    assert (listed.json()["count"], made["token"] in listed.text) == (2, False)
    assert api("manager").delete(address).status_code == 404
    assert script.delete(address).status_code == 204
    assert nightly.get("/api/v1/tokens/").status_code == 401
