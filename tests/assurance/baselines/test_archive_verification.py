import io
import json
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from django.core.management import CommandError, call_command
from hypothesis import given, settings
from hypothesis import strategies as st

import hazardlog
from fta.trees.models import Run
from fta.trees.questions import dumps, loads
from hazardlog.assurance.baselines.archive.format import BY_COMMAND, MB, Unreadable
from hazardlog.assurance.baselines.archive.reading import open_archive
from hazardlog.core.models import Chain
from hazardlog.core.verification import verify
from hazardlog.hazards.models import Hazard
from hazardlog.hazards.services.evidence import file_path
from tests.assurance.baselines import archives
from tests.assurance.baselines.archives import archive_of, joined, lines, packed, unpacked

SEEDED = settings(derandomize=True, deadline=None, max_examples=150, database=None)


@pytest.fixture
def files(chain, report, take, project):
    take()
    return unpacked(archive_of(project))


@pytest.fixture
def checked(tmp_path):
    """The exit status and all that `verify FILE` said."""

    def checked(content):
        path, out = tmp_path / "project.zip", io.StringIO()
        path.write_bytes(packed(content) if isinstance(content, dict) else content)
        try:
            call_command("verify", path, stdout=out)
        except CommandError as error:
            return error.returncode, f"{out.getvalue()}{error}"
        return 0, out.getvalue()

    return checked


