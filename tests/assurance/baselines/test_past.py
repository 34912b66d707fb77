import json
import sqlite3
import threading
import zlib
from contextlib import closing

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import OperationalError, connection

from fta.parts.models import AssemblyResult
from fta.trees.models import Run
from fta.trees.services import following
from hazardlog.assurance.baselines import past, results
from hazardlog.assurance.baselines.comparison import compare
from hazardlog.assurance.baselines.models import Baseline, FrozenResults
from hazardlog.assurance.baselines.services import take_baseline
from hazardlog.core.changes import changing
from hazardlog.core.models import AuditEntry, Chain, Project, User
from hazardlog.core.verification import Tampered, one_view, verify
from hazardlog.hazards.models import Hazard, Standing


def test_records_and_results_are_read_as_they_were(chain, take, edit, make, project, other_project):
    head = Chain.objects.get(project=project).head
    baseline = take()
    edit(chain.library, supplier_rate=4e-6)
    edit(chain.hazard, title="Reworded")
    make(Hazard, title="Later")
    with past.as_of(baseline) as was, one_view():
        hazard = Hazard.objects.of(was).get()
        assert (hazard.title, hazard.standing.verdict) == ("Signal clears too early", "met")
        assert hazard.standing.value == pytest.approx(5e-7)
        assert hazard.get_absolute_url().startswith("/p/line@BL01/")
        assert list(Project.objects.all()) == [was]
        assert (verify(was).head, verify(was).faults) == (head, [])
        assert set(User.objects.values_list("password", flat=True)) == {"!"}
        with past.today():
            assert Hazard.objects.count() == 2
            assert hazard.get_absolute_url().startswith("/p/line/")
    assert Standing.objects.get(hazard=chain.hazard).value == pytest.approx(4.1e-6)


def test_nothing_can_be_written_in_the_past(chain, take, users):
    with past.as_of(take()) as was:
        with pytest.raises(OperationalError, match="readonly"), changing(was, users["engineer"]) as change:
            change.create(Hazard, title="Smuggled")
        with pytest.raises(OperationalError, match="readonly"):
            User.objects.update(is_superuser=True)
    assert Hazard.objects.count() == 1


def test_other_threads_stay_in_the_present(take):
    seen = []
    with past.as_of(take()):
        thread = threading.Thread(target=lambda: seen.append(connection.settings_dict["NAME"]))
        thread.start()
        thread.join()
    assert seen == [connection.settings_dict["NAME"]]


def test_a_baseline_holds_what_the_same_change_wrote_before_it(chain, write):
    with write() as change:
        change.update(chain.cable, rate=2e-7)
        baseline = take_baseline(change, title="Issue")
        change.update(chain.cable, rate=3e-7)
    with past.as_of(baseline):
        assert Standing.objects.get().value == pytest.approx(6e-7)


def test_it_waits_for_results_that_are_out_of_date(chain, take, edit, monkeypatch):
    monkeypatch.setattr(following, "SECONDS_IN_A_CHANGE", 0)
    edit(chain.cable, rate=2e-7)
    with pytest.raises(ValidationError, match=r"Signal clears too early.*Wrong aspect"):
        take()
    Run.objects.update(state=Run.State.CANCELLED)
    with pytest.raises(ValidationError, match="up to date"):
        take()


def test_it_cannot_be_edited_and_only_a_manager_retires_it(take, write, edit):
    baseline = take()
    with pytest.raises(ValidationError, match="cannot be changed"):
        edit(baseline, title="Issue 2")
    with pytest.raises(PermissionDenied), write(reason="Mistake") as change:
        change.retire(baseline)
    with write("manager", reason="Mistake") as change:
        change.retire(baseline)
    with past.as_of(baseline) as was:
        assert was.name == "Test line"


def test_a_reference_must_fit_an_address(take):
    assert take(ref="Issue-1.0").browse_url == "/p/line@Issue-1.0/"
    with pytest.raises(ValidationError, match="addresses"):
        take(ref="1/2")


def _change_an_entry(baseline):
    AuditEntry.objects.filter(kind="hazard").update(reason="Forged")


def _remove_an_entry(baseline):
    AuditEntry.objects.filter(kind="basic-event").delete()


def _change_a_frozen_figure(baseline):
    text = zlib.decompress(baseline.frozen.content).replace(b'"met"', b'"not_met"')
    FrozenResults.objects.update(content=zlib.compress(text))


def _remove_the_frozen_results(baseline):
    FrozenResults.objects.all().delete()


def _move_the_baseline_back(baseline):
    Baseline.objects.update(length=5, head=AuditEntry.objects.get(seq=5).hash)


def _rename_the_baseline(baseline):
    Baseline.objects.update(title="Approved issue")


@pytest.mark.parametrize(
    "tamper",
    [
        _change_an_entry,
        _remove_an_entry,
        _change_a_frozen_figure,
        _remove_the_frozen_results,
        _move_the_baseline_back,
        _rename_the_baseline,
    ],
)
def test_what_was_tampered_with_is_never_shown(chain, take, project, site, api, tamper):
    baseline = take()
    tamper(baseline)
    with pytest.raises(Tampered), past.as_of(baseline):
        pass
    with pytest.raises(Tampered):
        compare(project, baseline, None)
    for address in ("/p/line@BL01/hazards/", "/p/line/baselines/compare/"):
        page = site().get(address)
        assert page.status_code == 409
        assert "changed outside the application" in page.text
    assert api().get("/api/v1/projects/line@BL01/hazards/").status_code == 400
    assert verify(project).faults


def test_an_edited_copy_is_built_again(chain, take):
    baseline = take()
    before = set(past.cache_folder().glob("*"))
    with past.as_of(baseline):
        (copy,) = set(past.cache_folder().glob("*")) - before
    with closing(sqlite3.connect(copy)) as database, database:
        database.execute("UPDATE hazards_hazard SET title = 'Forged'")
    with past.as_of(baseline):
        assert Hazard.objects.get().title == "Signal clears too early"


def test_results_frozen_by_a_release_with_other_tables_and_columns(chain, take, monkeypatch, project):
    tables = results.current(project)
    del tables["parts.assemblyresult"]
    tables["gone.table"] = [{"id": 1}]
    (standing,) = tables["hazards.standing"]
    del standing["warnings"]
    standing |= {"dropped": 1, "value": 5.5e-7}
    monkeypatch.setattr(results, "freeze", lambda project: json.dumps(tables).encode())
    with past.as_of(take()):
        assert (Standing.objects.get().value, Standing.objects.get().warnings) == (5.5e-7, [])
        assert AssemblyResult.objects.get(assembly=chain.board).rate == pytest.approx(9.4e-6)


def test_every_table_is_a_record_a_result_or_left_out():
    unplaced = set(results.other_tables()) - set(results.derived_tables().values())
    assert not unplaced, "Give it a foreign key to the record that it is a result of, or `transient = True`."
    assert {"hazards.standing", "trees.run", "parts.partresult", "studies.studyresult"} <= set(results.derived_tables())
