"""Check a study's links, and fill them in from what their sources offer now."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from fta.sources import OfferedRate, RateSource
from fta.studies import reader
from fta.studies.layout import SCALED, Sheet, filled
from fta.studies.links import DIAGRAM, SOURCE, TAKES, Link, filled_in, links_in
from fta.studies.listing import source_names
from fta.studies.models import NOT_CALCULATED, Study, StudyResult
from fta.studies.result import format_value, settled
from hazardlog.core import index, units
from hazardlog.core.messages import InputError, Message
from hazardlog.core.models import IndexEntry, Project
from hazardlog.core.rules import kinds_of, record_models

read_factor = reader.quantity(
    lambda text: units.parse_fraction(text) if "%" in text else units.parse_number(text), 1e-12, 1e9
)


def source_kinds() -> list[str]:
    """Parts, assemblies and failure modes. Studies are left out, so that no study can come to rest on itself."""
    return [kind for kind in kinds_of(RateSource) if kind != Study.kind]


def check_links(project: Project, inputs: Sheet) -> None:
    """A link may name its source by reference; it is left naming it by id."""
    found: dict[str, IndexEntry | None] = {}
    for path, link in links_in(inputs).items():
        with reader.at(path):
            fields = reader.Fields(link, path).allow(SOURCE, "take", "factor")
            link["take"], key = fields.need("take", reader.choice(TAKES)), fields.need(SOURCE, reader.text)
            if fields.maybe("factor", read_factor) is None:
                link.pop("factor", None)
            elif link["take"] not in SCALED:
                raise InputError(Message("Only a rate can be multiplied by a factor."))
            if link["take"] == DIAGRAM and path != "channel":
                raise _misplaced(link, path)
            source = found[key] = found.get(key) or index.find(project, key)
            if source is None:
                raise InputError(Message("There is no such record in this project."))
            _check_source(source, link["take"])
            link[SOURCE] = str(source.pk)


def _check_source(source: IndexEntry, take: str) -> None:
    if source.retired:
        raise InputError(Message("{record} is retired. Restore it first.", record=str(source)))
    if take == DIAGRAM:
        if not Study.objects.filter(pk=source.pk, type=Study.Type.BLOCK_DIAGRAM).exists():
            raise InputError(Message("{record} is not a block diagram.", record=str(source)))
    elif source.kind not in source_kinds():
        raise InputError(Message("{record} is not a part, an assembly or a failure mode.", record=str(source)))


def check_places(study: Study) -> None:
    """Refuse a figure where it means nothing, such as a coverage given as a rate."""
    values = filled(study.layout, study.inputs)
    fitting = {id(value) for entry, value in values if isinstance(value, dict) and value.get("take") in entry.takes}
    for path, link in links_in(study.inputs).items():
        if id(link) not in fitting:
            raise _misplaced(link, path)


def _misplaced(link: Link, path: str) -> InputError:
    return InputError(Message("This input cannot take a record's {figure}.", figure=TAKES[link["take"]].label), path)


@dataclass
class Resolved:
    """`study` is ready to calculate. With a `cause`, it holds stand-ins and its result must not be used."""

    study: Sheet = field(default_factory=dict)
    taken: dict[str, Any] = field(default_factory=dict)
    warnings: list[Message] = field(default_factory=list)
    cause: Message | None = None


class Sources:
    """What the sources of these studies offer, read with a few queries however many there are."""

    def __init__(self, studies: Sequence[Study]) -> None:
        self.entries = source_names(*(study.inputs for study in studies))
        by_kind: dict[str, list[Any]] = {}
        for entry in self.entries.values():
            by_kind.setdefault(entry.kind, []).append(entry.pk)
        self.diagrams = StudyResult.objects.only("cause", "calculated").in_bulk(by_kind.pop(Study.kind, []))
        models: dict[str, Any] = record_models()
        self.offers: dict[Any, OfferedRate] = {
            pk: offer for kind, ids in by_kind.items() for pk, offer in models[kind].offered_rates(ids).items()
        }

    def resolve(self, study: Study) -> Resolved:
        resolved, values = Resolved(), {}
        for path, link in links_in(study.inputs).items():
            value = self._value(link, resolved.warnings)
            if isinstance(value, float):
                value = self._in_place(study, path, link, value, resolved.warnings)
            if isinstance(value, Message):
                resolved.cause = resolved.cause or value
                values[path] = TAKES[link["take"]].stand_in
            else:
                values[path] = value
                resolved.taken[path] = None if link["take"] == DIAGRAM else value
        notes = {"notes": study.notes} if study.notes else {}
        resolved.study = {"kind": study.type, "name": study.name, **notes, **filled_in(study.inputs, values)}
        return resolved

    def _in_place(self, study: Study, path: str, link: Link, value: float, warnings: list[Message]) -> float:
        """Where the input means less than the source's figure covers, and the source's FMECA shows the difference."""
        entry = self.entries[link[SOURCE]]
        offer = self.offers[entry.pk]
        longest = max(offer.undetected_mttr or 0, offer.detected_mttr or 0)
        if link["take"] == "mttr" and longest > value and study.type != Study.Type.BLOCK_DIAGRAM:
            message = Message(
                "The dangerous failures of {record} take {hours} h to repair, which is longer than its MTTR.",
                record=str(entry),
                hours=format_value(longest),
            )
            warnings.append(message)
            # The equations of IEC 61508-6 know dangerous failures only. A Markov model may mean either.
            return longest if study.type == Study.Type.VOTING else value
        dangerous = offer.dangerous
        from_total = path.endswith("lambda_s") and link["take"] == "rate"
        if from_total and dangerous and value > ((offer.rate or 0) - dangerous) * (1 + 1e-9):
            warnings.append(
                Message(
                    "λS includes failures that the FMECA of {record} classes as dangerous, so the SFF is too high.",
                    record=str(entry),
                )
            )
        return value

    def _value(self, link: Link, warnings: list[Message]) -> Any:
        """The figure, or a message that says why there is none."""
        entry, take = self.entries[link[SOURCE]], TAKES[link["take"]]
        names = {"record": str(entry), "figure": take.label}
        if link["take"] == DIAGRAM:
            stored = self.diagrams.get(entry.pk)
            cause = stored.stopped_by if stored else NOT_CALCULATED
            value = json.loads(stored.calculated)[DIAGRAM] if stored and not cause else None
        else:
            offer = self.offers.get(entry.pk, OfferedRate())
            cause, value, factor = offer.cause, take.of(offer), read_factor(link.get("factor", 1))
            value = None if value is None else settled(value * factor)
            warnings += [Message("{part}: {warning}", part=str(entry), warning=each) for each in offer.warnings]
            if factor < 1 and link["take"] not in ("rate", "safe"):
                warnings.append(
                    Message(
                        "Only a share of the {figure} of {record} is counted, although all of it is dangerous.", **names
                    )
                )
        if value is not None:
            return value
        if cause:
            return Message("{record} gives no {figure}: {cause}", cause=cause, **names)
        return Message("{record} gives no {figure}.", **names)
