"""The form of an IEC 61508-6 study."""

from __future__ import annotations

from django.utils.translation import gettext_lazy as _

from fta.redundancy.layouts.shared import RATE_HELP, SILS, kind_of_target
from fta.redundancy.methods.voting import ARCHITECTURES
from fta.studies import reader
from fta.studies.layout import YES_NO, Entry, Layout, Moves, Section, Sheet, as_list, choice, numbers, text
from fta.studies.result import FRACTION, HOURS, PER_HOUR
from hazardlog.core.messages import InputError, Message

_OF_THE_STUDY = ("edition", "sweep", "target")
_WHOLE, _SPLIT = ("given_as", ["whole"]), ("given_as", ["split"])
_LIST, _RANGE = ("given_as", ["list"]), ("given_as", ["range"])
_ANY_TARGET = ("aim", ["sil", "pfh", "pfd"])
_SWEPT = {
    "dc": _("Diagnostic coverage"),
    "beta": "β",
    "beta_d": _("βD, one for each β"),
    "proof_test_interval": _("Proof test interval"),
    "lambda_d": "λD",
}
_ONE_SUBSYSTEM = _("Leave empty to vary every subsystem.")

_SUBSYSTEM = [
    text("name", _("Name"), help=_("Such as sensor, logic or final element. Needed if there are several.")),
    choice(
        "architecture",
        _("Architecture"),
        {name: name for name in ARCHITECTURES},
        required=True,
        help=_("A railway 2oo2, in which both channels must agree, is 1oo2 here."),
    ),
    choice(
        "given_as",
        _("One channel's rates are given as"),
        {"whole": _("λD and diagnostic coverage"), "split": _("λDU and λDD")},
        default="whole",
        switch=lambda row: "whole" if row.get("lambda_du") is None else "split",
    ),
    Entry(
        "lambda_d",
        _("Dangerous failure rate λD"),
        reader.positive_rate,
        unit=PER_HOUR,
        help=RATE_HELP,
        required=True,
        takes=("dangerous", "rate"),
        when=_WHOLE,
    ),
    Entry(
        "dc",
        _("Diagnostic coverage"),
        reader.fraction,
        unit=FRACTION,
        help=_("0.9 or 90 %."),
        required=True,
        takes=("coverage",),
        when=_WHOLE,
    ),
    *(
        Entry(key, label, reader.rate, unit=PER_HOUR, help=RATE_HELP, required=True, takes=(take, "rate"), when=_SPLIT)
        for key, label, take in (
            ("lambda_du", _("Undetected rate λDU"), "undetected"),
            ("lambda_dd", _("Detected rate λDD"), "detected"),
        )
    ),
    Entry("beta", _("Common cause share β"), reader.fraction, unit=FRACTION, help=_("Needed with fault tolerance.")),
    Entry("beta_d", _("βD, for detected failures"), reader.fraction, unit=FRACTION, help=_("If empty, half of β.")),
    Entry(
        "proof_test_interval",
        _("Proof test interval"),
        reader.positive_hours,
        unit=HOURS,
        help=_("Or with a unit: 6 months, 20 years."),
        required=True,
    ),
    Entry("mttr", _("Time to restore, MTTR"), reader.hours, unit=HOURS, required=True, takes=("mttr",)),
    Entry("mrt", _("Time to repair, MRT"), reader.hours, unit=HOURS, help=_("If empty, MTTR."), takes=("mttr",)),
    Entry(
        "proof_test_coverage",
        _("Proof test coverage"),
        reader.fraction,
        unit=FRACTION,
        help=_("If empty, the test finds every failure."),
    ),
    Entry(
        "renewal_interval",
        _("Renewal interval"),
        reader.positive_hours,
        unit=HOURS,
        help=_("When the failures that the proof test misses are found."),
    ),
    Entry(
        "lambda_s",
        _("Safe failure rate λS"),
        reader.rate,
        unit=PER_HOUR,
        help=_("For the safe failure fraction."),
        takes=("safe", "rate"),
    ),
    choice(
        "element_type",
        _("Element type"),
        {"A": _("A: simple, all failure modes known"), "B": _("B: complex")},
        help=_("With λS, it gives the route 1H limit."),
    ),
    Entry(
        "switch_coverage",
        _("Switch coverage K"),
        reader.fraction,
        unit=FRACTION,
        help=_("If empty, 98 %."),
        when=("architecture", ["1oo2D"]),
    ),
]
_AXIS = [
    choice("input", _("Input"), _SWEPT, required=True),
    choice(
        "given_as",
        _("Given as"),
        {"list": _("A list"), "range": _("A range")},
        default="list",
        switch=lambda row: "list" if "values" in row else "range",
    ),
    numbers("values", _("Values"), None, required=True, when=_LIST),
    Entry("from", _("First value"), required=True, when=_RANGE),
    Entry("to", _("Last value"), required=True, when=_RANGE),
    Entry("points", _("Points"), required=True, when=_RANGE),
    choice("log", _("Logarithmic"), YES_NO, when=_RANGE),
]
_TARGET = [
    choice(
        "aim",
        _("Target"),
        {"": _("None"), "sil": _("A SIL band"), "pfh": _("A PFH"), "pfd": _("A PFD")},
        switch=kind_of_target,
    ),
    choice("target.sil", _("SIL band"), SILS, required=True, when=("aim", ["sil"])),
    choice(
        "target.measure",
        _("Judged on"),
        {"pfh": _("PFH: continuous or high demand"), "pfd": _("PFD: low demand")},
        default="pfh",
        when=("aim", ["sil"]),
    ),
    Entry("target.pfh", _("PFH below"), reader.positive_rate, unit=PER_HOUR, required=True, when=("aim", ["pfh"])),
    Entry("target.pfd", _("PFD below"), reader.positive_fraction, required=True, when=("aim", ["pfd"])),
    text("target.subsystem", _("Vary only"), help=_ONE_SUBSYSTEM, suggests="subsystems.name", when=_ANY_TARGET),
]


