"""A meeting's minutes, from the same data as their page."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from hazardlog.core.display import moment
from hazardlog.core.models import Chain, Project
from hazardlog.core.verification import one_view
from hazop.meetings.minutes import ActionLine, Minutes, Person, minutes_of
from hazop.meetings.models import Meeting, Phase
from hazop.meetings.net_changes import Line, Outcome, RecordChange
from reports.pdf.printing import (
    Block,
    Document,
    Heading,
    Notice,
    Paragraph,
    Run,
    Table,
    bold,
    facts,
    joined,
    lines,
    muted,
)
from reports.pdf.printing.setting import shorten
from reports.pdf.report import footer_of

_TONES = {Outcome.ADDED.value: "good", Outcome.RETIRED.value: "bad"}


def _people(people: list[Person]) -> list[Run]:
    return joined([one["name"], one["role"] and muted(f" ({one['role']})")] for one in people)


def _fields(line: Line) -> Iterator[Any]:
    for field in line["fields"]:
        old = field["old"] and [Run(field["old"], "struck"), " → "]
        yield [muted(f"{field['label']}: "), old, field["new"] or muted(_("empty"))]
    for reason in line["reasons"]:
        yield [muted(f"{_('Reason')}: "), reason]


def _details(change: RecordChange) -> list[Run]:
    links = (
        lines([muted(f"{link['noun']} {link['outcome_label'].lower()}: "), link["name"]], *_fields(link))
        for link in change["links"]
    )
    return lines(*_fields(change), *links)


def _name(change: RecordChange) -> list[Run]:
    return lines(bold(change["name"]), muted(change["within"]))


def _action(action: ActionLine) -> tuple[Any, ...]:
    return (
        lines(_name(action), "" if action["outcome"] == Outcome.ADDED else _details(action)),
        action["owner"] or Run(_("No owner"), "warn"),
        action["due"] or Run(_("No date"), "warn"),
        lines(action["status"], muted(action["result"])),
    )


def _lists(minutes: Minutes) -> Iterator[tuple[str, Table]]:
    hazards = [(_name(one), _details(one)) for one in minutes["hazards"]]
    yield _("Hazards raised"), Table([_("Hazard"), _("Details")], hazards)
    actions = list(map(_action, minutes["actions"]))
    yield _("Actions"), Table([_("Action"), _("Owner"), _("Due"), _("Status")], actions)
    parked = [
        (one["name"], Run(one["status"], "warn" if one["open"] else "good"), "" if one["open"] else one["outcome"])
        for one in minutes["parked"]
    ]
    yield _("Parking lot"), Table([_("Question"), _("Status"), _("Outcome")], parked)
    changes = [
        (
            lines(Run(one["outcome_label"], _TONES.get(one["outcome"], "neutral")), muted(one["noun"])),
            _name(one),
            _details(one),
        )
        for one in minutes["changes"]
    ]
    yield _("Other changes"), Table([_("What happened"), _("Record"), _("Details")], changes)


def _remarks(minutes: Minutes) -> Iterator[str]:
    if minutes["ended"]:
        yield _("Records are shown as they were at the end of the meeting.")
    if count := minutes["edits_after_end"]:
        yield _("Edits that carry this meeting but were made after its end, and are left out: {count}.").format(
            count=count
        )
    for correction in minutes["corrections"]:
        yield _("{by} amended the meeting's own details after its end, last at {at}.").format(**correction)
    yield f"{_('Printed on')}: {moment(timezone.now())}"


def _blocks(meeting: Meeting, minutes: Minutes) -> Iterator[Block]:
    if meeting.retired:
        yield Notice(_("This meeting is retired."))
    if minutes["phase"] == Phase.PLANNED:
        yield Notice(_("The meeting has not started."), "info")
    elif minutes["phase"] != Phase.ENDED:
        yield Notice(_("Draft: the meeting has not been ended."))
    yield facts(
        (_("Title"), minutes["title"] if shorten(minutes["title"]) != minutes["title"] else ""),
        (_("Date"), minutes["date"]),
        (_("Held"), minutes["started"] and f"{minutes['started']} – {minutes['ended']}"),
        (_("Place"), minutes["place"]),
        (_("Chair"), minutes["chair"]),
        (_("Scribe"), minutes["scribe"]),
        (_("Worksheets"), lines(*(sheet["name"] for sheet in minutes["worksheets"]))),
        (_("Present"), _people(minutes["present"]) or muted(_("Nobody is listed."))),
        (_("Apologies"), _people(minutes["apologies"])),
    )
    for title, text in ((_("Agenda"), minutes["agenda"]), (_("Notes"), minutes["notes"])):
        if text:
            yield from (Heading(title, 2), Paragraph(text))
    for title, table in _lists(minutes):
        yield from (Heading(title, 2), table if table.rows else Paragraph(muted(_("None."))))
    yield Paragraph(muted(lines(*_remarks(minutes))))


def compose_minutes(project: Project, meeting: Meeting, volume: int | None = None) -> Document:
    with one_view():
        meeting = Meeting.objects.get(pk=meeting.pk, project=project)
        minutes, chain = minutes_of(meeting), Chain.objects.get(project=project)
    name = f"{project.slug}-{meeting.ref}-minutes"
    document = Document(
        _("Meeting minutes"),
        shorten(str(meeting), 200),
        project.name,
        footer_of(chain),
        name,
        cover=False,
        volume=volume,
    )
    document.add_chapter(_("Meeting minutes"), _blocks(meeting, minutes))
    return document
