import pytest
from playwright.sync_api import expect

from fta.trees.models import BasicEvent, FaultTree
from hazardlog.hazards.models import Accident
from tests.browser import serious_faults
from tests.fta.trees.editor.plant import plant, shape  # noqa: F401

pytestmark = pytest.mark.usefixtures("transactional_db")


class Editor:
    def __init__(self, page, tree):
        self.page, self.status, self.panel = page, page.locator("[data-status]"), page.locator("[data-panel]")
        self.question = page.locator("[data-confirm][open]")
        page.goto(tree.get_absolute_url())
        expect(page.locator(".place").first).to_be_attached()
        page.click("[data-do=maximise]")
        self.settle()

    def settle(self):
        expect(self.page.locator("#editor")).to_have_attribute("aria-busy", "false")

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
            self.settle()

    def node(self, ref):
        return self.page.locator(f'.place[aria-label^="{ref},"]').first

    def choose(self, ref):
        self.node(ref).locator(".box").click(position={"x": 70, "y": 3})
        expect(self.panel.locator("h3 a")).to_have_text(ref)
        expect(self.panel).not_to_have_attribute("inert", "")

    def field(self, name):
        return self.panel.locator(f"[name={name}]")

    def save(self):
        self.panel.get_by_role("button", name="Save", exact=True).click()
        self.settle()

    def confirm(self):
        expect(self.question).to_be_visible()
        self.press("Control+Enter")

    def drag(self, ref, onto, across=0.5, turns=False):
        start, end = (self.node(name).locator(".box").bounding_box() for name in (ref, onto))
        self.page.mouse.move(start["x"] + 20, start["y"] + 20)
        self.page.mouse.down()
        self.page.mouse.move(end["x"] + end["width"] * across, end["y"] + 30, steps=4)
        self.page.mouse.up()
        self.confirm() if turns else self.settle()


@pytest.fixture
def example(request):
    return request.getfixturevalue("plant")


def test_a_tree_is_built_and_reshaped_by_keyboard(open_page, make):
    tree = make(FaultTree, title="Top")
    editor = Editor(open_page(), tree)
    keyboard = editor.page.keyboard
    # Typed at once, before the form has come.
    keyboard.type("gRedundant pair")
    expect(editor.field("title")).to_have_value("Redundant pair")
    editor.field("type").select_option("and")
    editor.field("independence").fill("Separate supplies")
    editor.press("Control+Enter", "e")
    for title, key in (("채널 A 고장", "Shift+Enter"), ("Channel B", "Enter")):
        keyboard.insert_text(title)
        editor.field("rate").fill("1000 FIT")
        editor.field("title").focus()
        editor.press(key)
    assert shape(tree) == "G01(G02(BE01 BE02))"
    # 2λq / (1 + q), where q = 1 − exp(−λt), has a mean of 8.684e-9 /h over 8760 h.
    expect(editor.node("G01")).to_contain_text("8.684e-9 /h")
    expect(editor.page.locator("#tree-status")).to_contain_text("8.684e-9 /h")
    editor.press("Shift+ArrowLeft")
    assert shape(tree) == "G01(G02(BE02 BE01))"
    editor.press("Control+x", "Home", "Control+v")
    assert shape(tree) == "G01(G02(BE01) BE02)"
    editor.press("ArrowLeft", "r")
    keyboard.type("channel b")
    editor.press("Enter")
    assert shape(tree) == "G01(G02(BE01 BE02) BE02)"
    expect(editor.node("BE02")).to_contain_text("×2")
    editor.press("ArrowLeft", "Delete")
    assert shape(tree) == "G01(G02(BE02) BE02)"
    editor = Editor(editor.page, tree)
    editor.press(*["Control+z"] * 4)
    assert shape(tree) == "G01(G02(BE01 BE02))"
    editor.press("Control+y")
    assert shape(tree) == "G01(G02(BE02 BE01))"
    assert serious_faults(editor.page) == []


def test_the_mouse_moves_reuses_and_turns_a_verdict(open_page, example):
    editor = Editor(open_page(), example.tree)
    page = editor.page
    editor.drag("CPU", "BOTH", turns=True)
    assert shape(example.tree) == "TOP(BOTH(A B CPU))"
    editor.drag("CPU", "BOTH", across=0.05, turns=True)
    assert shape(example.tree) == "TOP(CPU BOTH(A B))"
    editor.drag("BOTH", "A")
    expect(editor.status).to_contain_text("cycle")
    page.keyboard.down("Control")
    editor.drag("A", "TOP")
    page.keyboard.up("Control")
    assert shape(example.tree) == "TOP(CPU BOTH(A B) A)"
    page.click("[data-do=undo]")
    editor.settle()
    editor.choose("CPU")
    editor.field("coverage").fill("99 %")
    page.keyboard.press("Enter")
    expect(editor.question).to_contain_text("2.868e-8 /h")
    assert serious_faults(page) == []
    page.keyboard.press("Enter")
    editor.press("Escape")
    expect(editor.panel.locator("[data-failure]")).to_contain_text("Not saved")
    assert BasicEvent.objects.get(ref="CPU").coverage is None
    page.keyboard.press("Enter")
    editor.confirm()
    expect(editor.status).to_contain_text("from “Not met” to “Met”")
    for place in ("[data-verdicts]", "#hazards"):
        expect(page.locator(place)).to_contain_text("2.868e-8 /h")
    editor.node("B").click(button="right")
    page.get_by_role("menuitem", name="Take out and retire").click()
    editor.question.get_by_role("button", name="Confirm and save").click()
    editor.settle()
    assert BasicEvent.objects.get(ref="B").retired


