"""Load the example projects, with one account for each role."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import count

from django.db import transaction
from django.utils import translation

from fixtures.examples import examples
from hazardlog.core.changes import changing
from hazardlog.core.models import ApiToken, Member, Project, Role, User
from hazardlog.core.services.accounts import installation_secret, token_digest
from hazardlog.core.services.projects import adopt_memberless_projects, create_project

REASON = "Example project"


@dataclass(frozen=True)
class ExampleAccount:
    """`password` and `token` are None once somebody has changed or revoked them."""

    name: str
    role: str
    password: str | None
    token: str | None


def _account(role: Role) -> tuple[User, ExampleAccount]:
    # A real person's account that happens to have the role's name is left alone.
    names = (role.value if number == 1 else f"{role.value}{number}" for number in count(1))
    name = next(name for name in names if not User.objects.filter(username__iexact=name, is_example=False).exists())
    password, token = installation_secret(f"password of {name}", 16), installation_secret(f"token of {name}", 40)
    user = User.objects.filter(username=name).first()
    if user is None:
        administrator = role == Role.MANAGER and not User.objects.filter(is_superuser=True).exists()
        user = User.objects.create_user(name, password=password, is_example=True, is_superuser=administrator)
        ApiToken.objects.create(user=user, name="Example", digest=token_digest(token))
        return user, ExampleAccount(name, role.value, password, token)
    has_token = user.tokens.filter(digest=token_digest(token), revoked_at=None).exists()
    return user, ExampleAccount(
        name, role.value, password if user.check_password(password) else None, token if has_token else None
    )


@transaction.atomic
@translation.override("en")
def load_demo() -> list[ExampleAccount]:
    """A project that exists already is left as it is, with whatever has been done to it."""
    accounts = {role: _account(role) for role in Role}
    users = {role: user for role, (user, _account_shown) in accounts.items()}
    if users[Role.MANAGER].is_superuser:
        adopt_memberless_projects(users[Role.MANAGER])
    for example in examples():
        if Project.objects.filter(slug=example.SLUG).exists():
            continue
        project = create_project(users[Role.MANAGER], example.NAME, example.SLUG, example.DESCRIPTION)
        with changing(project, users[Role.MANAGER], REASON) as change:
            for role in (Role.ENGINEER, Role.ASSESSOR, Role.VIEWER):
                change.create(Member, user=users[role], role=role)
        with changing(project, users[Role.ENGINEER], REASON) as change:
            example.load(change)
    return [account for _user, account in accounts.values()]


def sign_in_table(accounts: list[ExampleAccount]) -> str:
    rows = [f"  {account.name:<12}{account.password or '(changed since)'}" for account in accounts]
    return "\n".join(["Sign in with one of the example accounts:", f"  {'user name':<12}password", *rows])
