"""The lines of a parts list, and the parts and failure modes of an FMECA sheet."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from hazardlog.core.messages import Message
from reports.reading.account import Account, Question, brief
from reports.reading.cells import Number, fold
from reports.reading.entries import Entry, mark_of
from reports.reading.kinds import PARTS
from reports.reading.lines import Line, as_written
from reports.reading.values import Values

IDENTITY = ("designators", "name", "part_number", "description")
_PART_FIELDS = tuple(name for name in PARTS.fields if name not in ("id", "rate", "mtbf"))
_RANGE = re.compile(r"([a-z]+)(\d{1,6})(?:-|–|~|\.\.\.?)(?:\1)?(\d{1,6})")
_UNFITTED = re.compile(r"(?i)\b(?:dnp|dnf|do not (?:populate|fit)|not fitted|nicht bestückt|non monté)\b|미실장|미삽")
_LEVEL = re.compile(r"(?i)(?:bom )?(?:level|lvl|ebene|stufe|niveau|레벨)\.?")
# Rates in a sheet are rounded, so they agree only roughly.
_TOLERANCE = 0.02


@dataclass
class Analysed:
    """A part of an FMECA sheet, with its failure modes."""

    part: Entry
    modes: list[Entry] = field(default_factory=list)


def designators_in(text: str) -> list[str]:
    """`R1-R3, R7` is r1, r2, r3 and r7."""
    found: list[str] = []
    for word in re.split(r"[\s,;]+", re.sub(r"\s*([-–~])\s*", r"\1", fold(text))):
        span = _RANGE.fullmatch(word)
        if span and 0 < int(span[3]) - int(span[2]) < 2000:
            found += [f"{span[1]}{number}" for number in range(int(span[2]), int(span[3]) + 1)]
        elif word:
            found.append(word)
    return found


def _read_part_columns(values: Values) -> None:
    values.extra_dates()
    values.counts("quantity")
    values.rates("rate")
    values.hours("mtbf")
    values.hours("mttr")
    values.convert("mtbf", lambda hours: hours if float(hours) >= 1 else None)
    for line in values.lines:
        if "rate" in line.values:
            line.keep("mtbf")
        elif "mtbf" in line.values:
            line.values["rate"] = Number(repr(1 / float(line.values.pop("mtbf"))))


def _fitted(text: str, heading_says_not: bool) -> str | None:
    ticks = {"yes": not heading_says_not, "no": heading_says_not, "fitted": True, "not_fitted": False}
    # Under "Fitted", an X is a tick to some and a cross to others.
    fitted = None if fold(text) == "x" and not heading_says_not else ticks.get(mark_of(text))
    return None if fitted is None else "yes" if fitted else "no"


def _settle_quantity(entry: Entry, account: Account) -> None:
    names = designators_in(entry.get("designators"))
    countable = names and all(re.fullmatch(r"[a-z]{1,5}\d+[a-z]?", name) for name in names)
    line = entry.lines[0]
    unread = "quantity" in line.columns and as_written(line.columns["quantity"].name) in line.extra
    if entry.get("quantity"):
        if countable and len(names) > 1 and int(entry.get("quantity")) not in (0, len(names)):
            text = Message(
                "The quantity is {quantity}, but there are {count} designators. The quantity is taken.",
                quantity=entry.get("quantity"),
                count=len(names),
            )
            account.warn(text, entry.place)
    elif countable and not unread:
        entry.values["quantity"] = str(len(names))
    elif "quantity" not in line.columns:
        entry.values["quantity"] = "1"
    else:
        account.warn(Message("The line has no quantity, so it has no rate until one is given."), entry.place)


def read_parts(lines: Sequence[Line], account: Account) -> list[Entry]:
    values = Values(lines, account)
    _read_part_columns(values)
    values.convert("fitted", lambda text: _fitted(text, heading_says_not=False))
    values.convert("not_fitted", lambda text: _fitted(text, heading_says_not=True))
    levels = {text for line in lines for name, text in line.extra.items() if _LEVEL.fullmatch(name)}
    if len(levels) > 1:
        account.warn(
            Message("The list has levels. Each quantity is taken as it is, not times that of the level above.")
        )
    entries: list[Entry] = []
    seen: dict[tuple[str, str, str], Entry] = {}
    for line in lines:
        last = entries[-1] if entries and entries[-1].place.sheet == line.place.sheet else None
        if last and line.follows and _runs_on(line, last):
            last.values["designators"] = f"{last.get('designators').rstrip(',')}, {line.values.pop('designators')}"
            last.lines.append(line)
            continue
        if not any(name in line.values for name in PARTS.names):
            account.skip(line.place, Message("It names no part."))
            continue
        if last and last.get("assembly") and last.lines[0].section == line.section:
            line.values.setdefault("assembly", last.get("assembly"))
        marks = {line.values.pop("fitted", ""), line.values.pop("not_fitted", "")}
        texts = [line.section, *line.values.values(), *line.extra.values()]
        if not any(marks) and (said := next((t for t in texts if len(t) < 60 and _UNFITTED.search(t)), None)):
            account.warn(Message("The line says “{text}”, so it is taken as not fitted.", text=said), line.place)
            marks = {"no"}
        line.values["fitted"] = "no" if "no" in marks else "yes"
        entries.append(Entry())
        entries[-1].add(line, account)
    for entry in entries:
        _settle_quantity(entry, account)
        names = designators_in(entry.get("designators")) if entry.get("fitted") == "yes" else []
        firsts = {name: seen.setdefault((entry.place.sheet, entry.get("assembly"), name), entry) for name in names}
        if twice := [name for name, first in firsts.items() if first is not entry and re.search(r"\d", name)]:
            place = firsts[twice[0]].place.name
            text = Message("{name} is also in {place}. Both lines count.", name=twice[0].upper(), place=place)
            account.warn(text, entry.place)
    return entries


def _runs_on(line: Line, last: Entry) -> bool:
    """A long list of designators goes on in the next row."""
    if {name for name in line.values if name not in line.merged} != {"designators"} or not last.get("quantity"):
        return False
    return len(designators_in(last.get("designators"))) < int(last.get("quantity"))


def _classification(text: str) -> str | None:
    return mark_of(text) if mark_of(text) in ("safe", "dangerous", "no_effect") else None


def read_fmeca(lines: Sequence[Line], account: Account) -> list[Analysed]:
    """The lines' scores must have been read."""
    values = Values(lines, account)
    _read_part_columns(values)
    values.rates("mode_rate")
    for name in ("share", "coverage", "effect_probability"):
        values.fractions(name)
    values.convert("classification", _classification)
    parts: dict[tuple[str, ...], Analysed] = {}
    last: Analysed | None = None
    section = ""
    for line in lines:
        if last and (last.part.place.sheet != line.place.sheet or line.section != section):
            last = None
        section = line.section
        own = {name: line.values.pop(name) for name in _PART_FIELDS if name in line.values}
        if last and last.part.get("assembly"):
            own.setdefault("assembly", last.part.get("assembly"))
        # Designators tell parts apart, however each row words the rest.
        telling = ("designators",) if "designators" in own else IDENTITY
        named = {name: fold(own[name]) for name in telling if name in own}
        if not last or any(fold(last.part.get(name)) != text for name, text in named.items()):
            if not named:
                own["name"] = line.section or line.place.sheet or "?"
            key = (line.place.sheet, section, *(fold(own.get(name, "")) for name in ("assembly", *telling)))
            last = parts.setdefault(key, Analysed(Entry()))
        last.part.add(Line(line.place, line.columns, own), account)
        if line.has("mode") or (line.get("mode") and not last.modes):
            last.modes.append(Entry())
        elif not (last.modes and line.follows):
            last.part.values |= {"rate": line.get("rate")} if line.get("rate") else {}
            account.skip(line.place, Message("It names a part but no failure mode. The part is taken."))
            continue
        last.modes[-1].add(line, account, joined=("local_effect", "system_effect", "detection", "remarks"))
    found = list(parts.values())
    _settle_rates(found, account)
    for each in found:
        _settle_quantity(each.part, account)
    return found