def test_the_command_needs_no_installation_and_makes_none(files, project, tmp_path):
    (tmp_path / "line.zip").write_bytes(packed(files))
    absent = {"HAZARDLOG_DATA": str(tmp_path / "data"), "DATABASE_URL": f"sqlite:///{tmp_path / 'other.sqlite3'}"}
    environment = {name: value for name, value in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"} | absent
    command = [sys.executable, Path(hazardlog.__file__).parent.parent / "manage.py", "verify", tmp_path / "line.zip"]
    done = subprocess.run(command, env=environment, capture_output=True, encoding="utf-8", check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    assert Chain.objects.get(project=project).head in done.stdout
    assert [path.name for path in tmp_path.iterdir()] == ["line.zip"]


def test_the_documented_recipe_gives_the_same_archive(files):
    again = archives.rechained(files, lines(files))
    assert again["trail.jsonl"] == files["trail.jsonl"]
    assert sorted(again["records.jsonl"].splitlines()) == sorted(files["records.jsonl"].splitlines())


def test_each_kind_of_tampering_is_named(files, checked, report):
    trail, frozen = lines(files), next(name for name in files if name.startswith("baselines/"))
    at = next(place for place, entry in enumerate(trail) if entry["kind"] == "hazard")
    evidence = f"evidence/{report.sha256}"
    for changed, told in [
        ({"trail.jsonl": files["trail.jsonl"].replace(b"too early", b"on time")}, "hazard H01"),
        ({"trail.jsonl": joined(trail[:at] + trail[at + 1 :])}, f"entries {at + 1} to {at + 1} are missing"),
        ({"trail.jsonl": joined(trail[:-1])}, "not its recorded head"),
        ({"trail.jsonl": joined([*trail[: at + 1], *trail[at:]])}, "hazard H01"),
        ({"trail.jsonl": joined([*trail[:at], trail[at + 1], trail[at], *trail[at + 2 :]])}, "hazard H01"),
        ({"records.jsonl": files["records.jsonl"].replace(b"too early", b"on time")}, "last audit entry in: title"),
        ({"records.jsonl": joined(r for r in lines(files, "records.jsonl") if r["kind"] != "hazard")}, "vanished"),
        ({evidence: b"One test failed"}, f"{report.ref} report.txt has been changed"),
        ({evidence: None}, f"{report.ref} report.txt is missing"),
        ({frozen: files[frozen].replace(b'"met"', b'"not_met"')}, "baseline BL01"),
        ({"results.json": files["results.json"].replace(b'"met"', b'"not_met"')}, "verdict of H01"),
        ({"../run.sh": b""}, "belongs to no record"),
    ]:
        status, said = checked({name: content for name, content in (files | changed).items() if content is not None})
        assert (status, told in said) == (1, True), said


def test_a_forged_result_of_a_large_tree_is_found_by_calculating_it(chain, project, checked):
    Run.objects.update(large=True)
    files = unpacked(archive_of(project))
    assert checked(files)[0] == 0
    tables = json.loads(files["results.json"])
    (run,) = [run for run in tables["trees.run"] if run["subject"]]
    run["summary"] = json.dumps(json.loads(run["summary"]) | {"mean_rate": 1e-9})
    tables["hazards.standing"][0]["value"] = 1e-9
    status, said = checked(archives.with_results(files, json.dumps(tables).encode()))
    assert (status, f"result of {chain.tree} does not follow" in said) == (1, True), said


@pytest.mark.parametrize(("bounds", "status"), [([4e-7, 6e-7], 0), ([1e-7, 2e-7], 1)])
def test_stored_bounds_must_hold_the_rate(chain, project, checked, bounds, status):
    Run.objects.update(large=True)
    files = unpacked(archive_of(project))
    tables = json.loads(files["results.json"])
    (run,) = [run for run in tables["trees.run"] if run["subject"]]
    run["summary"] = dumps(
        replace(loads(run["summary"]), exact=False, mean_rate=bounds[1], bounds={"mean_rate": bounds})
    )
    tables["hazards.standing"][0].update(lower=bounds[0], value=bounds[1])
    assert checked(archives.with_results(files, json.dumps(tables).encode()))[0] == status


def test_what_is_no_archive_exits_2_with_the_cause(files, checked, tmp_path):
    for content, told in [
        (b"", "not a ZIP file"),
        (packed(files)[:-100], "cut short"),
        ({"sheet.xml": b""}, "no manifest.json"),
        (files | {"manifest.json": b"[]"}, "of something else"),
        (archives.with_manifest(files, version=2), "format version 2"),
        (archives.with_manifest(files, head=None), "head is of the wrong type"),
        (files | {"trail.jsonl": files["trail.jsonl"][:-9]}, f"trail.jsonl:{len(lines(files))}"),
        (files | {"trail.jsonl": b"[" * 100_000}, "trail.jsonl:1"),
        (files | {"trail.jsonl": b""}, "trail is empty"),
        ({name: content for name, content in files.items() if name != "records.jsonl"}, "records.jsonl is missing"),
    ]:
        status, said = checked(content)
        assert (status, told in said, "project.zip" in said) == (2, True, True), said
    with pytest.raises(CommandError, match="absent") as raised:
        call_command("verify", tmp_path / "absent")
    assert raised.value.returncode == 2


@pytest.mark.parametrize(
    ("limit", "told"),
    [("packed", "The file has"), ("unpacked", "unpacks to 4 MB"), ("text", "unpack to 4 MB"), ("files", "1 files")],
)
def test_limits_are_applied_before_anything_is_unpacked(limit, told):
    bomb = packed({"manifest.json": b"not read", "trail.jsonl": b"0" * 3 * MB})
    with pytest.raises(Unreadable, match=told):
        open_archive(io.BytesIO(bomb), replace(BY_COMMAND, **{limit: 1}))


def test_no_archive_is_written_of_a_project_that_does_not_verify(chain, report, project, site, tmp_path):
    file_path(report.sha256).write_bytes(b"One test failed")
    assert verify(project).faults == [f"The file of {report} has been changed since it was uploaded."]
    assert site().get("/p/line/archive/download/").status_code == 409
    file_path(report.sha256).write_bytes(b"All tests passed")
    Hazard.objects.update(title="Edited")
    with pytest.raises(CommandError, match="H01"):
        call_command("archive", "write", "line", tmp_path / "line.zip")
    assert not list(tmp_path.iterdir())


def _accepted(content):
    try:
        return not open_archive(io.BytesIO(content)).faults
    except Unreadable:
        return False


def test_damaged_bytes_are_refused_unless_they_held_nothing(files):
    whole = packed(files)

    @SEEDED
    @given(
        st.integers(0, len(whole)) | st.integers(len(whole) - 700, len(whole)), st.integers(0, 4), st.binary(max_size=4)
    )
    def damage(start, length, noise):
        content = whole[:start] + noise + whole[start + length :]
        assert not _accepted(content) or unpacked(content) == files

    damage()


def test_any_value_in_a_sound_chain_is_judged_and_never_raises(chain, project):
    files = unpacked(archive_of(project))
    scalars = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5)
    values = st.recursive(
        scalars, lambda inner: st.lists(inner) | st.dictionaries(st.text(max_size=3), inner), max_leaves=4
    )
    outcomes = set()

    @SEEDED
    @given(st.data())
    def forge(data):
        entries = lines(files)
        entry = entries[data.draw(st.integers(0, len(entries) - 1))]
        state = json.loads(entry["state"])
        state[data.draw(st.sampled_from(sorted(state)))] = data.draw(values)
        entry["state"] = archives.text_of(state)
        if data.draw(st.integers(0, 3)) == 3:
            entry[data.draw(st.sampled_from(["at", "user", "action", "kind", "version", "parent_id"]))] = data.draw(
                scalars
            )
        outcomes.add(_accepted(packed(archives.rechained(files, entries))))

    forge()
    assert outcomes == {True, False}


def test_an_archive_that_was_unpacked_and_packed_again_is_still_whole(files, checked):
    again = {f"line/{name}": content for name, content in files.items()}
    again |= {"line/.DS_Store": b"\0", "__MACOSX/line/._manifest.json": b"\0"}
    assert checked(again)[0] == 0
    status, said = checked(again | {"line/notes.txt": b"Slipped in"})
    assert (status, "belongs to no record: 'notes.txt'" in said) == (1, True)
    assert checked(again | {"trail.jsonl": b""})[0] == 2
