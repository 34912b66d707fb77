"""The assessor's side for other apps. What is read here also works inside `baselines.past.as_of`.

Checks::

    report = run_checks(project)  # report.passed, report.length, report.head
    for result in report.results:  # all ten: .number, .title, .passed, .failures (not waived), .waived
        for failure in result.failures:  # .subject (a record), .text, .clause, .waiver, .lapsed (a lapsed waiver)
            ...
    failures_of(project, hazards)  # {hazard id: its failures and those of what it rests on}, waived ones included

Signatures::

    found = sign_offs(hazards)[hazard.pk]  # SignOff, in one query: .label, .tone, .suspect, .next_stage
    found.stages  # [(Stage, Signature or None)] for prepared, reviewed and approved; found.current omits the None
    signature.person, .role, .created_at, .head, .relaxed, .remark; is_suspect(signature)
    causes_of(suspect_signatures)[signature.pk]  # [Cause]: str(cause) is a sentence with record, field, who and when
    sign(change, Stage.PREPARED, {hazard.pk: bases_of([hazard])[hazard.pk].token})  # after confirm_password

Findings::

    Finding.objects.of(project)  # ref, title, description, grade, status, owner, raised_by; finding.replies
    subjects_of(findings)  # {finding id: the IndexEntry of the record that it was raised on}
    change.create(Finding, subject=record.pk, title="..."); reply(change, finding, Reply.Step.ANSWER, "...")
"""

from hazardlog.assurance.checks import failures_of, run_checks
from hazardlog.assurance.services import following, reasons
from hazardlog.assurance.services.basis import bases_of
from hazardlog.assurance.services.causes import Cause, causes_of
from hazardlog.assurance.services.findings import reply, subjects_of
from hazardlog.assurance.services.signing import confirm_password, sign
from hazardlog.assurance.services.states import SignOff, is_suspect, sign_offs
from hazardlog.assurance.services.waivers import waive

__all__ = [
    "Cause",
    "SignOff",
    "bases_of",
    "causes_of",
    "confirm_password",
    "failures_of",
    "following",
    "is_suspect",
    "reasons",
    "reply",
    "run_checks",
    "sign",
    "sign_offs",
    "subjects_of",
    "waive",
]
