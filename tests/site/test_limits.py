import json

import pytest
from django.test import Client
from hypothesis import given, settings
from hypothesis import strategies as st

from hazardlog.core.models import User
from hazardlog.site import limits

HAZARDS = "/api/v1/projects/line/hazards/"


@pytest.fixture
def clock(monkeypatch):
    class Clock:
        now = 0.0

        def monotonic(self):
            return self.now

    monkeypatch.setattr(limits, "time", clock := Clock())
    return clock


def test_each_account_has_its_own_rate_and_a_new_minute_starts_afresh(client, users, project, settings, clock):
    settings.REQUESTS_PER_MINUTE = 3
    client.force_login(users["engineer"])
    assert [client.get(HAZARDS).status_code for _ in range(3)] == [200] * 3
    clock.now = 20.5
    refused = client.get(HAZARDS)
    assert (refused.status_code, refused["Retry-After"]) == (429, "40")
    assert "limit is 3 a minute" in refused.json()["detail"]
    assert "limit is 3 a minute" in client.get("/").text
    client.force_login(users["viewer"])
    assert client.get(HAZARDS).status_code == 200
    client.force_login(users["engineer"])
    clock.now = 60.5
    assert client.get(HAZARDS).status_code == 200


def test_attempts_to_sign_in_have_a_lower_rate_for_each_address(client, users, settings, clock):
    settings.SIGN_INS_PER_MINUTE = 2
    tries = [client.post("/accounts/login/", {"username": name, "password": "x"}).status_code for name in "abc"]
    assert tries == [200, 200, 429]
    assert client.get("/accounts/login/").status_code == 200
    assert client.post("/accounts/login/", {}, REMOTE_ADDR="192.0.2.9").status_code == 200


@pytest.mark.parametrize("kind, megabytes", [("application/json", 20), ("multipart/form-data; boundary=x", 60)])
def test_a_large_body_is_refused_unread(api, kind, megabytes):
    answer = api().generic("POST", HAZARDS, b"{}", kind, CONTENT_LENGTH=str(megabytes * 2**20 + 1))
    assert (answer.status_code, f"limit of {megabytes} MB" in answer.json()["detail"]) == (413, True)


def test_deep_json_is_refused_but_brackets_in_text_are_text(api):
    answer = api().generic("POST", HAZARDS, "[" * 100_000, "application/json")
    assert (answer.status_code, "200 levels" in answer.json()["detail"]) == (400, True)
    assert api().post(HAZARDS, {"title": "A", "description": '\\"' + "[" * 500}).status_code == 201


TEXT = st.text('[]{}"\\a', max_size=6)


@settings(derandomize=True, deadline=None)
@given(st.recursive(TEXT, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(TEXT, inner, max_size=3)))
def test_depth_is_that_of_the_parsed_value(value):
    def depth(value):
        inner = value.values() if isinstance(value, dict) else value
        return 0 if isinstance(value, str) else 1 + max(map(depth, inner), default=0)

    text = json.dumps([value]).encode()
    assert (limits.nested_deeper(text, depth(value)), limits.nested_deeper(text, depth(value) + 1)) == (True, False)


@pytest.mark.parametrize(
    "address", ["/p/line/search/?q=a%00", "/p/line/go/a%00/", "/p/line/audit/?user=%00", f"{HAZARDS}?ref=%00", "/%00"]
)
def test_a_null_character_in_an_address_is_refused(site, address):
    assert site().get(address).status_code == 400


def test_a_null_or_broken_character_in_a_body_is_refused(site, api, users):
    User.objects.filter(username="engineer").update(is_superuser=True)
    assert site().post("/accounts/projects/line/manager/", {"user": "a\0"}).status_code in (400, 404)
    assert Client().post("/accounts/login/", {"username": "a\0", "password": "x"}).status_code == 200
    assert Client().post("/accounts/login/", {"username": "a", "password": "x", "next": "\0"}).status_code == 200
    for name in ("a\0", "\ud800"):
        body = json.dumps({"user": name, "role": "viewer"})
        assert (
            api("manager").generic("POST", "/api/v1/projects/line/members/", body, "application/json").status_code
            == 400
        )
