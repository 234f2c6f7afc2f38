"""What a person does on a page in real Chromium."""

from playwright.sync_api import expect

from tests.support import pdf_text


def press(page, name):
    page.get_by_role("link", name=name, exact=True).or_(page.get_by_role("button", name=name, exact=True)).first.click()
    page.wait_for_load_state()  # What is typed before the scripts have run brings no preview.


def shows(page, *texts):
    for text in texts:
        expect(page.locator("main")).to_contain_text(text, timeout=20_000)


def download(page, link):
    """The text of the PDF behind a link."""
    address = page.locator("main").get_by_role("link", name=link).first.get_attribute("href")
    return pdf_text(page.request.get(address, timeout=120_000).body())
