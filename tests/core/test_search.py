import pytest
from django.db import connection

from hazardlog.core import index, trigrams
from hazardlog.core.changes import changing
from hazardlog.hazards.models import Hazard

TITLES = ["Signal clears early", 'The "early" release', "진로 잠금이 풀림", "100% duty_cycle", "EARLY OR late"]
QUERIES = ["earl", "ARLY sig", '"early"', "잠금", "잠금이", "0% d", "y_c", "OR", "nothing", "early*", "NEAR(a b)", "H0"]


@pytest.mark.parametrize("rare", [0, trigrams.RARE])
def test_search_finds_what_a_plain_scan_finds(project, other_project, users, write, monkeypatch, rare):
    monkeypatch.setattr(trigrams, "RARE", rare)
    with changing(other_project, users["outsider"]) as change:
        change.create(Hazard, title="Early, but in another project")
    with write() as change:
        hazards = [change.update(change.create(Hazard, title="nothing yet"), title=title) for title in TITLES]
    for query in QUERIES:
        expected = {h.pk for h in hazards if all(word in str(h).lower() for word in query.lower().split())}
        assert {entry.pk for entry in index.matching(project, query).filter(kind="hazard")} == expected, query


def test_the_trigram_index_is_made_by_migrating(db):
    with connection.cursor() as cursor:
        names = connection.introspection.table_names() + list(
            connection.introspection.get_constraints(cursor, "core_indexentry")
        )
    assert "core_trigrams" in names