def _to_sheet(inputs: Sheet) -> Sheet:
    sweep = inputs.get("sweep") or {}
    axes = [
        {"input": key, **(sweep[key] if isinstance(sweep[key], dict) else {"values": as_list(sweep[key])})}
        for key in _SWEPT
        if sweep.get(key) is not None
    ]
    alone = {key: value for key, value in inputs.items() if key not in _OF_THE_STUDY}
    return {**inputs, "subsystems": inputs.get("subsystems") or [alone], "axes": axes}


def _from_sheet(sheet: Sheet) -> tuple[Sheet, Moves]:
    moves = {"sweep": "axes", "sweep.subsystem": "sweep.subsystem"}
    for number, row in enumerate(sheet.pop("axes", [])):
        key, sweep = row.pop("input"), sheet.setdefault("sweep", {})
        if key in sweep:
            raise InputError(Message("This input is swept already."), f"axes[{number}].input")
        sweep[key] = row.get("values", row)
        moves[f"sweep.{key}"] = f"axes[{number}].values" if "values" in row else f"axes[{number}]"
    if len(sheet["subsystems"]) == 1 and "name" not in sheet["subsystems"][0]:
        sheet |= sheet.pop("subsystems")[0]
        moves |= {entry.key: f"subsystems[0].{entry.key}" for entry in _SUBSYSTEM}
    return sheet, moves


VOTING = Layout(
    _(
        "PFH and PFD of voted channels, alone or as sensor, logic and final element in series. With the route 1H "
        "limit, sweeps, and the longest test interval or least coverage that meets a target."
    ),
    [
        Section(
            _("Equations"),
            [choice("edition", _("Edition"), {"2": _("Edition 2 (2010)"), "1": _("Edition 1 (2000)")}, default="2")],
        ),
        Section(_("Subsystem"), _SUBSYSTEM, rows="subsystems", add=_("Add a subsystem in series"), cards=True),
        Section(
            _("Sweep"),
            _AXIS,
            _("Every combination is tabulated and plotted. Separate a list's values with semicolons: 60 %; 90 %; 99 %"),
            rows="axes",
            add=_("Add an input to sweep"),
            least_rows=0,
        ),
        Section(
            _("Scope of the sweep"),
            [text("sweep.subsystem", _("Vary only"), help=_ONE_SUBSYSTEM, suggests="subsystems.name")],
        ),
        Section(_("What would meet a target"), _TARGET),
    ],
    _to_sheet,
    _from_sheet,
)
