"""Fixtures for every test: a project with one member in each role, and ways to act as them."""

import pytest
from django.test import Client
from django.utils import translation
from hypothesis.internal.conjecture import providers
from rest_framework.test import APIClient

from hazardlog.core.changes import changing
from hazardlog.core.models import Member, Role, User
from hazardlog.core.services.accounts import issue_token
from hazardlog.core.services.projects import create_project
from tests.browser import PASSWORD, browser, open_page  # noqa: F401

# Hypothesis mixes in the constants of whichever of our modules are loaded, so a seeded test would draw other examples
# in another order of tests.
providers._get_local_constants = lambda: providers._local_constants


@pytest.fixture(autouse=True)
def _english():
    yield
    translation.deactivate()


@pytest.fixture
def users(db):
    """By name: manager, engineer, assessor, viewer and outsider."""
    return {name: User.objects.create_user(name, password=PASSWORD) for name in [*Role.values, "outsider"]}


@pytest.fixture
def project(users):
    project = create_project(users["manager"], "Test line", "line")
    with changing(project, users["manager"]) as change:
        for role in ("engineer", "assessor", "viewer"):
            change.create(Member, user=users[role], role=role)
    return project


@pytest.fixture
def other_project(users):
    """The outsider's own."""
    return create_project(users["outsider"], "Other line", "other")


@pytest.fixture
def write(project, users):
    """`with write() as change:` as the engineer; `write("manager", reason="...")` otherwise."""
    return lambda name="engineer", reason="": changing(project, users[name], reason)


@pytest.fixture
def make(write):
    """`make(Hazard, title="...")` creates one record in a change of its own."""

    def make(model, **values):
        with write() as change:
            return change.create(model, **values)

    return make


@pytest.fixture
def site(project, users):
    """`site("viewer")` is a test client signed in as that user; by default the engineer."""

    def site(name="engineer"):
        client = Client()
        client.force_login(users[name])
        return client

    return site


@pytest.fixture
def api(project, users):
    """`api("viewer")` is an API client with that user's token; by default the engineer's."""
    return lambda name="engineer": APIClient(HTTP_AUTHORIZATION=f"Token {issue_token(users[name], 'test')}")