def _own_rates(analysed: Analysed) -> list[float]:
    return [float(m.get("rate")) for m in analysed.modes if m.get("rate") and "rate" not in m.lines[0].merged]


def _rates_are_of_modes(parts: Sequence[Analysed], account: Account) -> bool | None:
    """One column "Failure rate" may give each mode its own, or say the part's again on every row."""
    repeated = [each for each in parts if len(_own_rates(each)) > 1]
    if not repeated or any(mode.get("mode_rate") for each in parts for mode in each.modes):
        return False
    equal = [each for each in repeated if len(set(_own_rates(each))) == 1]
    if len(equal) == len(repeated) and any(len({m.get("share") for m in each.modes}) > 1 for each in equal):
        return False
    if len(equal) < len(repeated) and all(map(_is_proportional, repeated)):
        return True
    line = repeated[0].modes[0].lines[0]
    column = (line.columns.get("rate") or line.columns["mtbf"]).name
    choices = [("part", Message("The whole part's")), ("mode", Message("That failure mode's alone"))]
    asked = Message("Whose rate does each row give in “{column}”?", column=column)
    answer = account.ask(Question(f"whose:{column}", "spelling", asked, choices, None, line.place))
    return None if answer is None else answer == "mode"


def _is_proportional(analysed: Analysed) -> bool:
    """Whether the rates are as the shares, if there are shares."""
    pairs = [(float(m.get("rate")), float(m.get("share"))) for m in analysed.modes if m.get("rate") and m.get("share")]
    wholes = [rate / share for rate, share in pairs if share]
    return all(math.isclose(whole, wholes[0], rel_tol=_TOLERANCE) for whole in wholes)


