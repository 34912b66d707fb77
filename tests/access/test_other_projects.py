"""An id from another project is treated as one that does not exist, whether or not one is a member there too."""

import html
import re
from urllib.parse import urlencode

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from drf_spectacular.generators import SchemaGenerator

from hazardlog.core.models import AuditEntry, User
from tests.access import samples
from tests.access.pointers import model_at, pointers_of, twin_of
from tests.access.routes import API, PAGE, kinds, routes
from tests.access.visits import ROLES
from tests.pages import fields_of

pytestmark = pytest.mark.django_db
SECRET = "Theirword"
NO_SUCH = "There is no such record in this project."
#: A calculation that is gone has been replaced, and a failure that is gone has been put right. They say so.
GONE_IS_NORMAL = ("tree-runs/{pk}/", "tree-runs/{pk}/control/", "waivers/new/{pk}/{clause}/")


@pytest.fixture(scope="module")
def others(line):
    """The same people in the same roles, and a project of strangers."""
    strangers = {role: User.objects.create_user(f"other-{role}") for role in ROLES}
    return line.add("shared", SECRET, line.users), line.add("closed", SECRET, strangers)


def _who(route, method):
    return (route.writers.get(method) or route.readers or "m")[0]


def _at(area, path):
    return next((route for route in routes(area) if route.path == path), None)


def _method(route):
    return "PATCH" if route.is_api and route.path.endswith("{pk}/") else "POST"


def _leak(line, visit, theirs, sent=""):
    """An id that was typed as a title is only text, so titles are not searched for it."""
    if visit.status >= 500:
        return "a server error"
    if SECRET in visit.text and SECRET not in sent:
        return "it shows their text"
    their_ids = [pk for pk in theirs.values() if len(pk) == 36]
    if any(pk in visit.text and pk not in sent for pk in their_ids):
        return "it shows an id of theirs"
    for entry in visit.entries:
        if str(entry.project_id) != line.ids["projects"]:
            return "it wrote to their project"
        held = str({name: value for name, value in entry.values.items() if name not in ("title", "name")})
        if any(pk in held for pk in their_ids) or (SECRET in entry.state and SECRET not in sent):
            return f"a {entry.kind} took it"
    return ""


def test_an_id_in_an_address_is_not_found(line, others):
    faults, tried = [], 0
    for route in routes(PAGE, API):
        if not re.search("{pk}|{key}|{hash}", route.path):
            continue
        methods = ["GET"] * bool(route.readers) + [method for method, who in route.writers.items() if who]
        for theirs in others:
            url = route.url(theirs, slug="line")
            for method in methods or ["POST"]:
                visit, tried = line.ask(_who(route, method), method, route, url), tried + 1
                found = visit.status not in (404, 405) and (route.is_api or route.path not in GONE_IS_NORMAL)
                if fault := _leak(line, visit, theirs, url) or visit.changed or found:
                    faults.append(f"{method} {route}: {fault} ({visit.status})")
    assert not faults, "\n".join(faults)
    assert tried > 1000


def test_another_projects_baseline_is_not_found(line, others):
    for theirs in others:
        for route in (_at(PAGE, "hazards/"), _at(API, "hazards/")):
            assert line.ask("m", "GET", route, route.url(line.ids, slug=f"line@{theirs['ref']}")).status == 404


def test_no_pointer_of_any_kind_takes_it_or_filters_by_it(line, others):
    faults = []
    for kind in kinds():
        many, one = _at(API, f"{kind}/"), _at(API, f"{kind}/{{pk}}/")
        for field, target in pointers_of(kind, line.ids).items():
            for theirs in others:
                sent = {field: theirs[target]}
                attempts = [(one, "PATCH", sent | samples.V1), (many, "POST", twin_of(kind, line.ids) | sent)]
                for route, method, body in attempts:
                    # These two are made from a body of their own, which is among the samples.
                    if route.writers[method] and kind not in ("signatures", "waivers"):
                        visit = line.ask(_who(route, method), method, route, body=body)
                        fixed = (kind, method) == ("findings", "PATCH") and "cannot be changed" in visit.text
                        if visit.changed or not (f'"{field}":["{NO_SUCH}"]' in visit.text or fixed):
                            faults.append(f"{method} {route} {field}: {visit.status} {visit.text[:200]}")
                listed = line.ask("m", "GET", many, query=urlencode(sent))
                if fault := _leak(line, listed, theirs, theirs[target]):
                    faults.append(f"GET {many} {field}: {fault}")
    assert not faults, "\n".join(faults)


