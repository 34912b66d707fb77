"""The kinds of sheet, the fields of each, and the notions by which a heading names a field."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

from hazardlog.core.messages import Message
from reports.reading.headings import STAGES, Notions

EXTRA, IGNORE = "extra", "ignore"
#: Fields that several columns may fill, and of which one record may have many.
LISTS = ("cause", "consequence", "measure", "action")
SCORES = ("severity", "frequency", "risk")
RESIDUAL = "residual_"


@dataclass(frozen=True)
class Field:
    """`headings` lists sets of notions, parted by `|`. `weight` is how strongly the field speaks for its kind."""

    label: Message
    headings: str
    weight: int = 1


@dataclass(frozen=True)
class Kind:
    """A sheet must have one field of each group in `needs`. A row that fills one of `names` can stand by itself."""

    key: str
    label: Message
    records: Message
    fields: dict[str, Field]
    needs: tuple[tuple[str, ...], ...]
    names: tuple[str, ...]

    @cached_property
    def _by_notions(self) -> dict[Notions, str]:
        pairs = ((heading, name) for name, field in self.fields.items() for heading in field.headings.split("|"))
        return {frozenset(heading.split()): name for heading, name in pairs if heading}

    def field_of(self, notions: Notions) -> str | None:
        if name := self._by_notions.get(notions):
            return name
        stage = notions & STAGES
        # "Risk after measures" and "Severity of harm" name a score, and nothing else.
        rest = notions - STAGES - {"hazard", "class"} - ({"measure", "action"} if stage else set())
        if rest & {"severity", "frequency"}:
            rest -= {"risk", "effect"}
        elif "effect" in rest and rest <= {"effect", "risk"} and (stage or "risk" in rest or "class" in notions):
            rest = frozenset({"severity"})
        score = "risk" if rest and rest <= {"risk", "mil_index"} else next(iter(rest)) if len(rest) == 1 else ""
        if score in SCORES and len(stage) < 2:
            name = (RESIDUAL if "after" in stage else "") + score
            return name if name in self.fields else None
        return None

    def lacks(self, fields: Collection[str]) -> tuple[str, ...]:
        """The first group of which there is no field."""
        return next((group for group in self.needs if not any(name in fields for name in group)), ())


_SCORES = {
    "severity": Field(Message("Severity"), ""),
    "frequency": Field(Message("Frequency"), ""),
    "risk": Field(Message("Risk class, or severity and frequency in one cell"), ""),
}
_CAUSE = Field(Message("Cause"), "cause | cause description | hazard cause | cause mode")
_CONSEQUENCES = "effect | effect description | hazard effect | effect name"
_MEASURES = "measure | measure description | measure name | hazard measure | risk measure | measure action"
_ACTIONS = {
    "action_owner": Field(Message("Owner of the action"), "action owner | recommendation owner"),
    "action_due": Field(Message("Due date of the action"), "due | action due | recommendation due"),
    "action_status": Field(Message("Status of the action"), "action status | recommendation status"),
}
_PART = {
    "assembly": Field(Message("Assembly"), "assembly | assembly name | element"),
    "designators": Field(Message("Designators"), "designator | part designator | designator id", 3),
    "name": Field(Message("Part name"), "part | name | part name | item name | item function | part function"),
    "description": Field(Message("Description"), "description | part description | item description"),
    "part_number": Field(
        Message("Part number"),
        "part_number | part id | manufacturer part_number | manufacturer part id | manufacturer id",
        2,
    ),
    "manufacturer": Field(Message("Manufacturer"), "manufacturer | manufacturer name"),
    "quantity": Field(Message("Quantity"), "quantity | part quantity | quantity assembly", 2),
    "part_type": Field(Message("Part type"), "part type"),
    "quality": Field(Message("Quality level"), "quality | quality class"),
    "rate": Field(
        Message("Failure rate of one piece"), "rate | fit | rate fit | part rate | part rate fit | supplier rate"
    ),
    "mtbf": Field(Message("MTBF of one piece"), "mtbf | part mtbf"),
    "rate_source": Field(Message("Source of the rate"), "origin | rate origin | supplier origin"),
    "mttr": Field(Message("MTTR"), "mttr"),
}

HAZARDS = Kind(
    "hazards",
    Message("Hazard log or PHA"),
    Message("Hazards"),
    {
        "id": Field(Message("Hazard number"), "id | hazard id | risk id | item | item id"),
        "title": Field(Message("Hazard"), "hazard | hazard name | name | risk name", 4),
        "description": Field(Message("Description"), "description | hazard description | risk description", 2),
        "element": Field(Message("System element"), "element | element name"),
        "cause": _CAUSE,
        "consequence": Field(Message("Accident"), _CONSEQUENCES),
        **_SCORES,
        "measure": Field(
            Message("Measure"),
            f"{_MEASURES} | hazard measure action | recommendation | recommendation action | recommendation measure",
        ),
        "measure_type": Field(Message("Type of the measure"), "measure type"),
        "measure_owner": Field(Message("Owner of the measure"), "measure owner"),
        "measure_status": Field(Message("Status of the measure"), "measure status"),
        "measure_requirement": Field(Message("Requirement"), "requirement | requirement id | measure requirement"),
        "measure_verification": Field(Message("Verification"), "verification | measure verification"),
        "residual_severity": Field(Message("Severity after"), ""),
        "residual_frequency": Field(Message("Frequency after"), ""),
        "residual_risk": Field(Message("Risk class after, or both scores in one cell"), ""),
        "sil": Field(Message("SIL target"), "sil | sil target"),
        "thr": Field(Message("Tolerable hazard rate"), "thr | thr target"),
        "owner": Field(Message("Owner"), "owner | hazard owner | risk owner"),
        "status": Field(Message("Status"), "status | hazard status | risk status"),
        "argument": Field(Message("Acceptance argument"), "argument"),
        "origin": Field(Message("Origin"), "origin | hazard origin"),
        "action": Field(Message("Action"), "action | action description"),
        **_ACTIONS,
    },
    needs=(("title", "description"),),
    names=("title", "description"),
)
HAZOP = Kind(
    "hazop",
    Message("HAZOP worksheet"),
    Message("Worksheet rows"),
    {
        "id": Field(Message("Row number"), "id | item | item id | deviation id"),
        "element": Field(
            Message("Element"),
            "element | function | element name | function name | element description | deviation element | part",
        ),
        "intent": Field(Message("Design intent"), "intent"),
        "parameter": Field(Message("Parameter"), "parameter | deviation parameter"),
        "guide_word": Field(Message("Guide word"), "guide_word | deviation guide_word", 8),
        "deviation": Field(Message("Deviation"), "deviation | deviation description", 6),
        "cause": _CAUSE,
        "consequence": Field(Message("Consequence"), _CONSEQUENCES),
        **_SCORES,
        "measure": Field(Message("Safeguard"), _MEASURES),
        "comment": Field(Message("Comment"), "comment"),
        "action": Field(
            Message("Action"), "action | recommendation | recommendation action | action description | action id"
        ),
        **_ACTIONS,
        "action_owner": Field(Message("Owner of the action"), "owner | action owner | recommendation owner"),
    },
    needs=(("guide_word", "deviation"), ("cause", "consequence")),
    names=("guide_word", "deviation", "cause", "consequence"),
)
FMECA = Kind(
    "fmeca",
    Message("FMECA sheet"),
    Message("Failure modes"),
    {
        "id": Field(Message("Row number"), "id | item | item id | mode id"),
        **_PART,
        "mode": Field(Message("Failure mode"), "mode | mode description", 9),
        "cause": _CAUSE,
        "share": Field(Message("Share of the part's failures"), "share | mode share"),
        "mode_rate": Field(Message("Failure rate of the mode"), "mode rate | mode rate fit | mode fit"),
        "local_effect": Field(Message("Local effect"), "local effect | effect part"),
        "system_effect": Field(
            Message("System effect"), "effect | end effect | element effect | after effect | end element effect"
        ),
        "severity": _SCORES["severity"],
        "effect_probability": Field(Message("Probability of the effect (β)"), "beta | effect frequency beta"),
        "classification": Field(Message("Safe or dangerous"), "danger | class | mode class | danger class"),
        "detection": Field(Message("Detection"), "detection"),
        "coverage": Field(Message("Diagnostic coverage"), "coverage | detection coverage"),
        "remarks": Field(Message("Remarks"), "comment"),
    },
    needs=(("mode",),),
    names=("mode", "name", "designators", "description"),
)
PARTS = Kind(
    "parts",
    Message("Parts list"),
    Message("Part lines"),
    {
        "id": Field(Message("Row number"), "id | item | item id"),
        **_PART,
        "family": Field(Message("Family for part stress"), "family"),
        "fitted": Field(Message("Fitted"), "fitted"),
        "not_fitted": Field(Message("Not fitted"), "not_fitted"),
    },
    needs=(
        ("designators", "name", "description", "part_number", "part_type", "family"),
        ("designators", "quantity", "part_number", "rate", "mtbf"),
    ),
    names=("designators", "name", "description", "part_number", "part_type", "family"),
)
KINDS = {kind.key: kind for kind in (HAZARDS, HAZOP, FMECA, PARTS)}
