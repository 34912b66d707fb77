"""The pages, as each role meets them."""

import re

import pytest
from django.db import connection
from django.template.loader import render_to_string
from django.test.utils import CaptureQueriesContext
from pytest import approx

from fta.parts import mil217
from fta.parts.forms.inputs import field_name
from fta.parts.forms.parts import PartForm
from fta.parts.models import Assembly, LibraryPart, Part
from hazardlog.core.changes import changing
from hazardlog.core.models import Member
from hazardlog.hazards.models import HazardOrigin
from tests.fta.parts.boards import PROCESSOR, RESISTOR, RESISTOR_RATE, entered, fresh, hazard_on, mode, offer

HOSTILE = "<script>{x}</script>"
LISTS = [f"/p/line/{route}/" for route in ("assemblies", "parts", "library-parts", "failure-modes")]
TYPED_RESISTOR = {"method": "part_stress", "family": "resistor", "resistor-style": "RM"} | {
    "resistor-power": "50 mW",
    "resistor-rated_power": "0.125",
}


def as_opened(client, url):
    form = client.get(url).context["form"]
    values = {field.name: field.value() for field in form}
    return {name: value for name, value in values.items() if value is not None and value is not False}


@pytest.fixture
def records(write, rack, board):
    with write() as change:
        change.update(board, name=HOSTILE, target_rate=1e-6)
        shared = change.create(LibraryPart, name=HOSTILE, **RESISTOR)
        use = change.create(Part, assembly=board, library_part=shared)
        own = entered(change, board, 1e-7, supplier_source=HOSTILE, rate_used="predicted", **PROCESSOR)
        modes = [mode(change, part, 1, "dangerous", title=HOSTILE) for part in (use, own)]
    return [rack, board, shared, use, own, *modes]


def pages_of(records):
    analyses = [record.url(page) for record in records[:2] for page in ("sweeps", "fmeca")]
    return [*LISTS, *(record.get_absolute_url() for record in records), *analyses]


def test_a_viewer_reads_every_page_without_write_controls_and_an_outsider_none(site, records):
    viewer, outsider = site("viewer"), site("outsider")
    for url in pages_of(records):
        page = viewer.get(url)
        assert page.status_code == 200
        assert "<script>{x}" not in page.text
        assert not re.search(r"/(new|edit|retire|inputs|to-library|copy|copy-modes|confirm)/", page.text), url
        assert outsider.get(url).status_code == 404
    for url in [*(records[3].url(page) for page in ("inputs", "to-library", "copy-modes")), f"{LISTS[2]}copy/"]:
        assert viewer.post(url).status_code == 403


@pytest.mark.parametrize("state", ["refused", "not fitted", "retired"])
def test_pages_and_workings_hold_when_there_is_no_rate(write, site, records, state):
    rack, _board, _shared, *sources = records
    with write(reason="Trial") as change:
        if state == "refused":
            change.update(rack, ambient=200)
        elif state == "retired":
            change.retire(rack)
        else:
            for part in sources[:2]:
                change.update(part, fitted=False)
    client = site()
    assert {client.get(url, follow=True).status_code for url in pages_of(records)} == {200}
    words = {"refused": "has no rate", "not fitted": "Not fitted", "retired": "retired"}[state]
    for record in (rack, *sources):
        assert words in render_to_string(record.working_template, {"record": fresh(record)})


def test_every_source_unfolds_down_to_the_factors(records):
    for record in (records[0], records[3], records[5]):
        working = render_to_string(record.working_template, {"record": fresh(record)})
        assert all(text in working for text in ("λp = λb πT πP πS πQ πE", "6.745e-8 /h", "9.1", "Default"))


def test_an_empty_project_says_what_to_do(site):
    assert all('class="empty"' in site().get(url).text for url in [*LISTS, f"{LISTS[2]}copy/"])


def test_each_model_is_asked_for_just_its_own_inputs(project):
    for model in [*mil217.FAMILIES.values(), *mil217.part_types().values()][::3]:
        counted = isinstance(model, mil217.PartType)
        chosen = {"method": "parts_count", "part_type": model.key} if counted else {"method": "part_stress"}
        form = PartForm({"family": model.key, **chosen}, project=project)
        resolved = model.resolve({})
        applying = {*resolved.values, *(error.field for error in resolved.errors)}
        applying |= {item.name for item in model.inputs if item.optional and not item.only_for}
        assert set(filter(form.is_shown, form.input_names)) == {field_name(model, name) for name in applying}


def test_what_the_form_hides_is_not_stored(site, board):
    hidden = {"part_type": "fuse", "capacitor-style": "CDR", "resistor-case_temperature": "99"}
    typed = {"assembly": board.pk, "name": "R1", "quantity": 2, "fitted": "on", **TYPED_RESISTOR, **hidden}
    assert site().post("/p/line/parts/new/", typed).status_code == 302
    part = Part.objects.get()
    assert (part.part_type, part.inputs) == ("", RESISTOR["inputs"])
    assert offer(part).rate == approx(2 * RESISTOR_RATE, rel=1e-4)


def test_a_refusal_stands_beside_its_input_and_keeps_what_was_typed(site, board):
    typed = {"assembly": board.pk, "name": "R1", **TYPED_RESISTOR, "resistor-power": "2 W"}
    form = site().post("/p/line/parts/new/", typed).context["form"]
    assert "overstress" in form.errors["resistor-power"][0]
    assert form["resistor-power"].value() == "2 W"
    assert not Part.objects.exists()


