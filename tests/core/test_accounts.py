import re

import pytest
from django.test import Client
from rest_framework.test import APIClient

from hazardlog.core.models import ApiToken, Member, Project, Role, User
from hazardlog.core.services.accounts import setup_key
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
