import os
from contextlib import ExitStack
from urllib.parse import urlsplit

import pytest
from django.db import connection

from fta.trees.models import BasicEvent, FaultTree, Run
from fta.trees.services import add_input
from hazardlog.core.verification import verify
from hazardlog.hazards.models import Hazard, Standing
from tests.site.installations import OWN_KIND, start


def test_several_workers_share_the_jobs_and_do_each_once(transactional_db, project, write, tmp_path, monkeypatch):
    monkeypatch.setattr("fta.trees.services.following.SECONDS_IN_A_CHANGE", 0)
    rates = [number * 1e-8 for number in range(1, 7)]
    with write() as change:
        for rate in rates:
            tree = change.create(FaultTree, title=f"Tree {rate}")
            add_input(change, tree.top, change.create(BasicEvent, title=f"Event {rate}", rate=rate))
            change.create(Hazard, title=f"Hazard {rate}", sil=2, rate_source=tree.pk)
    assert Run.objects.filter(state=Run.State.QUEUED).count() >= len(rates)
    name = connection.settings_dict["NAME"]
    url = (
        f"sqlite:///{name}"
        if OWN_KIND == "sqlite"
        else urlsplit(os.environ["DATABASE_URL"])._replace(path=name).geturl()
    )
    with ExitStack() as stack:
        command = ("worker", "--batch", "--abandoned-after", "600")
        workers = [stack.enter_context(start(tmp_path, *command, DATABASE_URL=url)) for _ in range(2)]
        assert [(worker.communicate()[0], worker.returncode) for worker in workers] == [("", 0)] * 2
    assert set(Run.objects.values_list("state", "attempts")) == {(Run.State.DONE, 1)}
    assert sorted(Standing.objects.values_list("value", flat=True)) == pytest.approx(rates, rel=1e-9, abs=0)
    assert verify(project).faults == []