def test_saving_an_untouched_form_changes_nothing(site, records):
    client = site()
    for record in records:
        assert client.post(record.url("edit"), as_opened(client, record.url("edit"))).status_code == 302
        assert fresh(record).version == record.version


def test_edits_to_other_fields_merge_and_edits_to_the_inputs_conflict(write, site, make, board):
    part, client = make(Part, assembly=board, name="R1", **RESISTOR), site()
    opened = as_opened(client, part.url("edit"))
    with write("manager") as change:
        change.update(part, inputs=RESISTOR["inputs"] | {"power": 0.01})
    assert "changed this while" in client.post(part.url("edit"), opened | {"resistor-power": "0.02"}).text
    client.post(part.url("edit"), opened | {"quantity": 5})
    assert (fresh(part).quantity, fresh(part).inputs["power"]) == (5, 0.01)
    assert "Power dissipated" in client.get(part.url("history")).text


def test_a_part_changes_over_to_the_library_and_gives_its_own_stress(site, records):
    shared, own, client = records[2], records[4], site()
    client.post(own.url("edit"), as_opened(client, own.url("edit")) | {"library_part": shared.pk})
    assert offer(own).rate == approx(RESISTOR_RATE, rel=1e-4)
    assert "From the library: 0.05 W" in client.get(own.url("inputs")).text
    client.post(own.url("inputs"), as_opened(client, own.url("inputs")) | {"resistor-quality": "M"})
    assert offer(own).rate == approx(RESISTOR_RATE / 10, rel=1e-4)


def test_retiring_a_part_shows_first_which_verdict_it_would_turn(write, site, records):
    board, own, client = records[1], records[4], site()
    with write() as change:
        hazard = hazard_on(change, board, thr=1e-6)
    typed = {"version": own.version, "reason": "Not needed"}
    held = client.post(own.url("retire"), typed)
    assert [(turn.hazard, turn.after.verdict) for turn in held.context["form"].moved] == [(hazard, "met")]
    assert not fresh(own).retired
    client.post(own.url("retire"), typed | {"confirm": held.context["form"].confirmation})
    assert fresh(hazard).standing.verdict == "met"


def test_suggested_types_are_confirmed_together_but_only_as_they_were_seen(write, site, board):
    with write() as change:
        parts = [change.create(Part, assembly=board, name="F", part_type="fuse", type_confirmed=False) for _ in "ab"]
    seen = [f"{part.pk}:{part.version}" for part in parts]
    with write() as change:
        change.update(parts[1], part_type="motor_general")
    assert "changed meanwhile" in site().post("/p/line/parts/confirm/", {"selected": seen}).text
    site().post("/p/line/parts/confirm/", {"selected": [seen[0], f"{parts[1].pk}:{parts[1].version}"]})
    assert offer(board).rate == approx(0.02e-6 + 6.8e-6)


def test_the_library_of_another_project_is_offered_only_to_its_members(site, users, other_project, project):
    with changing(other_project, users["outsider"]) as change:
        original = change.create(LibraryPart, name="Secret fuse", part_type="fuse")
    url = "/p/line/library-parts/copy/?from=other"
    assert "Secret fuse" not in site().get(url).text
    with changing(other_project, users["outsider"]) as change:
        change.create(Member, user=users["engineer"], role="viewer")
    site().post(url, {"library_parts": [original.pk]})
    assert LibraryPart.objects.of(project).get().name == "Secret fuse"


def test_a_mode_gains_a_hazard_on_its_page(site, records):
    site().post(records[5].url("hazards"), {"text": "Signal clears wrongly"})
    assert HazardOrigin.objects.get().source_id == records[5].pk


def test_bad_ranges_are_explained(site, records):
    client, board = site(), records[1]
    assert "must be above the first" in client.get(board.url("sweeps"), {"low": 80, "high": 20}).text
    assert "is not a time" in client.get(board.get_absolute_url(), {"hours": "long"}).text
    assert "from 1 to 1e12 h" in client.get(board.get_absolute_url(), {"hours": "0"}).text


def test_the_list_names_the_parts_that_do_not_respond_to_temperature(write, site, records):
    with write() as change:
        steady = change.create(Part, assembly=records[1], name="F1", family="fuse")
    rows = site().get(LISTS[1], {"within": records[0].pk, "state": "steady"}).context["table"].rows
    assert [part for part, _cells in rows] == [steady]


def test_queries_do_not_grow_with_the_rows(write, site, records):
    client, counts = site(), []
    for _ in range(2):
        with write() as change:
            for _line in range(6):
                below = change.create(Assembly, name="Module", parent=records[1])
                for assembly in (below, records[1]):
                    mode(change, change.create(Part, assembly=assembly, library_part=records[2]), 1, "safe")
        counts.append([])
        for url in pages_of(records):
            with CaptureQueriesContext(connection) as queries:
                client.get(url)
            counts[-1].append(len(queries))
    assert counts[0] == counts[1]


def test_the_history_names_a_part_type_and_the_inputs_of_a_use(make, write, site, board):
    shared = make(LibraryPart, name="Pull-up", **RESISTOR)
    counted = make(Part, assembly=board, name="S1", part_type="sw_toggle")
    with write() as change:
        change.update(counted, part_type="", family="fuse")
        use = change.create(Part, assembly=board, library_part=shared, inputs={"power": 0.02, "style": "RN"})
    history = site().get(counted.url("history")).text
    assert ("Switches › Toggle" in history, "Fuse" in history, "sw_toggle" in history) == (True, True, False)
    history = site().get(use.url("history")).text
    assert all(text in history for text in ("Power dissipated", "0.02 W", "Style", "RN: Film"))
