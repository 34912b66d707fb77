"""What the kinds share once rows are grouped: an entry for each record, with its lists and its extra fields."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from difflib import get_close_matches

from hazardlog.core.messages import Message
from reports.reading.account import Account, Place, brief
from reports.reading.cells import fold, plain_words, squash
from reports.reading.headings import word_lists
from reports.reading.kinds import LISTS
from reports.reading.lines import Line

SECTION = "Section"
_BULLET = re.compile(r"(?m)^\s*(?:[-*–]\s+|[•·▪●○◦■①-⑳]\s*|\(?(?:\d{1,2}|[a-z])\)\s*|\d{1,2}\.\s+)")
_NEGATIONS = {"no", "not", "never", "without", "nicht", "kein", "keine", "ohne", "pas", "non", "sans", "않음", "없음"}
_NONE = {"none", "nil", "keine", "aucun", "aucune", "neant", "없음"}


@dataclass
class Listed:
    """One cause, consequence, measure or action. `values` holds its owner, status and the like."""

    title: str
    place: Place
    values: dict[str, str] = field(default_factory=dict)


@dataclass
class Entry:
    """One record as the file gives it, from one row or several."""

    lines: list[Line] = field(default_factory=list)
    values: dict[str, str] = field(default_factory=dict)
    lists: dict[str, list[Listed]] = field(default_factory=dict)
    extra: dict[str, str] = field(default_factory=dict)

    @property
    def place(self) -> Place:
        return self.lines[0].place

    def get(self, name: str) -> str:
        return self.values.get(name, "")

    def add(self, line: Line, account: Account, joined: tuple[str, ...] = ()) -> None:
        """Texts of the `joined` fields add up. Of two other values the first stands, and the second is reported."""
        if not self.lines and line.section:
            self.extra[SECTION] = line.section
        self.lines.append(line)
        extra = dict(line.extra)
        for name in LISTS:
            details = {key.partition("_")[2]: text for key, text in line.values.items() if key.startswith(f"{name}_")}
            titles = [title for cell in line.lists.get(name, ()) for title in split_list(cell)]
            for title in titles:
                listed = self.lists.setdefault(name, [])
                if all(fold(other.title) != fold(title) for other in listed):
                    listed.append(Listed(title, line.place, dict(details)))
            if not titles:
                extra |= {line.columns[f"{name}_{key}"].name: text for key, text in details.items()}
        for name, text in line.values.items():
            first = text if name.partition("_")[0] in LISTS else self.values.setdefault(name, text)
            if name in joined:
                self.values[name] = _joined(first, text)
            elif fold(first) != fold(text) and name != "id":
                self._disagree(line, name, first, account)
        for name, text in extra.items():
            self.extra[name] = _joined(self.extra.get(name, ""), text)

    def _disagree(self, line: Line, name: str, first: str, account: Account) -> None:
        column = line.columns.get(name)
        text = Message(
            "{name} has two values of “{column}”: {first} and {second}. The first is taken.",
            name=self.get("id") or brief(self.get("title"), 40) or self.place.name,
            column=column.name if column else name.replace("_", " "),
            first=brief(next((each.written[name] for each in self.lines if name in each.written), first)),
            second=brief(line.written.get(name, line.values[name])),
        )
        account.warn(text, line.place)


def _joined(first: str, second: str) -> str:
    return first if f"\n{second}\n" in f"\n{first}\n" else f"{first}\n{second}".strip()


def split_list(cell: str) -> list[str]:
    """The points of a bulleted or numbered cell. A plain line break may fall inside a sentence, so it parts nothing."""
    if len(cell) < 8 and squash(cell) in _NONE:
        return []
    before, *points = _BULLET.split(cell)
    return [cell] if before.strip() or len(points) < 2 else [point.strip() for point in points if point.strip()]


def state_of(text: str) -> str:
    """A key of `data/states.toml`, or ""."""
    return word_lists("states").get(squash(text), "")


def mark_of(text: str) -> str:
    """A key of `data/marks.toml`, or ""."""
    return "yes" if text in ("✓", "✔", "☑", "●", "○", "√") else word_lists("marks").get(squash(text), "")


def alike(one: str, other: str) -> bool:
    """Whether one title can be a rewording of the other."""
    few, many = sorted((set(plain_words(title)[:60]) for title in (one, other)), key=len)
    # Words may be added or respelt. "Too early" and "too late" differ in few letters, and are two hazards.
    respelt = all(get_close_matches(word, many - few, 1, 0.8) and not word.isdigit() for word in few - many)
    return respelt and _NEGATIONS & few == _NEGATIONS & many
