import pytest
from django.db import transaction

from tests.access.visits import Site


@pytest.fixture(scope="module")
def line(django_db_setup, django_db_blocker):
    """Built once for a file's tests, since every request is undone."""
    with django_db_blocker.unblock(), transaction.atomic(), pytest.MonkeyPatch.context() as patch:
        # A busy machine must not send a small tree to the worker.
        patch.setattr("fta.trees.services.following.SECONDS_IN_A_CHANGE", 600)
        # The test client would keep a copy of every template's context.
        patch.setattr("django.test.client.store_rendered_templates", lambda *args, **kwargs: None)
        yield Site()
        transaction.set_rollback(True)
