import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from support import HOSTILE

BROWSERS = ("chromium", "chromium-browser", "google-chrome")


@pytest.fixture(scope="module")
def page(reported):
    """The report in an offline browser, which must show no error, dialog or request."""
    browser_path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if browser_path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no Chromium on the PATH")
    url, trouble = (reported[0] / "report.html").as_uri(), []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=browser_path)
        page = browser.new_page(offline=True)
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("dialog", lambda dialog: trouble.append(dialog.dismiss()))
        page.on("request", lambda request: request.url == url or trouble.append(request.url))
        page.goto(url)
        yield page
        browser.close()
    assert trouble == []


def test_it_opens_with_the_answers_and_shows_its_figures_and_names(page):
    assert (
        page.locator("h2").first.inner_text()
        == "Where does " + " ".join(HOSTILE.split()) + " stand?"
    )
    assert {*page.locator("#ranking .winner td:nth-child(2)").all_inner_texts()} == {"bnb", "auto"}
    widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
    assert len(widths) == 4
    assert min(widths) > 0
    assert page.locator("#instances tbody td").first.text_content() == HOSTILE


def test_columns_sort_by_value_both_ways(page):
    def best():
        return [*map(float, page.locator("#instances tbody td:nth-child(5)").all_inner_texts())]

    header = page.locator("#instances th").nth(4)
    header.click()
    rising = best()
    header.click()
    assert rising == sorted(rising) == best()[::-1]


def test_the_answers_fit_the_first_screen_of_a_phone(page):
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.evaluate("scrollTo(0, 0)")
    answers = page.locator("#answers").bounding_box()
    assert answers["y"] + answers["height"] < 600  # even with a name of 50 letters
