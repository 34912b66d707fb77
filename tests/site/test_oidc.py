import pytest
from django.test import Client

from hazardlog.assurance.services import confirm_password
from hazardlog.core.models import User
from hazardlog.core.services.accounts import change_account
from tests.browser import PASSWORD
from tests.pages import submit
from tests.site.provider import OTHER_KEY

NEW = "a password for signing"


def visit(client, provider, start="/accounts/oidc/"):
    return client.get(provider.authorize(client.get(start).url))


def who(client):
    return client.get("/api/v1/accounts/me/").json().get("username")


@pytest.fixture
def connected(users, provider):
    change_account(None, users["engineer"], oidc_subject="id-1")
    return users["engineer"]


def test_without_a_provider_there_is_no_such_way_in(client, users):
    assert client.get("/accounts/oidc/").status_code == client.get("/accounts/oidc/callback/").status_code == 404
    assert "organisation" not in client.get("/accounts/login/").text


@pytest.mark.parametrize("method", ["client_secret_basic", "client_secret_post"])
def test_a_known_identity_signs_in_and_goes_on(client, provider, connected, method):
    provider.discovery = {"token_endpoint_auth_methods_supported": [method]}
    assert visit(client, provider, "/accounts/oidc/?next=/accounts/me/").url == "/accounts/me/"
    assert who(client) == "engineer"
    assert visit(client, provider, "/accounts/oidc/?next=//elsewhere.example/").url == "/"


def test_neither_name_nor_e_mail_nor_another_issuer_matches(client, provider, users):
    User.objects.filter(username="manager").update(
        email="m@example.com", oidc_issuer="https://other.example", oidc_subject="id-1"
    )
    provider.claims |= {"preferred_username": "manager", "email": "m@example.com", "email_verified": True}
    assert "with this identifier: id-1" in visit(client, provider).text
    assert (who(client), User.objects.count()) == (None, len(users))


def test_accounts_are_made_only_if_configured_and_take_over_none(client, provider, users, settings):
    settings.OIDC["create_accounts"] = True
    provider.claims |= {"preferred_username": "Manager", "name": "New\0 starter"}
    visit(client, provider)
    visit(client, provider)
    made = User.objects.get(oidc_subject="id-1")
    assert (who(client), made.full_name, made.is_superuser) == ("Manager2", "New starter", False)
    assert not made.has_usable_password()


@pytest.mark.parametrize(
    "fault",
    [
        {"claims": {"sub": "id-1", "aud": "another client"}},
        {"claims": {"sub": "id-1", "aud": ["hazardlog", "another"], "azp": "another"}},
        {"claims": {"sub": "id-1", "iss": "https://other.example"}},
        {"claims": {"sub": "id-1", "exp": 1}},
        {"claims": {"sub": "id-1", "nonce": "of another sign-in"}},
        {"claims": {"sub": ""}},
        {"claims": {}},
        {"signer": (OTHER_KEY, "RS256")},
        {"signer": (None, "none")},
        {"signer": ("a shared secret of thirty-two bytes", "HS256")},
    ],
)
def test_a_token_that_is_not_right_signs_nobody_in(client, provider, connected, fault):
    vars(provider).update(fault)
    assert (visit(client, provider).status_code, who(client)) == (403, None)


def test_an_answer_counts_once_and_only_in_the_browser_that_asked(client, provider, connected):
    back, other = provider.authorize(client.get("/accounts/oidc/").url), Client()
    other.get("/accounts/oidc/")
    assert (other.get(back).status_code, who(other)) == (403, None)
    assert [client.get(back).status_code for _ in range(2)] == [302, 403]


def test_a_provider_that_refuses_or_is_not_itself_is_reported(client, provider, connected):
    back = provider.authorize(client.get("/accounts/oidc/").url)
    assert client.get(back.replace("code=", "error=")).status_code == 403
    provider.discovery = {"issuer": "https://other.example"}
    assert client.get("/accounts/oidc/").status_code == 503


def test_a_deactivated_account_stays_out(client, provider, connected):
    change_account(None, connected, is_active=False)
    assert ("deactivated" in visit(client, provider).text, who(client)) == (True, None)


def test_connecting_takes_the_password_and_then_ends_signing_in_with_it(provider, site, users):
    def connect(name):
        client = site(name)
        page = client.post("/accounts/me/connect/", {"old_password": PASSWORD})
        return client.get(provider.authorize(page.context["onward"]))

    assert "not your present password" in site().post("/accounts/me/connect/", {"old_password": "guess"}).text
    assert connect("engineer").url == "/accounts/me/"
    assert "Another account has this identifier" in connect("viewer").text
    by_password = {"username": "engineer", "password": PASSWORD}
    assert "only for signing" in Client().post("/accounts/login/", by_password).text
    change_account(None, users["engineer"], is_superuser=True)
    assert Client().post("/accounts/login/", by_password).status_code == 302


def test_a_password_for_signing_takes_a_fresh_sign_in_by_the_same_person(client, provider, connected, rf):
    new = {"new_password1": NEW, "new_password2": NEW}
    visit(client, provider)
    confirm = client.post("/accounts/me/password/", new).context["onward"]
    for claims in ({"sub": "id-2"}, {"sub": "id-1", "auth_time": 1}, {"sub": "id-1", "auth_time": None}):
        provider.claims = claims
        assert visit(client, provider, confirm).status_code == 403
    provider.claims = {"sub": "id-1"}
    assert submit(client, visit(client, provider, confirm).url, **new).url == "/accounts/me/"
    connected.refresh_from_db()
    assert connected.check_password(NEW)
    confirm_password(rf.post("/"), connected, NEW)
    assert "onward" in client.get("/accounts/me/password/").context
