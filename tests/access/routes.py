"""The routes that the site really has, each joined to its line in `rules`."""

import re
from dataclasses import dataclass
from functools import cache

from django.urls import get_resolver

from tests.access import rules

PAGE, API, SITE = "p/{slug}/", "api/v1/projects/{slug}/", ""
MEMBERS = "meav"
METHODS = ("GET", "POST", "PUT", "PATCH", "DELETE")


@dataclass(frozen=True)
class Route:
    area: str
    path: str
    readers: str
    #: By method.
    writers: dict
    #: The name of the record for `{pk}`.
    record: str

    def __str__(self):
        return f"/{self.area}{self.path}"

    @property
    def is_api(self):
        return str(self).startswith("/api/")

    def url(self, ids, **other):
        usual = {"key": ids["hazards"], "table": "faults", "clause": "owner", "kind": "hazards", "uidb64": "x"}
        return str(self).format_map(ids | usual | {"pk": ids.get(self.record)} | other)


def _lines(table):
    return [
        [word.replace("-", "") if word == "-" else word for word in line.split()] for line in table.splitlines()[2:]
    ]


def kinds():
    edited = {route: ["me"] * 4 for route in rules.EDITED_KINDS.split()}
    return edited | {route: roles for route, *roles in _lines(rules.KINDS)}


def _general():
    """(area, path, readers, writers) for every page and endpoint that a kind may have."""
    for kind, (create, edit, retire, restore) in kinds().items():
        one = f"{kind}/{{pk}}/"
        yield from ((PAGE, path, MEMBERS, {}) for path in (f"{kind}/", one, f"{one}history/"))
        forms = {f"{kind}/new/": create, f"{one}edit/": edit, f"{one}retire/": retire, f"{one}restore/": restore}
        yield from ((PAGE, path, roles, {"POST": roles}) for path, roles in forms.items())
        yield API, f"{kind}/", MEMBERS, {"POST": create}
        yield API, one, MEMBERS, {"PATCH": edit, "DELETE": retire}
        yield API, f"{one}restore/", "", {"POST": restore}
        yield API, f"{one}history/", MEMBERS, {}


def _stated():
    for area, table in ((PAGE, rules.PAGES), (API, rules.ENDPOINTS), (SITE, rules.SITE)):
        for path, readers, writers, *record in _lines(table):
            methods = METHODS[1:] if (area + path).startswith("api/") else ["POST"]
            name = record[0].removeprefix("=") if record else path.split("/")[0]
            yield Route(area, path.removeprefix("."), readers, dict.fromkeys(methods, writers), name)


def _addresses(patterns, start=""):
    for pattern in patterns:
        text = start + str(pattern.pattern).strip("^$")
        if hasattr(pattern, "url_patterns"):
            yield from _addresses(pattern.url_patterns, text)
        else:
            text = re.sub(r"\(\?P<(\w+)>[^)]*\)|<(?:\w+:)?(\w+)>", lambda found: f"{{{found[1] or found[2]}}}", text)
            yield "/" + text.replace("{project_slug}", "{slug}").replace("tables/{key}", "tables/{table}")


@cache
def survey():
    """The routes that have a rule, the addresses that have none, and the rules whose address does not exist."""
    real = list(_addresses(get_resolver().url_patterns))
    stated = {str(route): route for route in _stated()}
    known = {f"/{line[0]}{line[1]}": Route(*line, line[1].split("/")[0]) for line in _general()} | stated
    routes = [known[address] for address in real if address in known]
    return routes, [address for address in real if address not in known], sorted(stated.keys() - set(real))


def routes(*areas):
    return [route for route in survey()[0] if route.area in areas]