def _swaps(line, others, sample):
    """The sample with one of its ids replaced by theirs, and by one that names nothing."""
    ids = line.ids | {"user": "<user>"}
    for place, name in enumerate(samples.NAME.findall(str(sample))):
        if name not in ("user", "sheet", "seen-failure", "seen-hazard"):
            nothing = samples.filled(sample, ids, place, {name: samples.NEW_ID(9) if name != "hash" else "0" * 64})
            yield name, nothing, [(theirs, samples.filled(sample, ids, place, theirs)) for theirs in others]


def test_in_a_body_or_query_it_fares_as_an_id_that_names_nothing(line, others):
    faults = []
    for route in routes(PAGE, API):
        asked = [(_method(route), "body", body) for body in samples.bodies(route)]
        asked += [("GET", "query", query) for query in samples.QUERIES.get(route.path, ()) if route.readers]
        for method, part, sample in asked:
            who = _who(route, method)
            for name, nothing, swapped in _swaps(line, others, sample):
                expected = line.ask(who, method, route, **{part: nothing})
                for theirs, sent in swapped:
                    visit = line.ask(who, method, route, **{part: sent})
                    # A search for their word repeats the word, so there it is their ids that must not show.
                    fault = _leak(line, visit, theirs, str(sent))
                    if fault or (visit.status, visit.changed) != (expected.status, expected.changed):
                        faults.append(f"{method} {route} {name}: {fault} ({visit.status}, not {expected.status})")
    assert not faults, "\n".join(faults)


def test_the_samples_work_with_the_projects_own_ids(line):
    """Or the test above would prove nothing."""
    faults = []
    for route in routes(PAGE, API):
        for body in samples.bodies(route):
            if samples.NAME.search(str(body)) and samples.takes_its_own_ids(route, body):
                visit = line.ask(_who(route, _method(route)), _method(route), route, body=body)
                is_form = not route.is_api and route.path in samples.FORMS and "<form" in visit.text
                in_grid = '"refused"' in visit.text and "is still used by" not in visit.text
                if visit.status >= 400 or is_form or in_grid:
                    faults.append(f"{route} {str(body)[-80:]}: {visit.status} {'' if is_form else visit.text[-200:]}")
    assert not faults, "\n".join(faults)


def _offered_ids(page):
    """(field, value) for each list, tick box and hidden field, with the first id that it offers."""
    lists = re.findall(r'<select [^>]*?name="([^"]+)"(.*?)</select>', page, re.DOTALL)
    boxes = re.findall(r'<input [^>]*?name="([^"]+)"([^>]*)>', page)
    for name, rest in [*lists, *boxes]:
        for value in re.findall(r'value="([^"]*[0-9a-f]{8}-[0-9a-f]{4}-[^"]*)"', rest):
            yield name, html.unescape(value)


