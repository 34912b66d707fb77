"""The forms of a Markov model and of a comparison of templates."""

from __future__ import annotations

from dataclasses import replace

from django.utils.translation import gettext_lazy as _

from fta.redundancy.drawings.markov import draw_model
from fta.redundancy.layouts.shared import MISSION_TIME, PLOT_UNTIL, RATE_HELP, RELIABILITIES, SILS, kind_of_target
from fta.redundancy.methods.markov_model import CONDITIONS, check_parameter_name
from fta.redundancy.methods.templates import MAX_SPARES, TEMPLATES
from fta.studies import reader
from fta.studies.layout import RATES, Entry, Layout, Moves, Section, Sheet, choice, text
from fta.studies.result import FRACTION, PER_HOUR
from hazardlog.core.messages import InputError, Message

_TEMPLATES = {key: template.label for key, template in TEMPLATES.items()}
_OWN = ("template", [""])
_ANY_TARGET = ("aim", ["sil", "rate"])


def _templates_with(key: str) -> tuple[str, list[str]]:
    return "template", [name for name, template in TEMPLATES.items() if key in template.keys]


_MODULE_RATE = Entry(
    "lambda",
    _("Failure rate of one module"),
    reader.positive_rate,
    unit=PER_HOUR,
    help=RATE_HELP,
    required=True,
    takes=("rate", "dangerous"),
)
_SETTINGS = [
    Entry(
        "coverage",
        _("Detection coverage"),
        reader.fraction,
        unit=FRACTION,
        help=_("The share of failures that is detected."),
        required=True,
        takes=("coverage",),
        when=_templates_with("coverage"),
    ),
    Entry("spares", _("Cold spares"), reader.integer(0, MAX_SPARES), required=True, when=_templates_with("spares")),
    Entry("working", _("Working modules"), default="1", when=_templates_with("working")),
]
_TARGET = [
    choice("aim", _("Target"), {"": _("None"), "sil": _("A SIL band"), "rate": _("A rate")}, switch=kind_of_target),
    choice("target.sil", _("SIL band"), SILS, required=True, when=("aim", ["sil"])),
    Entry("target.rate", _("Rate below"), reader.positive_rate, unit=PER_HOUR, required=True, when=("aim", ["rate"])),
    text(
        "target.parameter",
        _("Parameter to solve for"),
        help=_("A template's parameters are lambda and coverage."),
        suggests="parameters.name",
        when=_ANY_TARGET,
    ),
    Entry("target.from", _("Search from"), reader.number, help=_("If empty, 0."), when=_ANY_TARGET),
    Entry("target.to", _("Search to"), reader.number, help=_("If empty, 1."), when=_ANY_TARGET),
]


def _to_sheet(inputs: Sheet) -> Sheet:
    parameters = sorted((inputs.get("parameters") or {}).items())
    return {**inputs, "parameters": [{"name": name, "value": value} for name, value in parameters]}


def _from_sheet(sheet: Sheet) -> tuple[Sheet, Moves]:
    moves: Moves = {}
    for number, row in enumerate(sheet.pop("parameters", [])):
        name, parameters = row["name"], sheet.setdefault("parameters", {})
        if name in parameters:
            raise InputError(Message("The name “{name}” is used twice.", name=name), f"parameters[{number}].name")
        parameters[name] = row["value"]
        moves[f"parameters.{name}"] = f"parameters[{number}].value"
    return sheet, moves


MARKOV = Layout(
    _(
        "Your own states and transitions, with repair, or a template. It gives reliability, availability, safety, MTTF "
        "and the dangerous failure rate."
    ),
    [
        Section(
            _("Model"),
            [
                choice("template", _("Template"), {"": _("None: my own states"), **_TEMPLATES}),
                replace(_MODULE_RATE, when=("template", list(TEMPLATES))),
                *_SETTINGS,
                MISSION_TIME,
                RELIABILITIES,
                text("initial", _("Initial state"), help=_("If empty, the first."), suggests="states.name", when=_OWN),
            ],
        ),
        Section(
            _("Parameters"),
            [
                text("name", _("Name"), read=check_parameter_name, required=True),
                Entry("value", _("Value"), required=True, takes=(*RATES, "safe", "coverage", "mttr")),
            ],
            _("A number, a value with a unit (250 FIT, 99 %, 2 days) or an expression of other parameters (1 / mttr)."),
            _OWN,
            rows="parameters",
            add=_("Add a parameter"),
            least_rows=0,
        ),
        Section(
            _("States"),
            [
                text("name", _("Name"), required=True),
                choice("condition", _("The system is"), CONDITIONS, required=True),
            ],
            when=_OWN,
            rows="states",
            add=_("Add a state"),
            least_rows=2,
        ),
        Section(
            _("Transitions"),
            [
                text("from", _("From state"), required=True, suggests="states.name"),
                text("to", _("To state"), required=True, suggests="states.name"),
                Entry("rate", _("Transition rate"), unit=PER_HOUR, required=True, takes=(*RATES, "safe")),
            ],
            _("A rate is a number or an expression, such as 2 * lambda * (1 - c). A repair is a transition back."),
            _OWN,
            rows="transitions",
            add=_("Add a transition"),
        ),
        Section(_("What would meet a target"), _TARGET),
    ],
    _to_sheet,
    _from_sheet,
    lambda result: draw_model(result["model"]),
)

COMPARISON = Layout(
    _(
        "Single, active dual, triple modular redundancy, cold spares and the fail-safe voter on one plot, with their "
        "improvement and cost-reliability ratios."
    ),
    [
        Section(_("Module and mission"), [_MODULE_RATE, MISSION_TIME, RELIABILITIES, PLOT_UNTIL]),
        Section(
            _("Designs"),
            [
                choice("template", _("Template"), _TEMPLATES, required=True),
                *_SETTINGS,
                text("name", _("Name, if not the template's")),
                Entry("modules", _("Cost in modules, if not their number")),
            ],
            rows="designs",
            add=_("Add a design"),
            least_rows=2,
        ),
    ],
)
