"""One scribe at the keyboard."""

import random
from uuid import uuid4

import pytest
from playwright.sync_api import expect

from fixtures.examples.ctc_ei.hazop import HAZOP
from hazardlog.hazards.models import Cause, Hazard, Measure, PhaSheet
from hazop import services
from hazop.models import Deviation, Element
from tests.browser import serious_faults
from tests.browser_tests.worksheet import Worksheet

pytestmark = pytest.mark.usefixtures("transactional_db")


@pytest.fixture
def study(write):
    with write() as change:
        return services.add_study(change, name="Interface", hazard_prefix="HIA")


@pytest.fixture
def sheet(open_page, study, write):
    with write() as change:
        for title in ("One", "Two", "Three"):
            services.add_deviation(change, study, "Link", "No", title=title, causes=["Noise"])
    return Worksheet(open_page(), study.get_absolute_url())


def titles():
    return [row.title for row in Deviation.objects.live()]


def test_the_examples_hazop_is_recorded_by_keyboard_alone(open_page, study):
    sheet = Worksheet(open_page(), study.get_absolute_url())
    expected = [(element, *row) for (element, _intent), rows in HAZOP.items() for row in rows]
    above = None
    for element, word, title, cause, consequence, (kind, safeguard) in expected:
        sheet.type(f"{element if element != above else ''}\t{word[:3].lower() if word != 'No' else word}\t{title}\t")
        sheet.type(f"{cause}\t{consequence}\t{kind}: {safeguard}")
        sheet.press("Alt+H", "Enter")
        above = element
    sheet.saved()
    assert [
        (
            *(line.deviation.element.name, line.deviation.guide_word.name, line.deviation.title),
            *(line.causes[0].title, line.consequences[0].title, (line.safeguards[0].type, line.safeguards[0].title)),
        )
        for line in services.worksheet(study)
    ] == expected
    assert [(h.ref, h.title) for h in Hazard.objects.all()] == [(f"HIA{n:02}", r[2]) for n, r in enumerate(expected, 1)]
    assert Measure.objects.count() == len({row[-1] for row in expected})
    expect(sheet.page.locator("#hazop-coverage")).to_have_text("Considered: 16 of 44")
    assert serious_faults(sheet.page) == []


def test_a_pha_row_shows_its_class_as_it_is_typed(open_page, make):
    sheet = Worksheet(open_page(), make(PhaSheet, name="Interface").get_absolute_url())
    sheet.type("Wrong <b>mode</b>\tTrains\tb\tocc\tD: Encode")
    sheet.press("Alt+Enter")
    sheet.type("P: Procedure\tc\t4\n")
    sheet.saved()
    for column, text in {"ref": "PHA01", "title": "Wrong <b>mode</b>", "class": "II", "residual_class": "III"}.items():
        expect(sheet.cell(1, column)).to_have_text(text)
    assert [measure.type for measure in Measure.objects.all()] == ["D", "P"]
    sheet.press("Tab", "Tab", "F2")
    assert serious_faults(sheet.page) == []


def test_rows_are_added_duplicated_moved_and_removed_and_all_of_it_undone(sheet):
    sheet.go(1, "title")
    sheet.press("Control+D")
    sheet.type("Copy")
    sheet.press("Alt+ArrowDown", "Control+Enter")
    sheet.type("late\tNew\t")
    sheet.press("Control+Home", "Control+Delete")
    sheet.saved()
    assert titles() == ["Two", "Copy", "New", "Three"]
    expect(sheet.column("title")).to_have_text(titles())
    assert Cause.objects.count() == 1
    sheet.press(*["Control+Z"] * 5)
    sheet.saved()
    assert titles() == ["One", "Copy", "Two", "Three"]
    sheet.press("Control+Z", "Control+Z")
    sheet.saved()
    assert titles() == ["One", "Two", "Three"]
    sheet.press(*["Control+Y"] * 7)
    sheet.saved()
    assert titles() == ["Two", "Copy", "New", "Three"]
    expect(sheet.column("title")).to_have_text(titles())