def test_no_form_takes_it_in_place_of_an_id_that_it_offers(line, others):
    faults, tried, names = [], 0, {pk: name for name, pk in line.ids.items() if len(str(pk)) == 36}
    for route in routes(PAGE):
        if not (route.readers and route.writers.get("POST")) or re.search("/(grid|editor|retire|restore)/", route.path):
            continue
        who, kind = _who(route, "POST"), route.path.split("/")[0]
        pointers = pointers_of(kind, line.ids) if route.path.endswith("/new/") and kind in kinds() else {}
        start = {field: line.ids[target] for field, target in pointers.items()}
        query = urlencode(start | {"type": "iec61508"}) if start or kind == "reliability-studies" else None
        query = query or samples.filled(samples.usual_query(route), line.ids)
        page = line.browsers[who].get(f"{route.url(line.ids)}?{query}")
        if page.status_code != 200:
            continue
        usual = {
            name: value or "Typed" * (name in ("title", "name", "text")) for name, value in fields_of(page).items()
        }
        offered = {
            field: value for field, value in _offered_ids(page.text) if value[:36] in names or value[-36:] in names
        }
        for theirs in others:
            if pointers:
                prefilled = urlencode({field: theirs[target] for field, target in pointers.items()})
                if fault := _leak(line, line.ask(who, "GET", route, query=prefilled), theirs, prefilled):
                    faults.append(f"GET {route}: {fault}")
            for field, value in offered.items():
                for pk, name in names.items():
                    value = value.replace(pk, theirs[name])
                visit, tried = line.ask(who, "POST", route, body=usual | {field: value}, query=query), tried + 1
                if fault := _leak(line, visit, theirs, value):
                    faults.append(f"POST {route} {field}: {fault} ({visit.status})")
    assert not faults, "\n".join(faults)
    assert tried > 100


def test_library_parts_are_copied_only_from_ones_own_projects(line, others):
    """The one way across, and it makes a copy, not a link."""
    (shared, closed), page, endpoint = others, _at(PAGE, "library-parts/copy/"), _at(API, "library-parts/copy/")
    for route in (page, endpoint):
        allowed, refused = (
            line.ask("e", "POST", route, body={"library_parts": [theirs["library-parts"]]}, query=f"from={slug}")
            for theirs, slug in ((shared, "shared"), (closed, "shared"))
        )
        assert [entry.kind for entry in allowed.entries] == ["library-part"]
        assert shared["library-parts"] not in allowed.entries[0].state
        assert not refused.changed
    assert not _leak(line, line.ask("e", "GET", page, query="from=closed"), closed)


def test_their_workbook_is_imported_as_text_and_never_as_their_records(line, others):
    theirs, script = others[0], line.scripts["m"]
    workbook = script.get("/api/v1/projects/shared/export/workbook/").getvalue()
    last = AuditEntry.objects.latest("pk").pk
    upload = script.post("/api/v1/projects/line/imports/", {"file": SimpleUploadedFile("log.xlsx", workbook)}).json()
    at = f"/api/v1/projects/line/imports/{upload['id']}/"
    answers = {question["key"]: question["choices"][0]["value"] for question in upload["report"]["questions"]}
    script.patch(at, {"answers": answers}, content_type="application/json")
    applied = script.post(f"{at}apply/", {}, content_type="application/json")
    assert applied.status_code == 200, applied.text[:500]
    written = list(AuditEntry.objects.filter(pk__gt=last))
    assert {str(entry.project_id) for entry in written} == {line.ids["projects"]}
    assert not [pk for pk in theirs.values() if len(pk) == 36 and any(pk in f"{e.record_id}{e.state}" for e in written)]


def _id_fields(schema, components):
    schema = components.get(schema.get("$ref", "").rpartition("/")[2], schema)
    for name, part in schema.get("properties", {}).items():
        part = part.get("items", part)
        yield from [name] if part.get("format") == "uuid" else _id_fields(part, components)


def test_every_id_that_the_schema_takes_is_tried(line):
    schema, untried = SchemaGenerator().get_schema(public=True), []
    for route in routes(API):
        kind = route.path.split("/")[0]
        own = vars(model_at(kind)) if kind in kinds() else {}
        tried = str(samples.bodies(route)) + str(samples.QUERIES.get(route.path))
        for operation in schema["paths"].get(str(route).replace("{pk}", "{id}"), {}).values():
            body = operation.get("requestBody", {}).get("content", {}).get("application/json", {}).get("schema", {})
            names = list(_id_fields(body, schema["components"]["schemas"]))
            asked = [one for one in operation.get("parameters", ()) if one["in"] == "query"]
            names += [one["name"] for one in asked if one["schema"].get("format") == "uuid"]
            untried += [f"{route} {name}" for name in names if name not in own and name not in tried]
    assert not untried, "\n".join(untried)
