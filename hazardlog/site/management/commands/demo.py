import json
from dataclasses import asdict
from typing import Any

from django.core.management import CommandParser

from hazardlog.site.demo import load_demo, sign_in_table
from hazardlog.site.management.base import DatabaseCommand


class Command(DatabaseCommand):
    help = "Load the example projects, with one account for each role. Safe to repeat: nothing is overwritten."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--json", action="store_true", help="print the accounts and their API tokens as JSON")

    def handle(self, **options: Any) -> None:
        accounts = load_demo()
        as_json = json.dumps({"users": [asdict(account) for account in accounts]}, indent=2)
        self.stdout.write(as_json if options["json"] else sign_in_table(accounts))