@pytest.mark.parametrize("seed", [1, 2])
def test_random_work_on_a_failing_connection_ends_as_a_plain_list_would(sheet, seed):
    chance = random.Random(seed)
    states, at = [["One", "Two", "Three"]], 0
    for step in range(60):
        rows, action = list(states[at]), chance.choice(["type", "copy", "copy", "up", "down", "remove", "undo", "redo"])
        if step % 6 == 0:
            sheet.page.context.set_offline(chance.random() < 0.5)
        if action in ("undo", "redo"):
            sheet.press("Control+Z" if action == "undo" else "Control+Y")
            at = max(0, at - 1) if action == "undo" else min(len(states) - 1, at + 1)
            continue
        n = chance.randrange(len(rows))
        other = n + {"up": -1, "down": 1}.get(action, 0)
        if not 0 <= other < len(rows) or (action == "remove" and len(rows) == 1):
            continue
        sheet.go(n + 1, "title")
        if action == "type":
            rows[n] = f"Step {step}"
            sheet.type(f"{rows[n]}\n")
        else:
            keys = {"copy": "Control+D", "remove": "Control+Delete", "up": "Alt+ArrowUp", "down": "Alt+ArrowDown"}
            sheet.press(keys[action])
            rows[n], rows[other] = rows[other], rows[n]
            rows[n : n + 1] = [rows[n]] * {"copy": 2, "remove": 0}.get(action, 1)
        states, at = [*states[: at + 1], rows], at + 1
    sheet.page.context.set_offline(False)
    sheet.saved()
    assert titles() == states[at]
    expect(sheet.column("title")).to_have_text(states[at])


def test_a_block_from_excel_is_pasted_copied_and_undone_whole(sheet):
    sheet.press("Control+End", "Home")
    sheet.paste('Mode\tLate\t"Says ""stop"",\r\nlate"\t"Heat\nNoise"\r\n\tmore\t=1+1\t\r\n')
    sheet.saved()
    assert titles()[3:] == ['Says "stop",\nlate', "=1+1"]
    sheet.press("Shift+ArrowDown", *["Shift+ArrowRight"] * 3)
    assert sheet.copy() == 'Mode\tLate\t"Says ""stop"",\nlate"\t"C02 Heat\nC01 Noise"\nMode\tMore\t =1+1\t'
    sheet.press("End")
    sheet.paste("fits\tdoes not")
    expect(sheet.page.locator(".grid-hint")).to_contain_text("Nothing was pasted")
    sheet.press("Control+Z")
    sheet.saved()
    assert titles() == ["One", "Two", "Three"]


def test_a_suggestion_links_and_a_rewording_is_announced(sheet):
    sheet.press("Control+End", "Home")
    sheet.type("\tlate\tSlow\tnoi")
    expect(sheet.page.get_by_role("option")).to_have_text(["C01 Noise"])
    sheet.press("ArrowDown", "Tab")
    sheet.saved()
    expect(sheet.cell(4, "causes")).to_have_text("C01 Noise")
    for number, keys in ((4, ["ArrowDown", "Enter"]), (3, ["Enter"])):
        sheet.go(number, "causes")
        sheet.press("F2")
        sheet.type(f" {number}")
        expect(sheet.page.locator(".grid-suggestions")).to_contain_text("This rewords C01 everywhere")
        sheet.press(*keys)
    expect(sheet.column("causes")).to_have_text(["C01 Noise 3"] * 3 + ["C02 Noise 4"])


def test_escape_gives_up_an_edit_and_undo_brings_it_back(sheet):
    sheet.go(1, "title")
    sheet.type("Second thoughts")
    sheet.press("Escape")
    expect(sheet.cell(1, "title")).to_have_text("One")
    sheet.press("Control+Z")
    sheet.saved()
    assert titles()[0] == "Second thoughts"
    sheet.press("Escape", "Tab")
    expect(sheet.input).not_to_be_focused()