def test_what_is_typed_survives_refusals_other_choices_and_a_lost_answer(open_page, example, write):
    editor = Editor(open_page(), example.tree)
    page = editor.page
    editor.choose("A")
    editor.field("rate").fill("often")
    editor.save()
    expect(editor.panel.locator(".invalid .errorlist")).to_contain_text("often")
    editor.choose("B")
    expect(page.locator("[data-unsaved]")).to_have_text("Not saved yet: A")
    editor.choose("A")
    expect(editor.field("rate")).to_have_value("often")
    with write("manager") as change:
        change.update(example.a, rate=7e-6)
    editor.field("rate").fill("3e-6")
    editor.save()
    expect(editor.panel.locator(".invalid")).to_contain_text("manager changed this")
    editor.save()
    assert BasicEvent.objects.get(ref="A").rate == 3e-6

    def lose_the_answer(route):
        route.fetch()
        route.abort()

    editor.press("e")
    editor.field("title").fill("Once only")
    editor.field("rate").fill("1e-6")
    page.route("**/editor/panel/**", lose_the_answer, times=1)
    editor.save()
    expect(editor.panel.locator("[data-failure]")).to_contain_text("cannot be reached")
    expect(editor.field("title")).to_have_value("Once only")
    editor.save()
    assert shape(example.tree) == "TOP(CPU BOTH(A B BE01))"
    expect(page.locator("[data-unsaved]")).to_be_hidden()


def test_an_assessor_folds_finds_lights_and_downloads_but_changes_nothing(open_page, example):
    editor = Editor(open_page("assessor"), example.tree)
    page = editor.page
    editor.choose("BOTH")
    editor.press("Delete", "e", "Space")
    expect(page.locator(".place")).to_have_count(3)
    with page.expect_download() as download:
        page.click("text=Download SVG")
    assert download.value.path().read_text(encoding="utf-8").count('class="box"') == 3
    page.fill("[data-search]", "b fails")
    editor.press("Enter")
    expect(editor.node("B")).to_have_attribute("aria-selected", "true")
    page.select_option("[data-cut-sets]", index=2)
    expect(page.locator(".place.lit")).to_have_count(4)
    before = editor.node("TOP").bounding_box()["width"]
    page.click("[data-do=zoom-in]")
    editor.settle()
    assert editor.node("TOP").bounding_box()["width"] == pytest.approx(before * 1.3, rel=0.02)
    page.goto(example.tree.get_absolute_url() + "?cut_set=CPU#editor")
    expect(page.locator(".place.lit")).to_have_count(2)
    assert shape(example.tree) == "TOP(CPU BOTH(A B))"
    assert serious_faults(page) == []


def test_an_event_tree_is_built_from_the_hazards_page(open_page, example, make):
    make(Accident, title="Collision")
    page = open_page()
    page.goto(example.hazard.get_absolute_url())
    page.click("text=Start an event tree")
    page.fill("[name=frequency]", "1e-4")
    page.get_by_role("button", name="Save", exact=True).click()
    page.click("text=Add a barrier")
    for title, probability, button in (("Lights", "0.1", "Save and add another"), ("Driver", "0.3", "Save")):
        page.fill("[name=title]", title)
        page.fill("[name=probability]", probability)
        with page.expect_navigation():
            page.get_by_role("button", name=button, exact=True).click()
    page.get_by_label("Outcome of S3").select_option(label="ACC01 Collision")
    page.click("text=Save the outcomes")
    expect(page.locator("#outcomes")).to_contain_text("3.000e-6 /h")
    assert serious_faults(page) == []
    page.get_by_role("link", name="Ask BAR02 on the way to S1").click()
    page.select_option("[name=if_works]", label="ACC01 Collision")
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.locator("#outcomes")).to_contain_text("6.600e-5 /h")
    page.get_by_role("link", name="Stop asking BAR02 on the way to S1").click()
    page.get_by_role("button", name="Save", exact=True).click()
    for frequency in ("6.600e-5 /h", "3.000e-6 /h"):
        page.get_by_role("link", name="Undo").click()
        assert serious_faults(page) == []
        page.click("text=Go back to this state")
        expect(page.locator("#outcomes")).to_contain_text(frequency)
    page.click("#outcomes >> text=Collision")
    expect(page.locator("#frequency tfoot")).to_contain_text("3.000e-6 /h")
