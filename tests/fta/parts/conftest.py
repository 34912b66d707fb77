import pytest

from fta.parts.models import Assembly


@pytest.fixture
def rack(make):
    return make(Assembly, name="Rack", environment="GF", ambient=55)


@pytest.fixture
def board(make, rack):
    return make(Assembly, name="Board", parent=rack)
