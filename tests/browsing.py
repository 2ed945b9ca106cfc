"""What a user does on the page, for tests in a real browser."""

from playwright.sync_api import expect


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def choose(page, label, option):
    page.get_by_label(label, exact=True).click()
    page.get_by_role("option", name=option).first.click()
    expect(page.get_by_role("listbox")).to_have_count(0)


def tab(page, name):
    page.get_by_role("tab", name=name, exact=True).click()


def confirmed(page, change):
    expect(page.locator(".changes")).to_contain_text(change)
    expect(page.get_by_text("Confirmed by simulation.", exact=True)).to_be_visible()


def centre(page, site):
    box = page.get_by_title(f"{site}: ").bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def downloaded(page, noun):
    with page.expect_download() as download:
        press(page, f"Download the {noun}")
    return download.value.path().read_text(encoding="utf-8")


def upload(page, slot, path):
    page.get_by_role("group", name=slot).locator("input[type=file]").set_input_files(path)
    expect(page.get_by_role("button", name=f"Remove {path.name}")).to_be_visible()
