"""What the editor's page is told about a tree: its drawing, the places in it, and what follows from it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import cached_property
from typing import Any
from uuid import UUID

from django.http import Http404, HttpResponse
from django.template.loader import render_to_string
from django.utils.translation import gettext as _

from fta.trees import drawing
from fta.trees.display import node_type, refs_in
from fta.trees.drawing.picture import position
from fta.trees.editor.downloads import provenance, svg_file
from fta.trees.editor.scene import drawn_nodes, first_folds, leading_to, occurring
from fta.trees.models import FaultTree, GateInput
from fta.trees.services import Network, figures_of
from hazardlog.core.units import format_percent
from hazardlog.hazards.display import figure_text, target_text
from hazardlog.hazards.models import Hazard


class TreeState:
    def __init__(self, tree: FaultTree) -> None:
        if tree.retired or tree.top_id is None:
            raise Http404
        self.tree, self.network, self.figures = tree, Network(tree.project_id), figures_of(tree)
        self.top = self.network.gates[tree.top_id].ref
        self.nodes = drawn_nodes(self.network, tree, self.figures)

    @cached_property
    def records(self) -> dict[str, Any]:
        return {ref: self.network.by_ref[ref] for ref in self.nodes}

    def download(self, folded: Collection[str] = ()) -> HttpResponse:
        caption = provenance(self.tree, self.tree.mission_time, self.figures.run)
        caption += " · " + _("Dangerous failure rates per hour; Q is the probability at the end of the mission.")
        return svg_file(drawing.draw_tree(self.nodes, self.top, str(self.tree), folded, caption), self.tree.ref)

    def _verdicts(self) -> list[list[Hazard]]:
        """The hazards that take their rate from the tree or from a gate in it. Those that stand alike are grouped."""
        sources = {self.tree.pk, *(record.pk for record in self.records.values())}
        hazards = Hazard.objects.live().filter(project=self.tree.project_id).exclude(rate_source=None)
        own = sources.intersection(hazards.order_by().values_list("rate_source", flat=True).distinct())
        groups = defaultdict(list)
        for hazard in hazards.filter(rate_source__in=own).select_related("standing"):
            groups[hazard.standing.verdict, figure_text(hazard.standing), target_text(hazard)].append(hazard)
        return list(groups.values())

    def _cut_sets(self) -> Iterator[dict[str, Any]]:
        for one in self.figures.cut_sets.listed if self.figures.cut_sets else ():
            share = one.probability_share if one.share is None else one.share
            text = "" if share is None else f" ({format_percent(float(f'{share:.3g}'))})"
            yield {"events": one.events, "label": " · ".join(one.events) + text}

    def _places(self, places: list[drawing.Place]) -> Iterator[dict[str, Any]]:
        rows = GateInput.objects.live().filter(project=self.tree.project_id).order_by()
        links: dict[tuple[UUID, UUID], tuple[UUID, int]] = {
            (gate, node): (pk, version) for gate, node, pk, version in rows.values_list("gate", "node", "pk", "version")
        }
        for place in places:
            pk, parent = self.records[place.node.name].pk, place.parent
            link, version = links[self.records[parent.node.name].pk, pk] if parent else (None, self.tree.version)
            yield {
                "id": pk,
                "ref": place.node.name,
                "gate": place.node.is_gate,
                "shown": place.shown,
                "parent": parent.number if parent else None,
                "link": link,
                "version": version,
                "at": position(place),
            }

    def view(
        self, folded: Collection[str] | None, reveal: Collection[str], unfold: str, light: Collection[str]
    ) -> dict[str, Any]:
        """`reveal` must be seen, all under `unfold` is opened, and `light` is a cut set."""
        nodes, counts = self.nodes, drawing.repeats(self.nodes, self.top)
        folds = (
            first_folds(nodes, self.top) if folded is None else {r for r in folded if r in nodes and nodes[r].inputs}
        )
        if unfold in nodes:
            folds -= {unfold, *drawing.repeats(nodes, unfold)}
        known = self.network.names_under(self.records[self.top].pk) if light else {}
        events = [ref for name in light for ref in refs_in(name, known) if ref in nodes]
        houses = [ref for ref, node in nodes.items() if node.kind == "house" and self.records[ref].state]
        lit = occurring(nodes, [*events, *houses]) if events else set()
        folds -= leading_to(nodes, self.top, [*reveal, *events], folds)
        # Naming a type takes as long as drawing its node, so each is named once.
        types: dict[tuple[Any, ...], str] = {}

        def attributes(place: drawing.Place) -> dict[str, Any]:
            node = place.node
            alike = node.kind, node.k, node.at_most, getattr(self.records[node.name], "law", "")
            if alike not in types:
                types[alike] = node_type(self.records[node.name])
            said = [node.name, node.title, types[alike], node.figures]
            said.append(_("Repeated") if counts[node.name] > 1 else "")
            return {
                "id": f"place-{place.number}",
                "class_": "place lit" if node.name in lit else "place",
                "role": "treeitem",
                "aria_level": place.depth + 1,
                "aria_expanded": str(bool(place.children)).lower() if node.inputs else None,
                "aria_label": ", ".join(filter(None, said)),
            }

        places = drawing.lay_out(nodes, self.top, folds)
        return {
            "svg": drawing.draw_places(places, counts, str(self.tree), attributes),
            "places": list(self._places(places)),
            "titles": {ref: node.title for ref, node in nodes.items()},
            "folded": sorted(folds),
            "lit": events,
            "cutSets": list(self._cut_sets()),
            "pending": bool(self.figures.run and self.figures.run.pending),
            "verdicts": render_to_string("trees/editor/verdicts.html", {"groups": self._verdicts()}),
        }
