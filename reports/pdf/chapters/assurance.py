"""Checks, findings and signatures, each with its state."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _

from hazardlog.assurance.models import Finding, Reply, Signature, SigningPolicy, Stage
from hazardlog.assurance.services import SignOff, causes_of, is_suspect, subjects_of
from hazardlog.core.display import moment
from reports.pdf.chapters.source import Source, cite, fields, grouped, labels, opening
from reports.pdf.printing import Block, Heading, Notice, Paragraph, Run, Table, facts, lines, muted, section


def _waiver(failure: Any) -> list[Run]:
    if waiver := failure.waiver:
        return lines(
            Run(_("Waived"), "warn"), waiver.justification, muted(f"{waiver.waived_by}, {moment(waiver.created_at)}")
        )
    return lines(Run(_("Waiver lapsed"), "bad"), muted(failure.lapsed.justification)) if failure.lapsed else []


def checks(source: Source) -> Iterator[Block]:
    results = source.checks.results
    yield Paragraph(_("A check says that something is recorded. Whether it is adequate is for people to judge."))
    rows = [
        (
            r.number,
            r.title,
            Run(_("Passes"), "good") if r.passed else Run(_("Fails"), "bad"),
            len(r.failures),
            len(r.waived),
        )
        for r in results
    ]
    yield Table([_("Check"), _("Title"), _("Result"), _("Not waived"), _("Waived")], rows, numeric=(3, 4))
    for result in results:
        failures = [
            *((f.subject, f.text, _waiver(f)) for f in result.failures if f.lapsed),
            *(
                (subject, lines(*(f.text for f in found)), [])
                for subject, found in grouped((f for f in result.failures if not f.lapsed), "subject").items()
            ),
            *((f.subject, f.text, _waiver(f)) for f in result.waived),
        ]
        title = _("Check {number}: {title}").format(number=result.number, title=result.title)
        yield from section(title, Table([_("Record"), _("What is missing"), _("Waiver")], failures))


def findings(source: Source) -> Iterator[Block]:
    found = list(Finding.objects.of(source.project))
    subjects, replies = subjects_of(found), grouped(Reply.objects.of(source.project), "finding_id")
    for finding in found:
        yield from opening(finding)
        yield facts(
            (_("Status"), Run(finding.get_status_display(), finding.tone)),
            *fields(finding, "grade"),
            (labels(Finding, "subject")[0], subjects.get(finding.pk)),
            (labels(Finding, "raised_by")[0], f"{finding.raised_by}, {moment(finding.created_at)}"),
            *fields(finding, "owner description"),
        )
        thread = [
            (
                one.get_step_display(),
                one.text,
                lines(f"{one.author} ({one.get_role_display()})", muted(moment(one.created_at))),
            )
            for one in replies[finding.pk]
        ]
        yield Table(labels(Reply, "step text author"), thread)


def _state(signature: Signature | None) -> list[Run]:
    if signature is None:
        return muted(_("Not signed"))
    state = Run(_("Suspect"), "bad") if is_suspect(signature) else Run(_("Valid"), "good")
    return lines(state, muted(_("One person could sign several stages.") if signature.relaxed else ""))


def _signer(signature: Signature | None) -> list[Run]:
    if signature is None:
        return []
    return lines(f"{signature.person}, {signature.get_role_display()}", muted(moment(signature.created_at)))


def signature_table(sign_off: SignOff) -> Table:
    rows = [
        (stage.label, _state(one), _signer(one), one and one.remark, one and f"{one.length}: {one.head[:16]}")
        for stage, one in sign_off.stages
    ]
    signed_as, signer, remark, head = labels(Signature, "stage signer remark head")
    return Table([signed_as, _("Status"), signer, remark, head], rows, numeric=(4,))


def signatures(source: Source) -> Iterator[Block]:
    if not source.hazards:
        return
    signed = [(hazard, found) for hazard in source.hazards if (found := source.sign_offs[hazard.pk]).current]
    text = _(
        "A signature covers a hazard and all that it rests on. It turns suspect when any of that changes. Hazards with "
        "a signature: {signed} of {count}."
    )
    yield Paragraph(text.format(signed=len(signed), count=len(source.hazards)))
    if SigningPolicy.objects.of(source.project).filter(relaxed=True).exists():
        yield Notice(_("In this project one person may sign several stages."))
    rows = (
        [cite(hazard), *(lines(_state(one), _signer(one)) for _stage, one in found.stages)] for hazard, found in signed
    )
    yield Table([_("Hazard"), *Stage.labels], rows)
    if suspect := [(hazard, one) for hazard, found in signed for one in found.suspect]:
        causes = causes_of([one for _hazard, one in suspect])
        yield Heading(_("Why signatures are suspect"), 2)
        reasons = ((cite(hazard), str(one), lines(*map(str, causes[one.pk]))) for hazard, one in suspect)
        yield Table([_("Hazard"), _("Signature"), _("What has changed since")], reasons)
