"""What a reading tells its user: the rows it skipped, its warnings and its questions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from hazardlog.core.messages import Message


@dataclass(frozen=True, slots=True)
class Place:
    sheet: str
    row: int

    @property
    def name(self) -> Message:
        if self.sheet:
            return Message("sheet {sheet}, row {row}", sheet=self.sheet, row=self.row)
        return Message("row {row}", row=self.row)


@dataclass(frozen=True, slots=True)
class Note:
    """A warning, or why a row was skipped."""

    text: str
    place: Place | None = None


@dataclass(frozen=True)
class Question:
    """`choices` are (value, label). With no `default`, nothing is written until it is answered.

    `key` names it from one reading of the file to the next. `topic` is one of `TOPICS`.
    """

    key: str
    topic: str
    text: str
    choices: Sequence[tuple[str, str]]
    default: str | None = None
    place: Place | None = None


TOPICS = {
    "conflict": Message("Changed both here and in the file"),
    "spelling": Message("Dates, numbers and units"),
    "target": Message("Where it goes"),
    "score": Message("Scores and the risk matrix"),
    "row": Message("Doubtful rows"),
    "type": Message("Suggested part types"),
}


@dataclass
class Account:
    answers: Mapping[str, str] = field(default_factory=dict)
    skipped: list[Note] = field(default_factory=list)
    warnings: list[Note] = field(default_factory=list)
    questions: dict[str, Question] = field(default_factory=dict)

    def skip(self, place: Place, reason: str) -> None:
        self.skipped.append(Note(reason, place))

    def warn(self, text: str, place: Place | None = None) -> None:
        self.warnings.append(Note(text, place))

    def ask(self, question: Question) -> str | None:
        """The user's answer, else the default, else None."""
        return self.answer(self.questions.setdefault(question.key, question))

    def answer(self, question: Question) -> str | None:
        given = self.answers.get(question.key)
        return given if any(value == given for value, _label in question.choices) else question.default

    @property
    def open_questions(self) -> list[Question]:
        return [question for question in self.questions.values() if self.answer(question) is None]


def brief(text: str, length: int = 80) -> str:
    """A cell as a message quotes it."""
    text = " ".join(text.split())
    return text if len(text) <= length else text[: length - 1] + "…"
