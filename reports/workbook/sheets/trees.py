"""Fault trees: their results, cut sets and charts. Event trees too."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from django.utils.translation import gettext as _

from fta import engine
from fta.event_trees.models import EventTree
from fta.event_trees.services.reading import sheets_of
from fta.trees.display import refs_in
from fta.trees.models import FaultTree, Gate, Run
from fta.trees.questions import loads
from fta.trees.services import Network, summaries
from fta.trees.services.asking import Subject
from fta.trees.services.figures import hazard_rates
from fta.trees.services.solving import CUT_SETS
from hazardlog.core.hashing import canonical
from hazardlog.core.messages import InputError
from hazardlog.core.plots import Series
from hazardlog.core.sil import band_of
from hazardlog.core.translation import say
from hazardlog.hazards.models import Hazard
from reports.reading.account import brief
from reports.workbook import charts
from reports.workbook.book import SUBTITLE
from reports.workbook.cells import Cell, Lines, writable
from reports.workbook.issue import Issue
from reports.workbook.listing import NUMBER, RATE, REFERENCE, SHARE, Heading, Row, listing
from reports.workbook.sheets import tree_inputs

MOST_CHARTED = 30
_BARS = 8
Found = dict[Any, tuple[Run, engine.Result | None]]


def write(issue: Issue, about: str) -> None:
    network = Network(issue.records.project.pk)
    found = summaries([*network.trees, *network.gates])
    everything: list[Any] = [*network.trees.values(), *(gate for gate in network.gates.values() if gate.pk in found)]
    if subjects := [each for each in everything if issue.covers(each.pk)]:
        stored = Run.objects.filter(project=issue.records.project, question=Run.Question.CUT_SETS)
        stored = stored.filter(settings=canonical(CUT_SETS), state=Run.State.DONE)
        answers = dict(stored.values_list("inputs_hash", "answer"))
        runs = {each.pk: found[each.pk][0] for each in subjects if each.pk in found}
        cut_sets = {pk: loads(answers[r.inputs_hash]) for pk, r in runs.items() if r.done and r.inputs_hash in answers}
        _results(issue, about, subjects, found, cut_sets)
        _cut_sets(issue, network, subjects, cut_sets)
        _charts(issue, network, subjects, found, cut_sets)
        tree_inputs.write(issue, network, subjects)
    _event_trees(issue)


def _results(issue: Issue, about: str, subjects: list[Any], found: Found, cut_sets: dict[Any, engine.CutSets]) -> None:
    rates = hazard_rates([each.pk for each in subjects])
    headings = [
        Heading(_("Reference"), REFERENCE),
        Heading(_("Title")),
        Heading(_("Hazards")),
        Heading(_("Mission time (h)"), NUMBER),
        Heading(_("Dangerous failure rate (/h)"), RATE),
        Heading(_("The rate is within the band of")),
        Heading(_("Peak rate (/h)"), RATE),
        Heading("PFH (/h)", RATE),
        Heading("PFDavg", RATE),
        Heading(_("Probability at the end"), RATE),
        Heading(_("Minimal cut sets"), NUMBER),
        Heading(_("Method")),
        Heading(_("Gaps and warnings"), optional=True),
        Heading(_("Software version")),
        Heading(_("Hash of the inputs")),
    ]
    rows: list[Row] = []
    for subject in subjects:
        (run, result), rate = found.get(subject.pk, (None, None)), rates[subject.pk]
        hazards = ", ".join(each["ref"] for each in issue.records.under(Hazard, "rate_source", str(subject.pk)))
        # A figure that cannot be judged is left out, as it is on the hazard.
        mean, demand = rate.mean_rate.value, rate.mean_probability.value
        band = band_of(mean) if mean else None
        notes: list[Any] = [rate.mean_rate.cause, rate.mean_probability.cause, *rate.warnings]
        notes += [_("The figures are upper bounds.")] if result and not result.exact else []
        count = cut_sets[subject.pk].count if subject.pk in cut_sets else None
        values = [
            *(subject.ref, subject.title, hazards, result and result.mission_time, mean),
            f"SIL {band}" if band else _("No SIL") if mean else None,
            *(result and getattr(result, name) if mean is not None else None for name in ("peak_rate", "pfh")),
            *(demand, result and result.probability, count if count is None or count < 10**15 else str(count)),
            *(result and say(result.method), "\n".join(dict.fromkeys(say(note) for note in notes if note))),
            *(run and run.software_version, run and run.inputs_hash),
        ]
        rows.append((str(subject.pk), values))
    note = _("The dangerous failure rate is the mean of w / (1 − Q) over the mission: random hardware failures only.")
    issue.lists(listing(issue.book, _("Fault trees"), headings, rows, notes=[note]), about, len(rows))


def _names(network: Network, subject: Any) -> dict[str, Any]:
    top = subject.top_id if isinstance(subject, FaultTree) else subject.pk
    return network.names_under(top) if top else {}


def _events(names: dict[str, Any], cut_set: engine.CutSet) -> Lines:
    return Lines(
        [
            (name, "" if names[name].title == name else brief(names[name].title, 200))
            if name in names
            else (", ".join(refs_in(name, names)) or name, f"({_('Common cause')})")
            for name in cut_set.events
        ]
    )


def _cut_sets(issue: Issue, network: Network, subjects: list[Any], cut_sets: dict[Any, engine.CutSets]) -> None:
    rows: list[Row] = []
    for subject in subjects:
        if subject.pk not in cut_sets:
            continue
        names = _names(network, subject)
        for rank, one in enumerate(cut_sets[subject.pk].listed, 1):
            order = Cell(1, "warn") if len(one.events) == 1 else len(one.events)
            place = [Cell(subject.ref, link=str(subject.pk)), rank, order, _events(names, one)]
            rows.append(("", [*place, one.rate, one.share, one.probability, one.probability_share]))
    if rows:
        headings = [
            Heading(_("Fault tree"), REFERENCE),
            Heading(_("Rank"), NUMBER),
            Heading(_("Number of events"), NUMBER),
            Heading(_("Events that fail together")),
            Heading(_("Mean intensity (/h)"), RATE),
            Heading(_("Share of the rate"), SHARE),
            Heading(_("Probability at the end"), RATE),
            Heading(_("Share of the probability"), SHARE),
        ]
        note = _(
            "At most {most} for each tree, the most probable first. A set of one event is a single point of failure."
        )
        sheet = listing(issue.book, _("Cut sets"), headings, rows, notes=[note.format(most=CUT_SETS["limit"])])
        issue.lists(sheet, _("The leading minimal cut sets"), len(rows))


def _curves(issue: Issue, record: FaultTree | Gate, result: engine.Result) -> Iterator[Any]:
    with suppress(InputError):
        subject = Subject(record)
        curve, target = subject.ask("curve").answer, subject.target
        limits, hours = {target.measure: target.limit} if target else {}, _("Time (h)")
        if curve and curve.rate and not result.rate_cause:
            series = [Series(_("Dangerous failure rate"), curve.times, curve.rate)]
            labels = (hours, _("Per hour"))
            yield charts.lines(issue, _("Rate over the mission"), series, labels, target=limits.get("mean_rate"))
        if curve and curve.probability and (result.rate_cause or "mean_probability" in limits):
            title, series = _("Probability over the mission"), [Series("Q", curve.times, curve.probability)]
            yield charts.lines(issue, title, series, (hours, _("Probability")), target=limits.get("mean_probability"))


def _charts(issue: Issue, network: Network, subjects: list[Any], found: Found, cut_sets: dict[Any, Any]) -> None:
    sheet = None
    for subject in subjects[:MOST_CHARTED]:
        result = found.get(subject.pk, (None, None))[1]
        listed = cut_sets[subject.pk].listed if subject.pk in cut_sets else ()
        by_rate = any(one.share for one in listed)
        ranked = sorted(((one.share if by_rate else one.probability_share) or 0, i) for i, one in enumerate(listed))
        leading = [(listed[i], share) for share, i in ranked[::-1][:_BARS] if share]
        names = _names(network, subject)
        bars = [(" + ".join(o.events) if o.events[1:] else brief(_events(names, o), 32), s) for o, s in leading]
        title = _("Cut sets by their share of the rate") if by_rate else _("Cut sets by their share of the probability")
        drawn = [*(_curves(issue, subject, result) if result else ()), charts.shares(issue, title, bars)]
        if any(chart is not None for chart in drawn):
            if sheet is None:
                sheet = issue.book.sheet(_("Charts"), [80, 80])
                note = _("Only the first {most} trees are drawn.").format(most=MOST_CHARTED)
                sheet.title(_("Charts"), note if subjects[MOST_CHARTED:] else "")
                sheet.set_up_printing(upright=len(subjects) > 2)
                issue.lists(sheet, _("Each tree over its mission, and what contributes most"))
            sheet.add([Cell(writable(brief(str(subject), 140)), link=str(subject.pk))], SUBTITLE, 22)
            charts.place(sheet, drawn, "B")


def _event_trees(issue: Issue) -> None:
    trees = EventTree.objects.of(issue.records.project).select_related("hazard")
    rows: list[Row] = []
    for found in sheets_of(tree for tree in trees if issue.covers(tree.hazard_id)):
        hazard = Cell(str(found.tree.hazard), link=str(found.tree.hazard_id))
        for one in found.sequences:
            steps = "\n".join(
                f"{step.barrier.label}: {_('fails') if step.failed else _('works')}" for step in one.steps
            )
            end = str(one.branch.accident or (_("No accident") if one.branch.safe else _("Not decided")))
            rows.append(("", [found.tree.ref, hazard, one.name, steps, end, one.frequency, say(one.cause)]))
    if rows:
        headings = [
            Heading(_("Reference"), REFERENCE),
            *map(Heading, (_("Hazard"), _("Sequence"), _("Barriers"), _("Ends in"))),
            Heading(_("Frequency (/h)"), RATE),
            Heading(_("Gaps and warnings"), optional=True),
        ]
        sheet = listing(issue.book, _("Event trees"), headings, rows)
        issue.lists(sheet, _("How often each hazard leads to each accident"), len(rows))
