"""Large trees on the worker, here in the test's own process."""

import pytest
from django.core.exceptions import PermissionDenied
from django.db import connection
from django_tasks_db.models import DBTaskResult

from fta import engine
from fta.trees.models import Run
from fta.trees.services import figures_of, following, jobs, solving
from hazardlog.core.changes import rehearsing
from hazardlog.hazards.models import Standing
from hazardlog.hazards.services.standings import standings_follow_their_sources
from tests.fta.trees.building import cause, hard_gate, judged, standing, work

pytestmark = pytest.mark.usefixtures("transactional_db", "all_large")


def during_the_calculation(monkeypatch, step):
    def solve(*args):
        monkeypatch.setattr(jobs, "solve", solving.solve)
        step()
        return solving.solve(*args)

    monkeypatch.setattr(jobs, "solve", solve)


def test_a_verdict_is_out_of_date_until_the_worker_is_done(site, small, monkeypatch):
    assert (standing(small.hazard).verdict, standing(small.hazard).value) == ("out_of_date", None)
    assert "Waiting for the worker" in site().get(small.tree.get_absolute_url()).text
    locked = []
    during_the_calculation(monkeypatch, lambda: locked.append(connection.in_atomic_block))
    work()
    assert (standing(small.hazard).verdict, locked) == ("not_met", [False])
    assert figures_of(small.tree).cut_sets.count == 2


def test_a_result_for_inputs_that_have_changed_is_never_stored(write, small, monkeypatch):
    def edit():
        with write() as change:
            change.update(small.a, rate=1e-9)

    during_the_calculation(monkeypatch, edit)
    work(1)
    assert standing(small.hazard).verdict == "out_of_date"
    work()
    assert standing(small.hazard).verdict == "met"


def test_a_cancelled_calculation_stays_out_of_date_until_it_is_started_again(site, api, write, small, monkeypatch):
    run = figures_of(small.tree).run
    control = f"/p/line/tree-runs/{run.pk}/control/"
    assert site("viewer").post(control, {"cancel": ""}).status_code == 403
    during_the_calculation(monkeypatch, lambda: site().post(control, {"cancel": ""}))
    work()
    assert (standing(small.hazard).verdict, "cancelled" in cause(small.hazard)) == ("out_of_date", True)
    assert api().post(f"/api/v1/projects/line/tree-runs/{run.pk}/restart/").json()["state"] == "queued"
    work()
    assert standing(small.hazard).verdict == "not_met"


def test_a_preview_leaves_no_job_behind(project, users, small):
    work()
    with rehearsing(project, users["engineer"]) as change:
        change.update(small.a, rate=1e-9)
    assert (DBTaskResult.objects.ready().count(), standing(small.hazard).verdict) == (0, "not_met")


def test_a_viewer_may_ask_the_worker_and_an_edit_drops_the_answer(site, api, write, small):
    work()
    client, url = site("viewer"), small.tree.url("results") + "?show=importance"
    assert "Calculate in the background" in client.get(url).text
    client.post(url)
    assert api().get(f"/api/v1/projects/line/fault-trees/{small.tree.pk}/results/?show=importance").status_code == 202
    with pytest.raises(PermissionDenied), write("assessor") as change:
        jobs.cancel(change, Run.objects.get(question="importance"))
    work()
    assert set(client.get(url).context["answer"]) == {"A", "B", "C"}
    with write() as change:
        change.update(small.a, rate=1e-9)
    assert not Run.objects.filter(question="importance").exists()


def test_a_job_that_keeps_killing_its_worker_is_given_up(small):
    for attempt in range(1, jobs.MOST_ATTEMPTS + 1):
        assert standing(small.hazard).verdict == "out_of_date"
        DBTaskResult.objects.ready().get().claim("dead")
        Run.objects.update(state="running", attempts=attempt)
        jobs.pick_up_abandoned(3600)
        assert Run.objects.get().state == "running"
        jobs.pick_up_abandoned(0)
    assert (standing(small.hazard).verdict, "stopped 3 times" in cause(small.hazard)) == ("cannot_be_judged", True)


def test_a_tree_beyond_the_workers_budget_cannot_be_judged(small, monkeypatch):
    def too_large(*args, **named):
        raise engine.TooLarge("Budget exceeded")

    monkeypatch.setattr(engine, "compile_tree", too_large, raising=False)
    work()
    assert (standing(small.hazard).verdict, cause(small.hazard)) == ("cannot_be_judged", "Budget exceeded")


def test_bounds_are_shown_as_bounds(site, project, write, monkeypatch):
    monkeypatch.setattr(solving, "EVERY_GATE", engine.Budget(nodes=2000, bounds=False))
    monkeypatch.setattr(jobs, "BUDGET", engine.Budget(nodes=20_000))
    with write() as change:
        tree, hazard = judged(change, hard_gate(change, events=50, gates=80))
    work()
    found = standing(hazard)
    # Nearly the rare-event sum over 80 cut sets of three.
    assert found.lower <= 80 * 1e-6**3 * 8760**2 and found.value >= 0.95 * 80 * 1e-6**3 * 8760**2
    assert " … " in site().get(tree.url("results")).text
    assert "need the exact diagram" in site().get(tree.url("results") + "?show=cut_sets").text
    assert site().get(tree.get_absolute_url()).status_code == site().get(hazard.get_absolute_url()).status_code == 200
    assert not list(standings_follow_their_sources(project))
    Standing.objects.update(lower=None)
    assert hazard.ref in next(standings_follow_their_sources(project))


def test_a_change_that_has_used_its_time_hands_over_to_the_worker(write, small, monkeypatch):
    work()
    monkeypatch.setattr(solving, "MOST_AT_ONCE", 5000)
    monkeypatch.setattr(following, "SECONDS_IN_A_CHANGE", 0)
    Run.objects.update(large=False)
    with write() as change:
        change.update(small.a, rate=1e-9)
    assert standing(small.hazard).verdict == "out_of_date"