def test_korean_composes_from_the_first_key_and_through_a_redraw(sheet, write):
    keyboard = sheet.page.context.new_cdp_session(sheet.page)

    def compose(*steps):
        for text in steps:
            keyboard.send("Input.imeSetComposition", {"text": text, "selectionStart": 1, "selectionEnd": 1})

    sheet.go(1, "title")
    compose("ㅇ", "여", "열")
    with write("manager") as change:
        change.update(Deviation.objects.first(), comment="Meanwhile")
    expect(sheet.cell(1, "comment")).to_have_text("Meanwhile")
    keyboard.send("Input.insertText", {"text": "열"})
    compose("ㅊ", "차")
    keyboard.send("Input.dispatchKeyEvent", {"type": "rawKeyDown", "key": "Enter", "windowsVirtualKeyCode": 229})
    expect(sheet.input).to_have_attribute("aria-label", "Row 1, Deviation")
    keyboard.send("Input.insertText", {"text": "차"})
    sheet.press("Tab")
    compose("ㅂ", "비")
    sheet.go(2, "title")
    sheet.saved()
    assert titles() == ["열차", "Two", "Three"]
    expect(sheet.cell(1, "causes").locator(".item")).to_have_text(["C01 Noise", "C02 비"])


def test_next_unconsidered_leads_through_the_guide_words(sheet, study):
    sheet.press("Alt+N")
    sheet.type("-")
    sheet.press("Alt+N")
    sheet.type("Too few\tDrift")
    sheet.press("Alt+L")
    sheet.type("Wear\t\tS: Guard\n")
    sheet.saved()
    expect(sheet.column("guide_word")).to_have_text(["No", "No", "No", "More", "Less", "Less"])
    expect(sheet.cell(4, "title")).to_have_text("Nothing credible")
    first, further = services.worksheet(study)[-2:]
    assert (further.deviation.continues, further.safeguards[0].title, first.safeguards) == (
        first.deviation,
        "Guard",
        [],
    )
    sheet.page.click(".sheet-tabs >> text=Coverage")
    assert serious_faults(sheet.page) == []
    sheet.page.locator("td >> text=Not considered").last.click()
    sheet = Worksheet(sheet.page)
    expect(sheet.input).to_have_attribute("aria-label", "Row 7, Deviation")
    expect(sheet.cell(7, "guide_word")).to_have_text("After")


def test_elements_and_guide_words_are_edited_in_grids_too(open_page, study):
    page = open_page()
    sheet = Worksheet(page, study.url("guide-words"))
    sheet.press("Control+End", "Home")
    sheet.type("Where else\tIn another place\n")
    sheet.saved()
    sheet = Worksheet(page, study.url("elements"))
    sheet.type("Pump\tMoves water\tP-1\tB\tiec\n")
    sheet.saved()
    assert Element.objects.values_list("design_intent", "drawing_revision").get() == ("Moves water", "B")
    assert services.coverage(study).unconsidered[-1].guide_word.name == "Where else"


def test_a_long_sheet_draws_few_rows_and_finds_any(open_page, sheet, study):
    first = Deviation.objects.first()
    same = {"project": study.project, "study": study, "element": first.element, "guide_word": first.guide_word}
    Deviation.objects.bulk_create(
        Deviation(id=uuid4(), title=f"Row {n}." + " More words" * (n % 7), position=n, **same) for n in range(4, 1001)
    )
    sheet = Worksheet(open_page("viewer"), study.get_absolute_url())
    sheet.press("Control+End")
    expect(sheet.cell(1000, "title")).to_be_in_viewport(ratio=0.9)
    sheet.press("Control+F")
    sheet.type("row 512.\n")
    expect(sheet.cell(512, "title")).to_be_in_viewport(ratio=0.9)
    assert sheet.column("title").count() < 60
    sheet.press("Escape", "x", "Delete")
    expect(sheet.cell(512, "title")).to_contain_text("Row 512.")
    sheet.reaches("live")
