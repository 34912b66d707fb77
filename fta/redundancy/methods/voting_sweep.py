"""What-if questions on an IEC 61508-6 study: sweeps, and the value of one input at which a target is just met."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np

from fta.redundancy.methods import targets
from fta.redundancy.methods.voting import ARCHITECTURES, Subsystem, highest_sil, terms
from fta.redundancy.methods.voting_input import MAX_EXPOSURE
from fta.studies import reader
from fta.studies.reader import Fields
from fta.studies.result import FRACTION, HOURS, PER_HOUR, PROBABILITY, Heading, Report, format_value, series
from hazardlog.core.messages import Message
from hazardlog.core.sil import is_below

MAX_POINTS = 100_000
MAX_LINES = 24
INTERVALS_SEARCHED = (1.0, 876_000.0)

MEASURES = {
    "pfd": Heading("pfd", Message("Mean probability of failure on demand (PFD)"), PROBABILITY),
    "pfh": Heading("pfh", Message("Dangerous failures per hour (PFH)"), PER_HOUR),
}
BANDS = {
    "pfd": Heading("pfd_band", Message("SIL band of the PFD (0 is none)")),
    "pfh": Heading("pfh_band", Message("SIL band of the PFH (0 is none)")),
}
SIL_LIMIT = Heading("sil_limit", Message("Highest SIL by route 1H (0 is not allowed)"))
_AXES = {
    "lambda_d": (Heading("lambda_d", Message("λD"), PER_HOUR), reader.positive_rate),
    "beta": (Heading("beta", Message("β"), FRACTION), reader.fraction),
    "proof_test_interval": (Heading("proof_test_interval", Message("Test interval"), HOURS), reader.positive_hours),
    "dc": (Heading("dc", Message("Diagnostic coverage"), FRACTION), reader.fraction),
}


def sil_limit(subsystems: list[Subsystem]) -> Any:
    """A series is held to its weakest subsystem's limit; None unless each has one."""
    limits = [highest_sil(subsystem) for subsystem in subsystems]
    return None if any(limit is None for limit in limits) else reduce(np.minimum, limits)


def _totals(subsystems: list[Subsystem]) -> dict[str, Any]:
    values = [terms(subsystem).values for subsystem in subsystems]
    return {measure: sum(each[measure.upper()] for each in values) for measure in MEASURES}


class _Variation:
    """The subsystems, of which the one named in `fields`, or else all, take other values."""

    def __init__(self, fields: Fields, subsystems: list[Subsystem]) -> None:
        name = fields.maybe("subsystem", reader.choice([s.name for s in subsystems if s.name]))
        self.subsystems = subsystems
        self.varied = [s for s in subsystems if name in (None, s.name)]
        self.longest_interval = min(s.renewal_interval or math.inf for s in self.varied)

    def at(self, **changes: Any) -> list[Subsystem]:
        return [self._changed(s, changes) if s in self.varied else s for s in self.subsystems]

    @staticmethod
    def _changed(s: Subsystem, changes: dict[str, Any]) -> Subsystem:
        if "beta" in changes and "beta_d" not in changes:
            changes = {**changes, "beta_d": np.minimum(changes["beta"] * (s.beta_d / s.beta if s.beta else 0.5), 1)}
        return replace(s, **changes)


def _axis(fields: Fields, key: str, convert: reader.Convert[float]) -> np.ndarray:
    if not isinstance(fields.data[key], dict):
        return np.array(fields.each(key, convert, MAX_POINTS))
    span = fields.child(key).allow("from", "to", "points", "log")
    ends = span.need("from", convert), span.need("to", convert)
    points = span.need("points", reader.integer(2, MAX_POINTS))
    if not span.get("log", reader.flag, False):
        return np.linspace(*ends, points)
    if not min(ends):
        raise span.error("log", Message("A logarithmic range cannot start or end at zero."))
    return np.geomspace(*ends, points)


def sweep(fields: Fields, subsystems: list[Subsystem], report: Report) -> None:
    """Every combination of the given values, in one pass over arrays."""
    variation = _Variation(fields.allow(*_AXES, "beta_d", "subsystem"), subsystems)
    axes = {key: _axis(fields, key, convert) for key, (_, convert) in _AXES.items() if key in fields}
    shape = tuple(len(values) for values in axes.values())
    if not axes:
        raise fields.error("", Message("A sweep needs at least one of: {keys}.", keys=reader.listed(_AXES)))
    if math.prod(shape) > MAX_POINTS:
        message = Message(
            "This sweep has {count} points. The limit is {limit}.", count=math.prod(shape), limit=MAX_POINTS
        )
        raise fields.error("", message)
    if "proof_test_interval" in axes and axes["proof_test_interval"].max() > variation.longest_interval:
        raise fields.error("proof_test_interval", Message("A test interval cannot exceed the renewal interval."))
    grid = dict(zip(axes, np.meshgrid(*axes.values(), indexing="ij", sparse=True), strict=True))
    headings = {key: _AXES[key][0] for key in axes}
    if "beta_d" in fields:
        beta_d = _axis(fields, "beta_d", reader.fraction)
        if len(beta_d) != len(axes.get("beta", ())):
            raise fields.error("beta_d", Message("Give one βD for each β."))
        grid["beta_d"], headings["beta_d"] = (
            beta_d.reshape(grid["beta"].shape),
            Heading("beta_d", Message("βD"), FRACTION),
        )
    varied = variation.at(**grid)
    totals = {measure: np.broadcast_to(total, shape) for measure, total in _totals(varied).items()}
    in_range = np.broadcast_to(reduce(np.maximum, [s.exposure for s in varied]) <= MAX_EXPOSURE, shape)
    columns = [(headings[key], values) for key, values in grid.items()]
    for measure, total in totals.items():
        columns += [(MEASURES[measure], total), (BANDS[measure], targets.band(total, measure))]
    if (limit := sil_limit(varied)) is not None:
        columns.append((SIL_LIMIT, limit))
    columns.append((Heading("in_range", Message("Within the equations' range")), in_range))
    report.columns("sweep", Message("Sweep"), [(h, np.broadcast_to(v, shape).ravel().tolist()) for h, v in columns])
    if outside := int((~in_range).sum()):
        report.warn(Message("At {count} points of the sweep, λDU × test interval is above 0.1.", count=outside))
    _plot(axes, totals, report)


