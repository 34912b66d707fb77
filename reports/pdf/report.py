"""The safety report: its cover, and the chapters that were asked for."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import nullcontext

from django.utils import timezone
from django.utils.translation import gettext as _

from hazardlog import __version__
from hazardlog.assurance.baselines.models import Baseline
from hazardlog.assurance.baselines.past import as_of
from hazardlog.core.display import moment
from hazardlog.core.messages import InputError, Message
from hazardlog.core.models import Chain, Project
from hazardlog.core.verification import one_view
from reports.pdf.chapters import CHAPTERS
from reports.pdf.chapters.source import Source
from reports.pdf.printing import Block, Document, Notice, Paragraph, facts, muted


def footer_of(chain: Chain) -> str:
    return _("Audit entry {length} · Head hash {head}").format(length=chain.length, head=chain.head)


def _titles(keys: Collection[str]) -> str:
    return "; ".join(str(CHAPTERS[key].title) for key in keys)


def _cover(baseline: Baseline | None, chain: Chain, left_out: list[str], empty: list[str]) -> Iterator[Block]:
    if baseline is None:
        yield Notice(_("This is a working copy. To issue a report that can be made again, take a baseline."), "info")
    yield facts(
        (_("Issue"), str(baseline) if baseline else _("Working copy")),
        (_("Baseline taken"), baseline and f"{moment(baseline.created_at)}, {baseline.taken_by}"),
        (_("Printed on"), f"{moment(timezone.now())}, Hazardlog {__version__}"),
        (_("Audit entries"), chain.length),
        (_("Head hash"), chain.head),
        (_("Hash of the results"), baseline and baseline.results_hash),
        (_("Sections left out"), _titles(left_out)),
        (_("Sections with nothing recorded"), _titles(empty)),
        (_("Description"), baseline and baseline.description),
    )
    text = _(
        "The head hash identifies the project's whole history up to this report. If the audit trail passes “hazardlog "
        "verify” and its entry {length} has this hash, that history has not been altered since. The hash does not "
        "protect this file, or show that the records are right."
    )
    yield Paragraph(muted(text.format(length=chain.length)))


def _compose(project: Project, baseline: Baseline | None, sections: Collection[str], volume: int | None) -> Document:
    chain, source = Chain.objects.get(project=project), Source(project)
    document = Document(
        kind=_("Safety report"),
        title=project.name,
        header=f"{baseline.ref if baseline else _('Working copy')} · {project.name}",
        footer=footer_of(chain),
        stem=f"{project.slug}-{baseline.ref if baseline else timezone.localdate()}-safety-report",
        cover=True,
        volume=volume,
    )
    empty = [
        key
        for key, chapter in CHAPTERS.items()
        if key in sections and not document.add_chapter(chapter.title, chapter.blocks(source), chapter.landscape)
    ]
    document.begin(_cover(baseline, chain, [key for key in CHAPTERS if key not in sections], empty))
    return document


def compose_report(
    project: Project, baseline: Baseline | None = None, sections: Collection[str] = (), volume: int | None = None
) -> Document:
    """It reads one moment of the database, and holds up no writer."""
    if unknown := sorted(set(sections) - CHAPTERS.keys()):
        message = Message(
            "There is no section “{name}”. Choose from: {names}.", name=unknown[0], names=", ".join(CHAPTERS)
        )
        raise InputError(message, "sections")
    if baseline and baseline.project_id != project.pk:
        raise InputError(Message("The baseline {ref} is of another project.", ref=baseline.ref), "baseline")
    with as_of(baseline) if baseline else nullcontext(), one_view():
        return _compose(Project.objects.get(pk=project.pk), baseline, sections or CHAPTERS, volume)
