"""Steps that every browser test takes."""


def press(page, name):
    """Press a button that leads to another page."""
    with page.expect_navigation():
        page.get_by_role("button", name=name, exact=True).click()


def follow(page, *names):
    """Follow these links, one after another."""
    for name in names:
        with page.expect_navigation():
            page.get_by_role("link", name=name, exact=True).first.click()


def press_by_key(page, name):
    """Press a button as a keyboard does, without waiting for another page."""
    page.get_by_role("button", name=name, exact=True).press("Enter")
