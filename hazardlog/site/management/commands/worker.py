import signal
import time
from typing import Any

from django.core.management import CommandParser
from django.db import close_old_connections
from django.utils.crypto import get_random_string
from django_tasks_db.management.commands.db_worker import Worker
from django_tasks_db.models import DBTaskResult

from fta.trees.services.jobs import pick_up_abandoned
from hazardlog.site.management.base import DatabaseCommand, bad_input
from hazardlog.site.management.supervisor import end_with_parent

POLL_SECONDS = 0.5


class Command(DatabaseCommand):
    help = "Calculate large fault trees. `serve` starts one worker by itself."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--batch", action="store_true", help="end when no job is waiting")
        parser.add_argument(
            "--abandoned-after",
            type=float,
            default=15.0,
            metavar="SECONDS",
            help="take over a job whose worker has been silent for this long (default: 15)",
        )
        parser.add_argument("--with-parent", action="store_true", help="end when standard input closes")

    def handle(self, **options: Any) -> None:
        if not 0 <= options["abandoned_after"] <= 86400:
            raise bad_input("--abandoned-after: give 0 to 86400 seconds.")
        if options["with_parent"]:
            end_with_parent()
        # The library would record an interrupted job as failed and carry on. Ending at once leaves it to be picked up.
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        name = get_random_string(32)
        while True:
            close_old_connections()
            pick_up_abandoned(options["abandoned_after"])
            # Looking first spares an idle site the write lock that claiming a job takes.
            if DBTaskResult.objects.ready().exists():
                Worker(
                    queue_names=["*"],
                    excluded_queue_names=[],
                    interval=POLL_SECONDS,
                    batch=True,
                    backend_name="default",
                    startup_delay=False,
                    max_tasks=1,
                    worker_id=name,
                ).run()
            elif options["batch"]:
                return
            else:
                time.sleep(POLL_SECONDS)
