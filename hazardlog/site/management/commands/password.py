from typing import Any

from django.conf import settings
from django.core.management import CommandParser

from hazardlog.core.models import User
from hazardlog.core.services import accounts, passwords
from hazardlog.site.management.base import DatabaseCommand, bad_input


class Command(DatabaseCommand):
    help = "Unlock an account and print a one-time link at which it gets a new password. For when nobody can sign in."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name", metavar="NAME", help="the account's user name")
        parser.add_argument("--administrator", action="store_true", help="also make it an active administrator")

    def handle(self, name: str, administrator: bool, **options: Any) -> None:
        user = User.objects.filter(username=name).first()
        if user is None:
            known = ", ".join(User.objects.filter(is_superuser=True).values_list("username", flat=True)) or "none"
            raise bad_input(f"There is no account {name!r}. Administrators here: {known}.")
        if administrator:
            accounts.change_account(None, user, is_active=True, is_superuser=True)
        if not user.is_active:
            raise bad_input(f"The account {name!r} is deactivated. --administrator brings it back as an administrator.")
        passwords.unlock(None, user)
        self.stdout.write(f"{name} is unlocked. This link sets a new password, once, within 24 hours:")
        self.stdout.write((settings.SITE_URL or "http://127.0.0.1:8000") + passwords.issue_link(None, user))
