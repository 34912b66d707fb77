"""A worksheet in the browser, driven by its keys."""

from playwright.sync_api import expect


class Worksheet:
    def __init__(self, page, address=None):
        self.page = page
        if address:
            page.goto(address)
        self.root, self.input = page.locator(".worksheet"), page.locator(".grid-input")
        self.problems = page.locator(".grid-problems li")
        expect(self.root).to_have_attribute("data-complete", "")

    def cell(self, number, column):
        return self.page.locator(f".grid tbody tr:has(> th:text-is('{number}'), > th > a:text-is('{number}'))").locator(
            f"[data-column='{column}']"
        )

    def column(self, column):
        return self.page.locator(f".grid tr:not(.blank) td[data-column='{column}']")

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)

    def type(self, text):
        """A tab or a line break in the text is that key. Words go in whole, after one real keystroke."""
        for piece in filter(None, text.replace("\t", "\0Tab\0").replace("\n", "\0Enter\0").split("\0")):
            if piece in ("Tab", "Enter"):
                self.press(piece)
            else:
                self.page.keyboard.type(piece[0])
                self.page.keyboard.insert_text(piece[1:])

    def fill(self, number, column, text):
        self.go(number, column)
        self.type(f"{text}\n")

    def go(self, number, column):
        self.cell(number, column).click(position={"x": 3, "y": 3})

    def filter(self, text):
        self.press("Control+Shift+L")
        self.page.keyboard.insert_text(text)
        self.press("Enter")

    def shows(self, *numbers):
        expect(self.page.locator(".grid tbody tr:not(.blank) > th")).to_have_text(list(map(str, numbers)))

    def reaches(self, state):
        expect(self.root).to_have_attribute("data-state", state)

    def saved(self):
        self.reaches("saved")

    def paste(self, text):
        self.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
        self.page.evaluate("text => navigator.clipboard.writeText(text)", text)
        self.press("Control+V")

    def copy(self):
        self.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
        self.press("Control+C")
        return self.page.evaluate("navigator.clipboard.readText()").replace("\r\n", "\n")
