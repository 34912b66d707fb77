"""Sorted, paged tables of records."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.core.paginator import Page, Paginator
from django.db import models
from django.db.models.expressions import Combinable
from django.db.models.functions import Length
from django.http import HttpRequest

from hazardlog.core.display import field_label, link, value_of
from hazardlog.core.models import Record
from hazardlog.core.state import state_fields

PAGE_SIZE = 100


@dataclass(frozen=True)
class Column:
    """By default, the field called `name`. Otherwise give a `label`, a `value` and, to make it sortable, `sort`.

    `value` returns text, which is escaped, or HTML made with `format_html`.
    """

    name: str
    label: Any = None
    value: Callable[[Any], Any] | None = None
    sort: Sequence[str | Combinable] | None = None
    link: bool = False
    css: str = ""
    #: In place of `value`: given the page's records, it returns each one's cell by id.
    for_page: Callable[[Sequence[Any]], Mapping[Any, Any]] | None = None

    def order(self, model: type[Record]) -> Sequence[str | Combinable]:
        if self.sort is not None:
            return self.sort
        if self.name == "ref":
            # By length too, so that H100 follows H99.
            return ["ref_stem", Length("ref"), "ref"]
        field = state_fields(model).get(self.name)
        return [self.name] if field and not field.is_relation else []

    def cell(self, record: Record) -> Any:
        value = self.value(record) if self.value else value_of(record, self.name)
        return link(record, value) if self.link else value


@dataclass(frozen=True)
class Heading:
    label: Any
    css: str
    sort: str
    direction: str


@dataclass(frozen=True)
class Table:
    headings: list[Heading]
    rows: list[tuple[Record, list[tuple[Any, str]]]]
    page: Page[Any]


def page_of(request: HttpRequest, items: Any, size: int = PAGE_SIZE) -> Page[Any]:
    return Paginator(items, size).get_page(request.GET.get("page"))


def sorted_by(records: models.QuerySet[Any], columns: Sequence[Column], sort: str) -> models.QuerySet[Any]:
    """`sort` is a column's name, with `-` for descending. Empty values come last either way."""
    column = next((column for column in columns if column.name == sort.removeprefix("-")), None)
    usual = [*records.model._meta.ordering, "pk"]
    if column is None:
        return records.order_by(*usual)
    if column.name == "ref":
        records = records.alias(
            ref_stem=models.Func("ref", models.Value("0123456789"), function="RTRIM", output_field=models.TextField())
        )
    keys: list[Any] = [models.F(key) if isinstance(key, str) else key for key in column.order(records.model)]
    descending = sort.startswith("-")
    return records.order_by(*(k.desc(nulls_last=True) if descending else k.asc(nulls_last=True) for k in keys), *usual)


def table(request: HttpRequest, records: models.QuerySet[Any], columns: Sequence[Column]) -> Table:
    """Show it with `core/table.html`. It follows the request's `sort` and `page`."""
    sort = request.GET.get("sort", "")
    page = page_of(request, sorted_by(records, columns, sort))
    headings = [
        Heading(
            column.label or field_label(records.model, column.name),
            column.css,
            (f"-{column.name}" if sort == column.name else column.name) if column.order(records.model) else "",
            {column.name: "ascending", f"-{column.name}": "descending"}.get(sort, ""),
        )
        for column in columns
    ]
    ready = {c.name: c.for_page(list(page)) for c in columns if c.for_page}
    rows = [(r, [(ready[c.name].get(r.pk, "") if c.for_page else c.cell(r), c.css) for c in columns]) for r in page]
    return Table(headings, rows, page)