def _settle_rates(parts: Sequence[Analysed], account: Account) -> None:
    """Give each part the rate of one piece, and each mode its share of it."""
    of_modes = _rates_are_of_modes(parts, account)
    for each in parts if of_modes is not None else ():
        for mode in each.modes:
            if of_modes and mode.get("rate"):
                mode.values["mode_rate"] = mode.values.pop("rate")
        given = list(dict.fromkeys(filter(None, (entry.get("rate") for entry in (each.part, *each.modes)))))
        name = brief(next(filter(None, map(each.part.get, IDENTITY)), ""))
        if len(given) > 1:
            text = Message("{name} has several failure rates, so none is taken.", name=name)
            account.warn(text, each.part.place)
            each.part.values.pop("rate", None)
        elif given:
            each.part.values["rate"] = given[0]
        _share_out(each, name, account)


def _share_out(each: Analysed, name: str, account: Account) -> None:
    rated = [mode for mode in each.modes if mode.get("mode_rate")]
    total = math.fsum(float(mode.get("mode_rate")) for mode in rated)
    several = each.part.get("quantity") not in ("", "1") or len(designators_in(each.part.get("designators"))) > 1
    shares = [float(mode.get("share")) for mode in rated if mode.get("share")]
    if total and len(rated) == len(each.modes) and not each.part.get("rate") and len(shares) in (0, len(rated)):
        each.part.values["rate"] = repr(float(f"{total / (math.fsum(shares) or 1):.12g}"))
        if several:
            text = Message(
                "{name}: the modes' rates are taken for one piece, and the quantity multiplies them.", name=name
            )
            account.warn(text, each.part.place)
    whole = float(each.part.get("rate") or 0)
    for mode in rated:
        share = float(mode.get("mode_rate")) / whole if whole else math.inf
        if share <= 1 + 1e-9 and not mode.get("share"):
            mode.values["share"] = repr(min(float(f"{share:.12g}"), 1.0))
        elif not math.isclose(share, float(mode.get("share") or -1), rel_tol=_TOLERANCE):
            text = Message("The mode's rate does not follow from the part's rate and its share, and is not used.")
            account.warn(text, mode.place)
            mode.extra["Rate of the mode (/h)"] = mode.get("mode_rate")
    given = [float(mode.get("share")) for mode in each.modes if mode.get("share")]
    if given and not math.isclose(math.fsum(given), 1, abs_tol=1e-6):
        text = Message("The shares of {name} add up to {total} %.", name=name, total=f"{100 * math.fsum(given):.6g}")
        account.warn(text, each.part.place)
