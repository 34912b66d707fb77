"""The grid's server side, on a HAZOP worksheet."""

from uuid import uuid4

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from hazardlog.core.changes import changing
from hazardlog.core.grid import sheet
from hazardlog.core.models import AuditEntry, ExtraField
from hazardlog.hazards.models import Action, Cause, Measure
from hazop.grids import WorksheetGrid
from hazop.models import Deviation, Element
from hazop.services import add_deviation, add_study, make_hazard
from tests.grid import Scribe


@pytest.fixture
def study(write):
    with write() as change:
        return add_study(change, name="Interface")


@pytest.fixture
def scribe(site, study):
    return Scribe(site(), "engineer", study, "deviation")


@pytest.fixture
def other(site, study):
    return Scribe(site("manager"), "manager", study, "deviation")


@pytest.fixture
def row(scribe):
    return scribe.add(element="Link", guide_word="no")


def test_a_resent_edit_is_written_once_even_after_a_later_one(scribe, other, row):
    edit = {"id": str(uuid4()), "op": "set", "row": row, "column": "actions", "text": "Ask the supplier"}
    assert scribe.post(edit) == [{"outcome": "saved"}]
    other.type(row, "actions", "A01 Ask the maker")
    assert scribe.post(edit) == [{"outcome": "saved"}]
    assert [action.title for action in Action.objects.all()] == ["Ask the maker"]


def test_the_same_cell_conflicts_and_other_cells_merge(scribe, other, row):
    other.type(row, "title", "Theirs")
    assert scribe.attempt(row, "title", "Mine", was="") == {"outcome": "conflict", "by": "manager"}
    assert scribe.type(row, "comment", "Mine", was="") == "Mine"
    assert scribe.value(row, "title") == "Theirs"


def test_an_edit_may_follow_ones_own_before_the_server_has_spelt_it(scribe, row):
    cell = {"op": "set", "row": row, "column": "guide_word"}
    results = scribe.post(cell | {"was": "No", "text": " late "}, cell | {"was": " late ", "text": "early"})
    assert results == [{"outcome": "saved"}] * 2
    assert scribe.value(row, "guide_word") == "Early"


@pytest.mark.parametrize(
    ("column", "text", "said"),
    [
        ("guide_word", "Sideways", "“Sideways” is not one of: No, More"),
        ("element", "", "cannot be blank"),
        ("title", "a\x00b", "null or broken"),
        ("causes", "\ud800", "null or broken"),
        ("actions", "Check @me 2026-02-30", "invalid date"),
        ("actions", "Check @me 01/02/2026", "YYYY-MM-DD"),
        ("vanished", "text", "no longer has this column"),
    ],
)
def test_a_refusal_says_why_and_holds_up_only_its_own_cell(scribe, row, column, text, said):
    cell = {"op": "set", "row": row, "column": column, "was": scribe.value(row, column)}
    refused, later, beside = scribe.post(
        cell | {"text": text}, cell | {"was": text, "text": "x"}, cell | {"column": "comment", "was": "", "text": "x"}
    )
    assert refused["outcome"] == "refused" and said in refused["message"]
    assert (later, beside) == (None, {"outcome": "saved"})


def test_a_refused_row_leaves_no_new_element_behind(scribe):
    assert scribe.do("add", uuid4(), cells={"element": "New", "guide_word": "?"})["outcome"] == "refused"
    assert not Element.objects.exists()


def test_a_removed_row_refuses_edits_and_comes_back_with_its_lists(scribe, other, row):
    scribe.type(row, "causes", "Noise")
    other.poll()
    assert other.do("remove", row) == {"outcome": "saved"}
    assert scribe.attempt(row, "title", "Late text", was="") == {"outcome": "gone", "by": "manager"}
    assert scribe.do("restore", row) == {"outcome": "saved"}
    assert scribe.value(row, "causes") == "C01 Noise"


def test_a_row_is_not_removed_over_an_unseen_edit(scribe, other, row):
    other.type(row, "causes", "Important")
    assert scribe.do("remove", row)["outcome"] == "refused"
    assert scribe.do("remove", row) == {"outcome": "saved"}


