"""Signing hazards, withdrawing a signature, and the rule that each stage needs another person."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any
from uuid import UUID

from django.contrib.auth import authenticate
from django.core.exceptions import PermissionDenied
from django.utils.translation import gettext as _

from hazardlog.assurance.models import Signature, SigningPolicy, Stage
from hazardlog.assurance.services.basis import Basis, bases_of
from hazardlog.assurance.services.states import SignOff, sign_offs
from hazardlog.core.changes import Change
from hazardlog.core.errors import refuse
from hazardlog.core.models import EDITORS, AuditEntry, Member, Project, Role, User
from hazardlog.core.rules import Rules, register
from hazardlog.core.state import State, snapshot, state_fields
from hazardlog.hazards.models import Hazard, Verdict

SIGNERS = (*EDITORS, Role.ASSESSOR)
MOST_AT_ONCE = 100


def lacks_password(user: User) -> str:
    """Why this account cannot sign at all, or nothing."""
    if user.has_usable_password():
        return ""
    return _(
        "Signing asks for your password, and your account has none because it signs in through your organisation. "
        "Set one for signing on your account’s page first."
    )


def confirm_password(request: Any, user: User, password: str) -> None:
    """Call it before the change is opened: a failed attempt must count towards a lock-out, and not be rolled back."""
    if message := lacks_password(user):
        raise refuse("password", message)
    if authenticate(request, username=user.username, password=password) != user:
        raise refuse("password", _("The password is wrong, or the account is locked. Nothing was signed."))


def can_be_relaxed(project: Project) -> bool:
    return Member.objects.of(project).filter(role__in=SIGNERS, user__is_active=True).count() < len(Stage)


def is_relaxed(project: Project) -> bool:
    """The relaxation ends by itself when there are people enough."""
    return SigningPolicy.objects.of(project).filter(relaxed=True).exists() and can_be_relaxed(project)


def obstacle(stage: Stage, found: SignOff, verdict: str, user_name: str, role: Role | None, relaxed: bool) -> str:
    """Why this person cannot sign this stage of a hazard now, or nothing."""
    if role not in (EDITORS if stage == Stage.PREPARED else SIGNERS):
        return _("Your role cannot sign it as “{stage}”.").format(stage=stage.label)
    if any(signature.stage == stage for signature in found.valid):
        return _("It is signed as “{stage}” already.").format(stage=stage.label)
    if found.next_stage and found.next_stage != stage:
        return _("It must first be signed as “{stage}”.").format(stage=found.next_stage.label)
    if not relaxed and (own := [signature for signature in found.valid if signature.signer == user_name]):
        return _("You signed it as “{stage}”. Each stage needs another person.").format(
            stage=own[0].get_stage_display()
        )
    if verdict == Verdict.OUT_OF_DATE:
        return _("Its rate is being calculated again. Wait for the verdict.")
    return ""


def sign(change: Change, stage: str, seen: Mapping[UUID, str], remark: str = "") -> list[Signature]:
    """Sign all these hazards or none. `seen` gives, for each, the token of the basis that the person was shown."""
    change.require(SIGNERS)
    if not 0 < len(seen) <= MOST_AT_ONCE:
        raise refuse("hazards", _("Sign from 1 to {most} hazards at a time.").format(most=MOST_AT_ONCE))
    change.follow()
    hazards = list(Hazard.objects.of(change.project).filter(pk__in=seen))
    if len(hazards) != len(seen):
        raise refuse("hazards", _("One of these hazards is retired, or is not in this project."))
    bases, found, relaxed = bases_of(hazards), sign_offs(hazards), is_relaxed(change.project)
    faults = []
    for pk, basis in bases.items():
        if basis.token != seen[pk]:
            fault = _("It, or something that it rests on, has changed since you saw it. Look at it again.")
        else:
            fault = obstacle(Stage(stage), found[pk], basis.standing.verdict, change.user_name, change.role, relaxed)
        faults += [f"{basis.hazard.ref}: {fault}"] if fault else []
    if faults:
        raise refuse("hazards", _("Nothing was signed."), *faults)
    last = AuditEntry.objects.filter(project=change.project).latest("seq")
    shared = {"stage": stage, "remark": remark, "relaxed": relaxed, "length": last.seq, "head": last.hash}
    return [_sign_one(change, basis, shared) for basis in bases.values()]


def _sign_one(change: Change, basis: Basis, shared: dict[str, Any]) -> Signature:
    assert change.user is not None
    change.memo["signing"] = change.memo["anything signed"] = True
    return change.create(
        Signature,
        hazard=basis.hazard,
        signer=change.user_name,
        signer_name=change.user.full_name,
        role=change.role,
        content_hash=basis.content_hash,
        verdict=basis.standing.verdict,
        figure=basis.standing.value,
        **shared,
    )


@register
class SignatureRules(Rules[Signature]):
    model = Signature
    writers = SIGNERS
    fixed = tuple(name for name in state_fields(Signature) if name != "retired")

    def check(self, change: Change, record: Signature, before: State | None) -> None:
        if before is None and not change.memo.pop("signing", False):
            raise refuse("", _("A signature is made only by signing."))
        # One that was retired with its hazard comes back with it.
        if before is not None and record.hazard_id not in change.touched(Hazard):
            raise refuse("", _("A withdrawn signature cannot be restored. Sign again."))

    def check_retire(self, change: Change, record: Signature) -> None:
        """The later stages relied on this one, so they are withdrawn with it."""
        if record.signer != change.user_name and change.role != Role.MANAGER:
            raise PermissionDenied(_("Only the person who signed, or a manager, can withdraw a signature."))
        later = Stage.values[Stage.values.index(record.stage) + 1 :]
        same = Signature.objects.live().filter(hazard=record.hazard_id, content_hash=record.content_hash)
        for signature in same.filter(stage__in=later, length__gt=record.length):
            before = snapshot(signature)
            signature.retired = True
            change.write(signature, AuditEntry.Action.RETIRE, before)


@register
class SigningPolicyRules(Rules[SigningPolicy]):
    model = SigningPolicy
    writers = (Role.MANAGER,)

    def check(self, change: Change, record: SigningPolicy, before: State | None) -> None:
        if SigningPolicy.objects.of(change.project).exclude(pk=record.pk).exists():
            raise refuse("", _("The project has its rule for signing already. Edit that one."))
        if record.relaxed and not can_be_relaxed(change.project):
            raise refuse("relaxed", _("Three or more people can sign in this project, so each stage needs its own."))
