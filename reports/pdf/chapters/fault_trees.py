"""Each fault tree: its result, its sheets, its gates, its cut sets, and what `tree_questions` adds."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _

from fta.trees import display
from fta.trees.drawing import draw_pages
from fta.trees.editor.downloads import provenance as caption_of
from fta.trees.editor.scene import drawn_nodes
from fta.trees.forms.questions import MEASURE_NAMES
from fta.trees.models import FaultTree, Gate
from fta.trees.services import Figures, Network, figures_of
from fta.trees.services.asking import Subject
from fta.trees.templatetags.trees import share
from fta.trees.views.results import DEFINITIONS
from hazardlog.core.translation import say
from hazardlog.core.units import format_exact
from reports.pdf.chapters.source import Source, cited, fields, opening, provenance
from reports.pdf.chapters.tree_questions import apportioned, importance
from reports.pdf.chapters.verdicts import verdicts_from
from reports.pdf.printing import (
    Block,
    Figure,
    Heading,
    Notice,
    Paragraph,
    Run,
    Table,
    facts,
    fragment,
    joined,
    lines,
    muted,
    place_of,
    section,
)


def _result(figures: Figures) -> Iterator[Block]:
    run, top = figures.run, figures.top
    if run is None or top is None:
        cause = run and (say(run.cause) or run.get_state_display())
        yield Notice(joined([display.headline(run, None), cause], " "))
        return
    yield from fragment("trees/causes.html", result=top)
    rows = [(label, display.measure_text(top, name), muted(DEFINITIONS[name])) for name, label in MEASURE_NAMES.items()]
    yield Table([_("Figure"), _("Result"), _("Meaning")], rows, numeric=(1,))
    yield Paragraph(muted(_("Q is the probability that the gate has occurred, and w its failure intensity.")))
    yield facts((_("Method"), say(top.method)), provenance(run))


def _gates(network: Network, tree: FaultTree, figures: Figures) -> Table:
    assert tree.top_id is not None
    below = (network.nodes[pk] for _depth, pk, repeated in network.outline(tree.top_id) if not repeated)
    rows = [
        (
            place_of(gate),
            lines(gate.title, muted(gate.description)),
            display.node_type(gate),
            cited(network.nodes[pk] for pk in network.inputs(gate.pk)),
            display.measure_text(figures.gates.get(gate.ref), "mean_rate"),
            display.measure_text(figures.gates.get(gate.ref), "mean_probability"),
            gate.independence or (Run(_("Not argued"), "warn") if gate.type in Gate.COINCIDENT else ""),
        )
        for gate in below
        if isinstance(gate, Gate)
    ]
    figures_shown = [MEASURE_NAMES["mean_rate"], MEASURE_NAMES["mean_probability"]]
    headings = [_("Gate"), _("Title"), _("Type"), _("Inputs"), *figures_shown, _("Independence argument")]
    return Table(headings, rows, numeric=(4, 5))


def _cut_sets(names: dict[str, Any], figures: Figures) -> Iterator[Block]:
    yield Heading(_("Minimal cut sets"))
    found, points = figures.cut_sets, figures.single_points
    single = points is not None and (joined((display.named(n, names) for n in points), "; ") or _("None."))
    orders = (
        _("{count} of order {order}").format(count=n, order=o) for o, n in (found.by_order.items() if found else ())
    )
    yield facts(
        (_("Number of cut sets"), found and joined([found.count, muted(", ".join(orders))], ": ")),
        (_("Single points of failure"), single or ""),
    )
    if found is None:
        yield Paragraph(muted(_("No cut sets are stored for this tree. Its results page finds them, or says why not.")))
        return
    yield from (Notice(say(warning)) for warning in found.warnings)
    if found.listed:
        yield from fragment("trees/cut_sets.html", cut_sets=found.listed, records=names)
    if len(found.listed) < found.count:
        text = _("These are the {listed} most probable of {count}.").format(listed=len(found.listed), count=found.count)
        part = sum(cut_set.share or 0 for cut_set in found.listed)
        yield Paragraph([text, " ", _("They make up {share} of the rate.").format(share=share(part)) if part else ""])


def _tree(source: Source, subject: FaultTree | Gate, tree: FaultTree) -> Iterator[Block]:
    network, figures = source.network, figures_of(subject)
    assert tree.top_id is not None
    top = network.gates[tree.top_id]
    yield from opening(subject, new_page=True)
    yield facts(
        *fields(subject, "description"),
        (_("Top gate"), top),
        (_("Mission time"), (tree.mission_time and f"{format_exact(tree.mission_time)} h") or ""),
        *fields(tree, "thr"),
        verdicts_from(source, subject),
    )
    yield from _result(figures)
    caption = caption_of(subject, tree.mission_time, figures.run if figures.top else None)
    for sheet in draw_pages(drawn_nodes(network, tree, figures), top.ref, str(subject), say=say):
        yield Figure(sheet, caption)
    yield from section(_("Gates"), _gates(network, tree, figures))
    if figures.top:
        yield from _cut_sets(network.names_under(top.pk), figures)
        asked = Subject(subject)
        yield from importance(asked)
        yield from apportioned(asked)


def fault_trees(source: Source) -> Iterator[Block]:
    """A gate that gives a hazard its rate is shown as a tree too, since it may have a mission time of its own."""
    network = source.network
    for tree in sorted(network.trees.values(), key=lambda tree: (tree.created_at, tree.ref)):
        yield from _tree(source, tree, tree)
    for pk in list(source.rated_by):
        if pk and (gate := network.gates.get(pk)):
            yield from _tree(source, gate, FaultTree(top=gate, mission_time=network.mission_of(gate) or 0.0))
