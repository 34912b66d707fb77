import re
from datetime import datetime, timedelta
from io import StringIO

import pytest
from axes.models import AccessAttempt
from django.core.management import CommandError, call_command
from django.db.models import F
from django.test import Client

from hazardlog.core.models import User
from tests.browser import PASSWORD

NEW = "another good password"


@pytest.fixture
def administrator(users, site):
    User.objects.filter(username="outsider").update(is_superuser=True)
    return site("outsider")


def attempt(name="engineer", password=PASSWORD, address="127.0.0.1"):
    return Client(REMOTE_ADDR=address).post("/accounts/login/", {"username": name, "password": password})


def gets_in(name="engineer", password=PASSWORD):
    return attempt(name, password).status_code == 302


def lock(name="engineer"):
    return [attempt(name, "guess", f"192.0.2.{number}") for number in range(5)][-1]


def minutes_pass(minutes):
    AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=minutes))


def use(link, password=NEW):
    client = Client()
    opened = client.get(link)
    return (
        client.post(opened.url, {"new_password1": password, "new_password2": password})
        if opened.status_code == 302
        else opened
    )


def link_for(administrator, user):
    return administrator.post(f"/accounts/{user.pk}/password/").context["link"]


def test_five_wrong_passwords_from_anywhere_lock_the_name_and_no_other(users):
    assert "Wait 15 minutes" in lock().text
    assert "Wait 15 minutes" in attempt().text
    assert gets_in("viewer")
    assert "Wait 15 minutes" in lock("nobody").text
    assert "guess" not in str(list(AccessAttempt.objects.values()))


def test_the_lock_ends_by_itself_however_often_it_is_tried(users):
    lock()
    minutes_pass(14)
    assert not gets_in()
    minutes_pass(2)
    assert gets_in()


def test_signing_in_forgets_earlier_slips(users):
    for _ in range(2):
        assert [gets_in(password=word) for word in ["slip"] * 4 + [PASSWORD]] == [False] * 4 + [True]


def test_a_lock_leaves_sessions_and_tokens_working_until_an_administrator_lifts_it(administrator, site, api, users):
    at_work, colleague, unlock = site(), site("manager"), f"/accounts/{users['engineer'].pk}/unlock/"
    lock()
    assert at_work.get("/p/line/").status_code == api().get("/api/v1/projects/").status_code == 200
    assert colleague.post(unlock).status_code == at_work.post(unlock).status_code == 403
    assert "Locked out" in administrator.get("/accounts/").text
    administrator.post(unlock)
    assert gets_in()


def test_changing_a_password_takes_the_old_one_and_signs_other_browsers_out(site):
    here, there, form = site(), site(), {"new_password1": NEW, "new_password2": NEW}
    assert "not your present password" in here.post("/accounts/me/password/", form | {"old_password": "x"}).text
    assert here.post("/accounts/me/password/", form | {"old_password": PASSWORD}).status_code == 302
    assert (here.get("/").status_code, there.get("/").status_code, gets_in(password=NEW)) == (200, 302, True)
    answers = [here.post("/accounts/me/password/", form | {"old_password": "x"}) for _ in range(5)]
    assert "Wait 15 minutes" in answers[-1].text


def test_a_link_works_once_and_unlocks(administrator, site, users):
    assert site("manager").post(f"/accounts/{users['engineer'].pk}/password/").status_code == 403
    link = link_for(administrator, users["engineer"])
    lock()
    assert "too common" in use(link, "password").text
    assert use(link).url == "/accounts/login/"
    assert use(link, "yet another password").status_code == 404
    assert (gets_in(), gets_in(password=NEW)) == (False, True)


def test_a_link_ends_after_a_day_or_with_the_account(administrator, users, monkeypatch):
    links = [link_for(administrator, users[name]) for name in ("engineer", "viewer")]
    User.objects.filter(username="viewer").update(is_active=False)
    assert use(links[1]).status_code == 404
    for forged in ("AA", "_w", "OTk5OTk5OTk5OTk5OTk5OTk5OTk5OTk5"):
        assert use(f"/accounts/reset/{forged}/a-b/").status_code == 404
    tomorrow = datetime.now() + timedelta(hours=24, minutes=1)
    monkeypatch.setattr("django.contrib.auth.tokens.PasswordResetTokenGenerator._now", lambda _: tomorrow)
    assert use(links[0]).status_code == 404


def test_a_link_comes_by_mail_if_there_is_a_server(client, users, settings, mailoutbox, monkeypatch):
    def ask(address):
        return client.post("/accounts/reset/", {"email": address}, follow=True, headers={"host": "localhost"})

    def down(*_):
        raise ConnectionRefusedError

    assert ask("e@example.com").status_code == 404
    settings.EMAIL_HOST, settings.SITE_URL = "localhost", "https://log.example.com"
    User.objects.filter(username="engineer").update(email="e@example.com")
    assert all("a link is on its way" in ask(address).text for address in ("E@example.com", "none@example.com"))
    assert [mail.to for mail in mailoutbox] == [["e@example.com"]]
    use(re.search(r"https://log\.example\.com(\S+)", mailoutbox[0].body)[1])
    assert gets_in(password=NEW)
    monkeypatch.setattr("hazardlog.core.services.passwords.send_mail", down)
    assert "a link is on its way" in ask("e@example.com").text


def test_a_command_lets_the_last_administrator_back_in(administrator):
    lock("outsider")
    call_command("password", "outsider", stdout=(said := StringIO()))
    use(re.search(r"/accounts/\S+", said.getvalue())[0])
    assert gets_in("outsider", NEW)
    with pytest.raises(CommandError, match="Administrators here: outsider"):
        call_command("password", "nobody")
    User.objects.filter(username="viewer").update(is_active=False)
    with pytest.raises(CommandError, match="deactivated"):
        call_command("password", "viewer")
    call_command("password", "viewer", "--administrator", stdout=said)
    assert User.objects.filter(username="viewer", is_active=True, is_superuser=True).exists()
