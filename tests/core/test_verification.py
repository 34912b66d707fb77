import hashlib
import json
import uuid

import pytest
from django.core.management import CommandError, call_command

from hazardlog.core.models import AuditEntry, Chain, IndexEntry
from hazardlog.core.verification import verify
from hazardlog.hazards.models import Hazard, Measure, Standing


@pytest.fixture
def hazard(write, make):
    hazard = make(Hazard, title="Signal clears early", sil=2)
    for owner in ("First", "Second"):
        with write(reason="Handed on") as change:
            change.update(hazard, owner=owner)
    make(Measure, title="Last of all")
    return hazard


def entry(hazard, version):
    return AuditEntry.objects.filter(record_id=hazard.pk, version=version)


def faults(project):
    return " ".join(verify(project).faults)


def test_the_hash_follows_the_documented_recipe(project, hazard, api):
    previous = "0" * 64
    for item in api("assessor").get("/api/v1/projects/line/audit/").json()["results"]:
        fields = {name: value for name, value in item.items() if name not in ("hash", "values")}
        text = json.dumps(fields, sort_keys=True, separators=(",", ":"), ensure_ascii=False)
        assert (item["previous_hash"], item["hash"]) == (previous, hashlib.sha256(text.encode()).hexdigest())
        previous = item["hash"]
    assert (verify(project).head, verify(project).faults) == (previous, [])


@pytest.mark.parametrize("values", [{"user": "manager"}, {"reason": "Other"}, {"state": "{}"}, {"state": "not JSON"}])
def test_a_changed_entry(project, hazard, values):
    entry(hazard, 2).update(**values)
    assert f"({hazard.pk}), was altered" in faults(project)


def test_a_changed_entry_with_its_hash_made_to_fit(project, hazard):
    forged = entry(hazard, 2).get()
    forged.user = "manager"
    entry(hazard, 2).update(user="manager", hash=forged.computed_hash())
    assert "does not follow the one before it" in faults(project)


def test_a_removed_entry(project, hazard):
    seq = entry(hazard, 2).get().seq
    entry(hazard, 2).delete()
    assert f"entries {seq} to {seq} are missing" in faults(project)


def test_a_removed_last_entry(project, hazard):
    AuditEntry.objects.filter(kind="measure").delete()
    assert "not its recorded head" in faults(project)
    assert "Last of all" in faults(project)


def test_an_inserted_entry(project, hazard):
    forged = entry(hazard, 3).get()
    AuditEntry.objects.filter(kind="measure").update(seq=forged.seq + 2)
    forged.pk, forged._state.adding = None, True
    forged.seq, forged.version, forged.previous_hash = forged.seq + 1, 4, forged.hash
    forged.hash = forged.computed_hash()
    forged.save()
    assert "does not follow the one before it" in faults(project)


def test_reordered_entries(project, hazard):
    second, third = entry(hazard, 2).get().seq, entry(hazard, 3).get().seq
    for version, seq in ((2, 999), (3, second), (2, third)):
        entry(hazard, version).update(seq=seq)
    assert "does not follow the one before it" in faults(project)


def test_a_row_edited_behind_the_application(project, hazard):
    Hazard.objects.update(description="Harmless")
    assert verify(project).faults == [f"hazard H01 ({hazard.pk}) differs from its last audit entry in: description."]


def test_a_row_added_or_removed_behind_the_application(project, hazard):
    Measure.objects.all().delete()
    Measure.objects.create(project=project, title="Smuggled")
    assert "measure Smuggled" in faults(project)
    assert "measure M01" in faults(project)


def test_a_verdict_edited_behind_the_application(project, hazard):
    Standing.objects.update(verdict="met")
    assert "verdict of H01" in faults(project)


def test_a_record_hidden_from_the_index(project, hazard):
    IndexEntry.objects.filter(pk=hazard.pk).update(retired=True)
    assert "listed wrongly" in faults(project)


def test_an_entry_refuses_to_be_saved_again_or_deleted(hazard):
    for attempt in (AuditEntry.save, AuditEntry.delete):
        with pytest.raises(TypeError):
            attempt(entry(hazard, 1).get())


def test_the_command_exits_1_and_names_the_record(project, hazard, capsys):
    call_command("verify")
    assert Chain.objects.get().head in capsys.readouterr().out
    Hazard.objects.update(title=str(uuid.uuid4()))
    with pytest.raises(CommandError) as raised:
        call_command("verify")
    assert raised.value.returncode == 1
    assert "line: hazard H01" in capsys.readouterr().out
