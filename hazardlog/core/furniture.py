"""Places where an app adds to pages that it does not own: the navigation, and panels on records' pages."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from django.db import models
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from hazardlog.core.access import ProjectRequest
from hazardlog.core.models import Record


class Section(models.TextChoices):
    OVERVIEW = "overview", _("Overview")
    HAZARDS = "hazards", _("Hazards")
    WORKSHEETS = "worksheets", _("Worksheets")
    ANALYSIS = "analysis", _("Analysis")
    ASSURANCE = "assurance", _("Assurance")
    FILES = "files", _("Files")
    SETTINGS = "settings", _("Settings")


@dataclass(frozen=True)
class NavItem:
    section: Section
    label: Any
    url_name: str
    order: int
    also: Sequence[str]


@dataclass
class NavLink:
    label: Any
    url: str
    current: bool


_nav: list[NavItem] = []


def add_nav(section: Section, label: Any, url_name: str, order: int, also: Sequence[str] = ()) -> None:
    """The item is the current one below its own address, and below the routes in `also`."""
    _nav.append(NavItem(section, label, url_name, order, also))
    _nav.sort(key=lambda item: (list(Section).index(item.section), item.order))


def navigation(request: ProjectRequest) -> tuple[list[NavLink], list[NavLink]]:
    """The sections, and the items of the current section."""
    home = request.project.get_absolute_url()
    urls = {item.url_name: reverse(item.url_name, args=[request.project.slug]) for item in _nav}

    def closeness(item: NavItem) -> int:
        places = [urls[item.url_name], *(f"{home}{route}/" for route in item.also)]
        return max((len(place) for place in places if request.path.startswith(place)), default=0)

    current = max(_nav, key=closeness)
    firsts = {item.section: urls[item.url_name] for item in reversed(_nav)}
    sections = [NavLink(s.label, firsts[s], s == current.section) for s in Section if s in firsts]
    return sections, [NavLink(i.label, urls[i.url_name], i is current) for i in _nav if i.section == current.section]


PanelContext = Callable[[ProjectRequest, Any], dict[str, Any] | None]
_panels: list[tuple[int, type | tuple[type, ...], str, str, PanelContext]] = []


def panel(
    on: type | tuple[type, ...], template: str, order: int = 50, place: str = "main"
) -> Callable[[PanelContext], PanelContext]:
    """Show the template on the pages of these records, with the context that the function returns (None hides it).

    `place` is "heading" (beside the title, for badges), "main", "side" or "foot".
    On `Project` there are also "bar" (the top of every page), "home", "mine" and "log" (the buttons of the hazard log).
    """

    def add(function: PanelContext) -> PanelContext:
        _panels.append((order, on, place, template, function))
        _panels.sort(key=lambda entry: entry[0])
        return function

    return add


def rendered_panels(request: ProjectRequest, record: Record, place: str) -> list[str]:
    return [
        render_to_string(template, {"record": record, **context}, request)
        for _order, on, where, template, function in _panels
        if where == place and isinstance(record, on) and (context := function(request, record)) is not None
    ]
