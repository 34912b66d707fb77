"""Two people on one sheet, and everything that can come between a keystroke and the database."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from django.contrib.sessions.models import Session
from django.db import connection
from playwright.sync_api import expect

from hazardlog.core.models import AuditEntry
from hazardlog.hazards.models import Action
from hazop import services
from hazop.models import Deviation
from tests.browser import PASSWORD, serious_faults, sign_in
from tests.browser_tests.worksheet import Worksheet

pytestmark = pytest.mark.usefixtures("transactional_db")


@pytest.fixture
def address(write):
    with write() as change:
        study = services.add_study(change, name="Interface")
        for title in ("One", "Two"):
            services.add_deviation(change, study, "Link", "No", title=title)
    return study.get_absolute_url()


@pytest.fixture
def mine(open_page, address):
    return Worksheet(open_page(), address)


@pytest.fixture
def theirs(open_page, address):
    return Worksheet(open_page("manager"), address)


def titles():
    return [row.title for row in Deviation.objects.live()]


def test_two_browsers_edit_one_sheet_conflict_and_resolve(mine, theirs):
    mine.go(2, "title")
    mine.press("F2")
    theirs.press("Control+Shift+Enter")
    theirs.type("late\tNew on top\n")
    theirs.fill(3, "title", "Their words")
    expect(mine.column("title")).to_have_text(["New on top", "One", "Their words"])
    expect(mine.input).to_have_value("Two")
    mine.type(", and mine\n")
    expect(mine.problems).to_contain_text("manager changed this cell")
    expect(mine.problems.locator(".yours")).to_contain_text("Two, and mine")
    expect(mine.problems.locator(".theirs")).to_contain_text("Their words")
    assert titles()[2] == "Their words"
    assert serious_faults(mine.page) == []
    mine.press("F8", "Enter")
    expect(theirs.cell(3, "title")).to_have_text("Two, and mine")

    theirs.go(2, "title")
    theirs.press("F2")
    mine.fill(2, "title", "Agreed")
    mine.saved()
    theirs.type(" more\n")
    theirs.page.click("text=Keep theirs")
    theirs.saved()
    expect(theirs.cell(2, "title")).to_have_text("Agreed")
    assert titles() == ["New on top", "Agreed", "Two, and mine"]


def test_text_for_a_row_that_somebody_removed_is_kept(mine, theirs):
    mine.go(1, "comment")
    theirs.press("Control+Delete")
    expect(mine.page.locator("tr.gone")).to_contain_text("Row removed")
    mine.type("Worth keeping\n")
    expect(mine.problems).to_contain_text("manager removed this row")
    mine.page.reload()
    expect(mine.problems).to_contain_text("Worth keeping")
    mine.page.click("text=Restore the row and save")
    expect(theirs.column("comment")).to_have_text(["Worth keeping", ""])


def test_refused_text_and_an_unfinished_row_outlive_the_page(mine):
    mine.fill(1, "guide_word", "Sideways")
    mine.press("Control+End")
    mine.type("No guide word yet\n")
    expect(mine.problems).to_contain_text("“Sideways” is not one of")
    mine.page.goto("/p/line/")
    mine.page.click("text=A worksheet has unsaved edits")
    expect(mine.cell(1, "guide_word")).to_contain_text("Sideways")
    expect(mine.cell(3, "guide_word")).to_have_text("Needed to save the row")
    mine.fill(1, "guide_word", "rev")
    mine.reaches("unfinished")
    mine.fill(3, "guide_word", "Upwards")
    expect(mine.problems).to_contain_text("No guide word yet")
    mine.fill(3, "guide_word", "late")
    mine.saved()
    found = [(row.guide_word.name, row.comment) for row in Deviation.objects.all()]
    assert found == [("Reverse", ""), ("No", ""), ("Late", "No guide word yet")]


def test_a_cell_that_is_still_open_outlives_a_reload(mine):
    mine.go(1, "actions")
    mine.type("Half a thou")
    mine.page.reload()
    expect(mine.cell(1, "actions")).to_have_text("A01 Half a thou")
    mine.saved()
    assert Action.objects.count() == 1


def test_a_cell_that_is_still_open_outlives_a_crash(mine, open_page, address):
    mine.press("Control+End")
    mine.type("In the empty row")
    stored = mine.page.context.storage_state()
    again = Worksheet(open_page(None, storage_state=stored), address)
    expect(again.cell(3, "comment")).to_contain_text("In the empty row")


def test_a_pause_saves_text_without_leaving_the_cell(mine, theirs):
    mine.go(1, "title")
    mine.type("So far")
    expect(theirs.cell(1, "title")).to_have_text("So far")
    mine.type(", so good\n")
    expect(theirs.cell(1, "title")).to_have_text("So far, so good")


def test_edits_wait_for_the_same_person_to_sign_in_again(mine, address):
    Session.objects.all().delete()
    mine.fill(1, "title", "Typed while signed out")
    mine.reaches("signed-out")
    tab = mine.page.context.new_page()
    sign_in(tab, "manager")
    with mine.page.expect_response(lambda response: response.status == 401):
        pass
    assert titles()[0] == "One"
    Session.objects.all().delete()
    mine.page.click("text=Sign in again")
    mine.page.fill("[name=username]", "engineer")
    mine.page.fill("[name=password]", PASSWORD)
    mine.press("Enter")
    mine.saved()
    assert titles()[0] == "Typed while signed out"
    assert AuditEntry.objects.latest("pk").user == "engineer"


def test_an_edit_whose_answer_was_lost_is_written_once(mine):
    def lose_the_answer(route):
        route.fetch()
        route.abort()

    mine.page.route("**/grid/deviations/", lose_the_answer, times=1)
    mine.fill(1, "actions", "Only once")
    expect(mine.cell(1, "actions")).to_have_text("A01 Only once")
    mine.saved()
    assert Action.objects.count() == 1


def test_two_tabs_send_a_waiting_edit_once(mine, address):
    context = mine.page.context
    context.route(re.compile("/grid/deviations/"), lambda route: route.abort())
    mine.fill(1, "actions", "Only once")
    mine.reaches("offline")
    second = Worksheet(context.new_page(), address)
    expect(second.cell(1, "actions")).to_contain_text("Only once")
    context.unroute_all()
    for tab in (mine, second):
        tab.saved()
        expect(tab.cell(1, "actions")).to_have_text("A01 Only once")
    assert Action.objects.count() == 1


def test_a_browser_that_cannot_store_says_so_and_still_sends(mine):
    mine.page.evaluate("() => { Storage.prototype.setItem = () => { throw new Error('full'); }; }")
    mine.page.context.set_offline(True)
    mine.fill(1, "title", "In memory only")
    mine.reaches("unstored")
    mine.page.context.set_offline(False)
    mine.saved()
    assert titles()[0] == "In memory only"


def test_an_edit_that_fails_on_the_server_does_not_hold_up_the_next(mine):
    mine.page.route(
        "**/grid/deviations/", lambda r: r.fulfill(status=500) if "Bad" in r.request.post_data else r.continue_()
    )
    mine.fill(1, "title", "Bad")
    mine.type("Good\n")
    expect(mine.problems).to_contain_text("Bad")
    expect(mine.cell(2, "title")).to_have_text("Good")
    assert titles() == ["One", "Good"]


class Server:
    """`hazardlog serve` as a process of its own, on the tests' database."""

    def __init__(self, folder):
        database = connection.settings_dict
        lines = ["from tests.settings import *", f"DATABASES['default']['NAME'] = {str(database['NAME'])!r}"]
        (folder / "served.py").write_text("\n".join([*lines, "SECRET_KEY = 'kept over restarts'"]), encoding="utf-8")
        path = os.pathsep.join([str(folder), str(Path(__file__).parents[2])])
        self.environment = os.environ | {"DJANGO_SETTINGS_MODULE": "served", "PYTHONPATH": path}
        self.port = "0"

    def start(self):
        command = [sys.executable, "-m", "django", "serve", "--port", self.port]
        self.process = subprocess.Popen(command, env=self.environment, stdout=subprocess.PIPE, encoding="utf-8")
        found = next(filter(None, (re.search(r"http://127.0.0.1:(\d+)", line) for line in self.process.stdout)))
        self.url, self.port = found[0], found[1]

    def kill(self):
        self.process.kill()
        self.process.communicate()


@pytest.fixture
def server(tmp_path, address):
    server = Server(tmp_path)
    server.start()
    yield server
    server.kill()


def test_edits_typed_while_the_server_is_down_arrive_once_when_it_returns(open_page, server, address):
    sheet = Worksheet(open_page(base_url=server.url), address)
    server.kill()
    sheet.fill(1, "title", "Typed in the dark")
    sheet.press("Control+End", "Home")
    sheet.type("\tlate\tA whole row\tNoise\t\t\tAsk @manager")
    sheet.press("Alt+H")
    sheet.reaches("offline")
    expect(sheet.cell(1, "title").locator(".flag")).to_be_visible()
    assert titles() == ["One", "Two"]
    server.start()
    sheet.saved()
    assert titles() == ["Typed in the dark", "Two", "A whole row"]
    assert [row.version for row in Deviation.objects.all()] == [2, 1, 2]
    expect(sheet.cell(3, "hazards")).to_have_text("HZ01 A whole row")
    assert Action.objects.count() == 1
