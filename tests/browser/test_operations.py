import pytest
from playwright.sync_api import expect

from tests.browser.steps import choose, press, sentence, stored, told

pytestmark = pytest.mark.browser


def test_a_wash_is_marked_done_and_readings_are_typed_and_undone(page, server, tmp_path):
    site = stored(server, tmp_path, "Working")
    page.goto(f"/operations?site={site}")
    expect(page.locator("main")).to_contain_text("no wash or reading for 12 of the 12 zones")
    page.locator(".order td button").first.click()
    expect(page.locator("main")).to_contain_text("no wash or reading for 11 of the 12 zones")

    page.get_by_role("link", name="Cleanliness log").click()
    page.get_by_label("Reflectance of each spot").fill("clean")
    press(page, "Add to the log")
    expect(page.locator("#typed-error")).to_contain_text("give numbers")
    for date, what, spots in (("2021-01-01", "after", "95 95"), ("2021-01-11", "before", "90,25 90.25")):
        page.get_by_label("Date").fill(date)
        choose(page, "What", f"Reading {what} a wash")
        page.get_by_label("Mirror or facet").fill("=1+1")
        page.get_by_label("Reflectance of each spot").fill(spots)
        press(page, "Add to the log")
        told(page, "The log is saved")
        expect(page.locator(".legend").first).to_contain_text("=1+1")
        page.reload()
    sentence(page).to_contain_text("lost 0.50 points a day")
    assert ",'=1+1," in (server.workspace.file(site).parent / "files/typed-log-3.csv").read_text()
    press(page, "Undo the last")
    sentence(page).to_contain_text("no two readings")


def test_policies_are_compared_on_the_plan_page(page, server, tmp_path):
    page.goto(f"/plan?site={stored(server, tmp_path, 'Reacting')}&sheet=policies")
    sentence(page).to_contain_text("no policy could save over")