def test_rows_keep_their_order_however_often_one_gap_is_halved(scribe, row):
    last = scribe.add(row, element="Link", guide_word="No")
    between = [scribe.add(row, element="Link", guide_word="No") for _ in range(30)]
    assert scribe.do("move", last, after=None) == {"outcome": "saved"}
    assert [found["id"] for found in scribe.rows()] == [last, row, *reversed(between)]


def test_pages_of_rows_miss_none_that_share_a_position(scribe, study, write):
    with write() as change:
        made = {add_deviation(change, study, "Link", "No", position=1 + n // 3).pk for n in range(7)}
    grid, found, after = WorksheetGrid(study), [], None
    while True:
        page = grid.page(after, size=2)
        found += [one["id"] for one in page["rows"]]
        after = page["rows"][-1]["position"], found[-1]
        if not page["more"]:
            break
    assert sorted(found) == sorted(made)


def test_lines_are_items_and_commas_are_not(scribe, row):
    assert scribe.type(row, "causes", "Heat, dust and damp\n\n  Noise ") == "C01 Heat, dust and damp\nC02 Noise"


@pytest.mark.parametrize("text", ["C01 Noise", "c01", "NOISE"])
def test_an_existing_record_is_linked_not_copied(scribe, row, make, text):
    make(Cause, title="Noise")
    assert scribe.type(row, "causes", text) == "C01 Noise"
    assert Cause.objects.count() == 1


@pytest.mark.parametrize(
    ("text", "renames", "here", "elsewhere"),
    [
        ("C01 Crosstalk", True, "C01 Crosstalk", "C01 Crosstalk"),
        ("Crosstalk", True, "C02 Crosstalk", "C01 Noise"),
        ("C01 Crosstalk", False, "C02 Crosstalk", "C01 Noise"),
        ("C01 Noise\nC01 capacitor leaks", True, "C01 Noise\nC02 C01 capacitor leaks", "C01 Noise"),
    ],
)
def test_only_typing_behind_its_reference_rewords_a_shared_record(scribe, row, text, renames, here, elsewhere):
    second = scribe.add(row, element="Link", guide_word="Late")
    for one in (row, second):
        scribe.type(one, "causes", "Noise")
    assert scribe.type(row, "causes", text, renames=renames) == here
    assert scribe.value(second, "causes") == elsewhere


def test_two_peoples_lines_merge_but_two_rewordings_conflict(scribe, other, row):
    other.type(row, "causes", "Noise")
    assert scribe.type(row, "causes", "Heat", was="") == "C01 Noise\nC02 Heat"
    other.type(row, "causes", "C01 Hum\nC02 Heat")
    assert scribe.attempt(row, "causes", "C01 Buzz\nC02 Heat", was="C01 Noise\nC02 Heat")["outcome"] == "conflict"


def test_a_slip_is_retired_with_its_line_and_a_prepared_record_is_not(scribe, row, make):
    make(Cause, title="Prepared")
    typed = scribe.type(row, "causes", "Prepared\nSlpi")
    scribe.type(row, "causes", "")
    assert [cause.title for cause in Cause.objects.live()] == ["Prepared"]
    second = scribe.add(row, element="Link", guide_word="Late")
    assert scribe.type(second, "causes", typed) == typed
    assert scribe.value(row, "causes") == ""


def test_a_record_that_was_retired_on_purpose_is_not_brought_back_by_a_paste(scribe, row, make, write):
    cause = make(Cause, title="Designed out")
    with write(reason="No longer possible") as change:
        change.retire(cause)
    assert "is retired" in scribe.attempt(row, "causes", "C01 Designed out")["message"]


def test_a_measures_type_is_read_from_its_line_and_never_changed_by_accident(scribe, row):
    assert scribe.type(row, "safeguards", "d:Encode the data") == "M01 D: Encode the data"
    assert Measure.objects.values_list("type", "title").get() == ("D", "Encode the data")
    second = scribe.add(row, element="Link", guide_word="Late")
    assert "M01 D: Encode the data" in scribe.attempt(second, "safeguards", "P: Encode the data")["message"]
    assert scribe.type(row, "safeguards", "M01 E: Encode the data") == "M01 E: Encode the data"


@pytest.mark.parametrize(
    ("text", "title", "owner", "due"),
    [
        ("Check it @Signalling team 2026-03-31", "Check it", "Signalling team", "2026-03-31"),
        ("Check it @2026-03-31", "Check it", "", "2026-03-31"),
        ("Check it @engineer", "Check it", "engineer", "None"),
        ("Write to lab@example.org about 2026-03-31", "Write to lab@example.org about 2026-03-31", "", "None"),
        ("Test 5 V @ 2 A", "Test 5 V @ 2 A", "", "None"),
    ],
)
def test_an_action_takes_its_owner_and_date_from_its_line(scribe, row, text, title, owner, due):
    assert scribe.type(row, "actions", text) == f"A01 {text}"
    action = Action.objects.get()
    assert (action.title, action.owner, str(action.due), str(action.subject_id)) == (title, owner, due, row)


def test_the_feed_brings_just_the_rows_that_show_something_changed(scribe, other, row, write):
    second = scribe.add(row, element="Link", guide_word="Late")
    scribe.type(row, "causes", "Noise")
    other.poll()
    scribe.type(second, "causes", "Noise")
    assert [found["id"] for found in other.poll()["rows"]] == [second]
    with write() as change:
        change.update(Cause.objects.get(), title="Hum")
    assert [found["cells"]["causes"]["value"] for found in other.poll()["rows"]] == ["C01 Hum"] * 2
    scribe.poll()
    scribe.do("remove", second)
    assert other.poll()["gone"] == [second]
    assert other.poll() == {"seq": other.seq}


def test_a_flood_of_changes_asks_for_a_redraw(scribe, other, row, monkeypatch):
    monkeypatch.setattr(sheet, "MOST_CHANGES", 1)
    scribe.type(row, "causes", "One\nTwo")
    assert other.poll()["redraw"]


def test_a_projects_own_fields_become_columns(scribe, row, make):
    make(ExtraField, applies_to="deviation", name="Cost", type="number")
    make(ExtraField, applies_to="deviation", name="Site", type="choice", options="North\nSouth")
    assert [column["label"] for column in scribe.poll()["columns"]][-2:] == ["Cost", "Site"]
    scribe.type(row, "extra.cost", "1,5")
    scribe.type(row, "extra.site", "north")
    assert Deviation.objects.get().extra == {"cost": 1.5, "site": "North"}
    assert scribe.attempt(row, "extra.cost", "much")["outcome"] == "refused"


@pytest.mark.parametrize("name", ["viewer", "assessor"])
def test_readers_follow_the_sheet_but_cannot_write(site, study, row, name):
    reader = Scribe(site(name), name, study, "deviation")
    assert "Your role" in reader.attempt(row, "title", "x")["message"]
    assert b'data-command="remove"' not in site(name).get(study.get_absolute_url()).content


def test_outsiders_other_sheets_and_other_peoples_edits_are_kept_out(site, scribe, users, other_project):
    with changing(other_project, users["outsider"]) as change:
        foreign = add_deviation(change, add_study(change, name="Theirs"), "Link", "No")
    length = AuditEntry.objects.count()
    assert site("outsider").get(scribe.url).status_code == 404
    assert scribe.attempt(foreign.pk, "title", "x", was="")["outcome"] == "refused"
    assert scribe.do("add", foreign.pk, cells={"element": "Link", "guide_word": "No"})["outcome"] == "refused"
    body = {"user": "engineer", "since": 0, "edits": []}
    assert site("manager").post(scribe.url, body, content_type="application/json").status_code == 401
    assert AuditEntry.objects.count() == length


@pytest.mark.parametrize("body", ["{", "[]", '{"user": "engineer", "since": 0, "edits": [{"op": "burn"}]}'])
def test_a_malformed_request_is_a_400(scribe, body):
    assert scribe.client.post(scribe.url, body, content_type="application/json").status_code == 400


def test_query_counts_do_not_grow_with_rows(scribe, study, write, row):
    def counts(text):
        steps = [
            lambda: scribe.client.get(study.get_absolute_url()),
            lambda: scribe.client.get(study.url("coverage")),
            lambda: scribe.type(row, "title", text),
            scribe.poll,
        ]
        scribe.poll()
        found = []
        for step in steps:
            with CaptureQueriesContext(connection) as queries:
                step()
            found.append(len(queries))
        return found

    few = counts("First")
    with write() as change:
        for n in range(8):
            make_hazard(change, add_deviation(change, study, f"E{n}", "No", title="T", causes=[f"Cause {n}"]))
    assert counts("Second") == few
    assert few[-1] <= 5
