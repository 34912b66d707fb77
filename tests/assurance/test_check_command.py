import json

import pytest
from django.core.management import CommandError, call_command

from hazardlog.core.services.projects import create_project


def test_exit_codes_text_and_json(world, edit, capsys):
    call_command("check", "line")
    assert capsys.readouterr().out.count(" pass ") == 10
    edit(world.hazard, owner="")
    with pytest.raises(CommandError) as failed:
        call_command("check", "line", "--json")
    found = json.loads(capsys.readouterr().out)
    [failure] = found["checks"][0]["failures"]
    assert (failed.value.returncode, found["passed"]) == (1, False)
    assert (failure["record"]["ref"], failure["fix"]) == ("H01", world.hazard.url("edit") + "#id_owner")


@pytest.mark.parametrize("arguments", [["nowhere"], ["--json"], ["line", "line"]])
def test_bad_input(project, arguments):
    with pytest.raises(CommandError) as failed:
        call_command("check", *arguments)
    assert failed.value.returncode == 2


def test_djangos_own_runs_without_the_database(capsys, monkeypatch):
    monkeypatch.delenv("DJANGO_ALLOW_ASYNC_UNSAFE")
    call_command("check")
    assert "System check identified no issues" in capsys.readouterr().out
    call_command("check", "--deploy")
    assert "System check identified" in "".join(capsys.readouterr())


def test_a_project_comes_before_an_app_of_its_name(users, capsys):
    call_command("check", "hazop")
    assert "System check" in capsys.readouterr().out
    create_project(users["manager"], "HAZOP", "hazop")
    with pytest.raises(CommandError, match="Checks that fail: 10"):
        call_command("check", "hazop")