def _plot(axes: dict[str, np.ndarray], totals: dict[str, np.ndarray], report: Report) -> None:
    """The axis with most values runs along the bottom; each combination of the others is a line."""
    along = max(reversed(axes), key=lambda key: len(axes[key]))
    others = {key: values for key, values in axes.items() if key != along}
    shape = tuple(len(values) for values in others.values())
    count = math.prod(shape)
    if count > MAX_LINES:
        report.warn(
            Message("The plots show {shown} of {count} lines. The table has all.", shown=MAX_LINES, count=count)
        )
    drawn = np.linspace(0, count - 1, min(count, MAX_LINES)).round().astype(int)
    labels = [_label(others, np.unravel_index(line, shape)) if others else "" for line in drawn]
    order = np.argsort(axes[along])
    x = axes[along][order].tolist()
    for measure, total in totals.items():
        ys = np.moveaxis(total, list(axes).index(along), -1).reshape(count, -1)[drawn][:, order].tolist()
        lines = [series(label or measure.upper(), x, y) for label, y in zip(labels, ys, strict=True)]
        title = Message("{measure} over the sweep", measure=measure.upper())
        headings, bands = (_AXES[along][0], MEASURES[measure]), targets.plot_bands(measure)
        report.plot(measure, title, headings, lines, log_x=0 < 100 * x[0] <= x[-1], log_y=True, bands=bands)


def _label(axes: dict[str, np.ndarray], indices: tuple[Any, ...]) -> str:
    forms = {"lambda_d": "λD {} /h", "beta": "β {}", "proof_test_interval": "T1 {} h", "dc": "DC {}"}
    return ", ".join(
        forms[key].format(format_value(float(values[index]), _AXES[key][0].unit))
        for (key, values), index in zip(axes.items(), indices, strict=True)
    )


def solve_for_target(fields: Fields, subsystems: list[Subsystem], report: Report) -> None:
    """The longest test interval, least coverage and largest β that meet a target, each with all else unchanged."""
    variation = _Variation(fields.allow("sil", "measure", "pfd", "pfh", "subsystem"), subsystems)
    measure = fields.one_of("sil", "pfd", "pfh")
    if measure == "sil":
        measure = fields.get("measure", reader.choice(MEASURES), "pfh")
        limit = targets.sil_limit(fields, measure)
        allowed = sil_limit(subsystems)
        if allowed is not None and allowed < fields.need("sil", reader.integer(1, 4)):
            report.warn(Message("Route 1H does not allow the target SIL for this design, whatever its failure rate."))
    else:
        fields.get("measure", reader.choice([measure]), measure)
        limit = fields.need(measure, reader.positive_rate if measure == "pfh" else reader.positive_fraction)
    report.figure(Heading("target", Message("Target"), MEASURES[measure].unit), limit)
    report.figure(targets.TARGET_MET, bool(is_below(_totals(subsystems)[measure], limit)))
    longest = min(INTERVALS_SEARCHED[1], variation.longest_interval)
    intervals = np.geomspace(longest, min(INTERVALS_SEARCHED[0], longest), 1001)
    questions = [
        ("proof_test_interval", intervals, Heading("longest_interval", Message("Longest test interval"), HOURS)),
        ("dc", np.linspace(0, 1, 1001), Heading("least_coverage", Message("Least diagnostic coverage"), FRACTION)),
    ]
    if any(ARCHITECTURES[s.architecture] for s in variation.varied):
        questions.append(("beta", np.linspace(1, 0, 1001), Heading("largest_beta", Message("Largest β"), FRACTION)))
    for key, candidates, heading in questions:
        answer, remark = _first_meeting(variation, key, candidates, measure, limit)
        report.figure(heading, answer)
        if remark:
            report.warn(remark, heading.label)


def _first_meeting(
    variation: _Variation, key: str, candidates: np.ndarray, measure: str, limit: float
) -> tuple[float | None, Message | None]:
    """Scan before bisecting: for 1oo2D, more coverage can make the figure worse."""

    def meets(value: Any) -> Any:
        return is_below(_totals(variation.at(**{key: value}))[measure], limit)

    met = np.broadcast_to(meets(candidates), candidates.shape)
    if not met.any():
        return None, Message("No value of this input alone meets the target.")
    first = int(met.argmax())
    answer = targets.last_meeting(meets, float(candidates[first]), float(candidates[max(first - 1, 0)]))
    if not met[first:].all():
        return answer, Message("The target is met at this value, but missed at some that look better. Run a sweep.")
    if any(s.exposure > MAX_EXPOSURE for s in variation.at(**{key: answer})):
        return answer, Message("At this value λDU × test interval is above 0.1, outside the equations' range.")
    return answer, None if first else Message("The target is met over the whole range searched, which ends here.")
