"""What a document is made of. `runs` says what may stand as content."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from reports.pdf.printing.runs import runs


@dataclass(frozen=True)
class Heading:
    """Level 1 is a chapter's. Level 2 is numbered and bookmarked, and level 3 is neither."""

    text: Any
    level: int = 3
    anchor: Any = ""
    new_page: bool = False


@dataclass(frozen=True)
class Paragraph:
    content: Any
    #: Keep it on the page of the next block.
    leads: bool = False


@dataclass(frozen=True)
class Notice:
    content: Any
    tone: str = "warn"


@dataclass(frozen=True)
class Table:
    """Neighbouring columns with the same entry in `groups` share it as a heading.

    `kind` is "data", "facts" (a label and a value in each row) or "matrix" (equal cells, with `tones` by row and
    column). A "data" table leaves out the columns that are empty throughout, but for those in `always`.
    """

    headings: Sequence[Any]
    rows: Iterable[Sequence[Any]]
    numeric: Collection[int] = ()
    groups: Sequence[str] = ()
    always: Collection[int] = ()
    kind: str = "data"
    tones: Mapping[tuple[int, int], str] = field(default_factory=dict)


@dataclass(frozen=True)
class Figure:
    svg: str
    caption: str = ""


Block = Heading | Paragraph | Notice | Table | Figure


def facts(*rows: tuple[Any, Any]) -> Table:
    """Labels and values. Those with no value are left out."""
    return Table((), [(label, found) for label, value in rows if (found := runs(value))], kind="facts")


def section(title: Any, table: Table, level: int = 3) -> Iterator[Block]:
    """The table under its heading, or nothing if it has no rows."""
    if table.rows:
        yield Heading(title, level)
        yield table
