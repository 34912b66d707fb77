import pytest

from tests.reports.offline import furnish


@pytest.fixture
def w(write):
    with write() as change:
        return furnish(change)
