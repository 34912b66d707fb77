"""Every address, with every method, as every kind of person, today and within a baseline."""

from collections import defaultdict
from itertools import product

import pytest
from django.urls import get_resolver

from hazardlog.core.rules import record_models
from tests.access.routes import API, MEMBERS, METHODS, PAGE, SITE, kinds, routes, survey

pytestmark = pytest.mark.django_db
#: They are no part of a baseline. A baseline's own record is written after the moment that it shows.
NOT_FROZEN = ("imports/{pk}/", "export/layouts/{pk}/", "workbook-layouts/{pk}/", "baselines/{pk}/", "heads/")
#: Their question is too long for an address, so it is sent by POST.
ONLY_READ = ("fault-trees/{pk}/editor/view/", "fault-trees/{pk}/drawing/")


def test_every_route_and_every_kind_has_its_rule():
    _routes, unknown, gone = survey()
    assert unknown == [], "Say in rules.py who may read and write these."
    assert gone == []
    assert [name for name in get_resolver().reverse_dict if isinstance(name, str) and "(" in name] == []
    assert kinds().keys() == {model.route for model in record_models().values()}


def _sent_to_sign_in(route, visit):
    return visit.status == 401 if route.is_api else visit.location.startswith("/accounts/login/")


def _refused(route, visit):
    """A grid answers for each edit. A token, or a file that is not imported yet, is not there for others."""
    hidden = visit.status == 404 and (route.record in ("imports:waiting", "token") or not route.readers)
    in_grid = "/grid/" in route.path and "Your role in this project cannot do this" in visit.text
    return visit.status in (403, 405) or hidden or in_grid or _sent_to_sign_in(route, visit)


def _fault(route, method, who, visit):
    """What is wrong with this answer to somebody who gets past the door."""
    writers = route.writers.get(method, "")
    if visit.status >= 500:
        return "a server error"
    if who in writers:
        return ""
    if visit.changed:
        return f"it changed {sorted(visit.changed)}"
    if method == "GET" and who in route.readers:
        return "a reader is refused" if visit.status >= 400 or _sent_to_sign_in(route, visit) else ""
    # A page that only shows something answers any method with itself, and some POSTs only calculate.
    harmless = method != "GET" and not writers and (who in route.readers or not route.readers)
    return "" if harmless or _refused(route, visit) else "it is not refused"


def _report(faults, route, method, who, visit, fault):
    if fault:
        faults.append(f"{method} {route} as {who}: {fault} ({visit.status})")


@pytest.mark.parametrize(("at", "methods"), [("line", METHODS), ("line@B-line", ["GET"])], ids=["today", "baseline"])
def test_strangers_learn_nothing_and_change_nothing(line, at, methods):
    faults = []
    for route in routes(PAGE, API):
        # The project's own endpoint has no past.
        url = route.url(line.ids, slug=at if route.path or route.area == PAGE else "line")
        for who, method in [*product("no", methods), ("s", "GET")]:
            visit = line.ask(who, method, route, url)
            shut = _sent_to_sign_in(route, visit) if who == "n" else visit.status == 404
            shut = shut or (str(route) == f"/{API}" and visit.status == 405)
            tight = shut and not visit.changed and "Ourword" not in visit.text
            _report(faults, route, method, who, visit, "" if tight else "it is not shut")
    assert faults == []


@pytest.mark.parametrize("area", [PAGE, API, SITE], ids=["pages", "api", "site"])
def test_each_role_does_what_the_rules_say_and_no_more(line, area):
    faults = []
    for route in routes(area):
        let_in = defaultdict(list)
        for method in METHODS:
            for who in _senders(route, method):
                visit = line.ask(who, method, route)
                _report(faults, route, method, who, visit, _fault(route, method, who, visit))
                if who in route.writers.get(method, ""):
                    let_in[who].append(not _refused(route, visit) or route.path == "accounts/logout/")
        # A line of the tables does not say by which method an endpoint writes. A kind's line does.
        enough = any if len(route.writers) == len(METHODS[1:]) else all
        faults += [f"{route} refuses {who}, who may write" for who, answers in let_in.items() if not enough(answers)]
    assert not faults, "\n".join(faults)


def _senders(route, method):
    """Pages tell POST from the other methods and no more, and are slow to draw, so not every role repeats those."""
    if str(route) == "/api/v1/schema/":
        return "n"
    if route.area == SITE:
        return "meavosn"
    if route.is_api or method == "GET":
        return MEMBERS
    if route.writers.get("POST"):
        return MEMBERS if method == "POST" else "v"
    return "m" if method == "POST" else ""


def test_within_a_baseline_every_member_is_a_viewer(line):
    faults = []
    for route in routes(PAGE, API):
        if str(route) == f"/{API}":
            continue
        url = route.url(line.ids, slug="line@B-line")
        for method in METHODS:
            for who in MEMBERS if method == "POST" else "m":
                visit = line.ask(who, method, route, url)
                to_today = visit.location.startswith("/p/line/")
                if method != "GET":
                    right = visit.status == 403 or (route.path in ONLY_READ and visit.status in (200, 405))
                elif visit.status == 404 and route.path.startswith(NOT_FROZEN):
                    right = True
                else:
                    right = visit.status < 400 if "v" in route.readers else _refused(route, visit) or to_today
                _report(faults, route, method, who, visit, "" if right and not visit.changed else "not as for a viewer")
    assert not faults, "\n".join(faults)


def test_every_endpoint_answers_options_and_only_to_members(line):
    faults = []
    for route in routes(API):
        for who in "mo":
            visit = line.ask(who, "OPTIONS", route)
            # The project's own endpoint describes itself, and names no project.
            right = visit.status == 404 if who == "o" and route.path else visit.status == 200
            quiet = not visit.changed and "Ourword" not in visit.text
            _report(faults, route, "OPTIONS", who, visit, "" if right and quiet else "a wrong answer")
    assert not faults, "\n".join(faults)
