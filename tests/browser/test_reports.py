import re
import sys

import pytest
from playwright.sync_api import expect

from lifebooks.workbook.notebook import workbook_names
from notebook_runs import ROOT, command

pytestmark = pytest.mark.slow
REPORTS = [f"{name}/report.html" for name in workbook_names()]
PHONE, A4_TEXT = 375, 672  # widths in pixels
LEFT_OVERS = r"Warning:|Traceback|0x[0-9a-f]{6}|dtype|\bnan\b|\binf\b|np\.|VBox|\$|\\[a-z]{3}|\*\*"


@pytest.fixture(scope="module")
def reports(browser, tmp_path_factory):
    out = tmp_path_factory.mktemp("reports")
    done = command("run", "-p", "scenarios", 500, "-p", "bootstrap", 10, "--out", out)
    assert done.returncode == 0, done.stderr
    return out


@pytest.fixture
def page(browser, reports, name):
    """The page, loaded with no network. Any request or script error fails the test."""
    faults, address = [], (reports / name).as_uri()
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.on("request", lambda sent: sent.url == address or faults.append(sent.url))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda line: line.type == "error" and faults.append(line.text))
        page.goto(address)
        page.evaluate("window.MathJax?.startup.promise")
        yield page
    assert faults == []


@pytest.mark.parametrize("name", REPORTS)
def test_a_report_reads_offline(page, reports):
    assert page.locator("header .answer dd").count() >= 3
    assert page.locator("nav li").all_inner_texts() == page.locator("h2").all_inner_texts()
    assert page.locator("h2").last.inner_text() == "Audit trail"
    assert page.locator("mjx-container svg").count() > 3
    assert page.locator("[data-mml-node=merror], mjx-container [fill=red], pre").count() == 0
    images = page.eval_on_selector_all("img", "all => all.map(i => [i.naturalWidth, i.alt.length])")
    assert images
    assert all(width > 500 and words > 30 for width, words in images)
    text = page.inner_text("main")
    assert "What is real, synthetic or assumed" in text
    assert re.findall(LEFT_OVERS, text) == []
    assert not any(str(folder) in page.content() for folder in (ROOT, reports, sys.prefix))
    assert_fits(page)


@pytest.mark.parametrize("name", REPORTS)
def test_a_report_can_be_explored_by_keyboard_and_leads_to_its_files(page, reports, name):
    assert page.locator("header img").count() == 1
    links = page.eval_on_selector_all(".onward a", "all => all.map(a => a.getAttribute('href'))")
    assert links[:2] == ["../index.html", "tables.xlsx"]
    assert all(((reports / name).parent / link).is_file() for link in links)

    slider, shown = page.get_by_role("slider"), page.locator(".frames img:visible")
    slider.press("Home")
    first = shown.get_attribute("src"), page.locator(".frames output").inner_text()
    slider.press("ArrowRight")
    assert shown.get_attribute("src") != first[0]
    assert page.locator(".frames output").inner_text() != first[1]

    page.set_viewport_size({"width": 1400, "height": 800})
    page.locator("h2").last.scroll_into_view_if_needed()
    expect(page.locator("nav a").first).to_be_in_viewport()


@pytest.mark.parametrize("name", ["index.html"])
def test_the_index_gives_each_answer_and_its_links(page, reports):
    assert page.locator(".answer").count() == len(REPORTS)
    links = page.eval_on_selector_all("a", "all => all.map(a => a.getAttribute('href'))")
    assert set(REPORTS) <= set(links)
    assert all((reports / link).is_file() for link in links)
    assert_fits(page)


def assert_fits(page):
    """On a phone a wide table scrolls in its own box. On paper nothing can."""
    for media, width in (("screen", PHONE), ("print", A4_TEXT)):
        page.emulate_media(media=media)
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= width, media
