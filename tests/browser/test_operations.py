import datetime as dt

import pytest
from playwright.sync_api import expect

from dustplan.app.storage import typed_log
from tests.browser.steps import choose, press, sentence, stored, told

pytestmark = pytest.mark.browser


def test_a_wash_is_marked_done_and_readings_are_typed_and_undone(page, server, tmp_path):
    site = stored(server, tmp_path, "Working")
    page.goto(f"/operations?site={site}")
    expect(page.locator("main")).to_contain_text("no wash or reading for 12 of the 12 zones")
    page.locator(".order td button").first.click()
    expect(page.locator("main")).to_contain_text("no wash or reading for 11 of the 12 zones")
    expect(page.locator(".origins")).to_contain_text("the state of 11 of 12 zones")
    expect(page.locator(".origins")).to_contain_text("reading of 1 of 12 zones")
    assert server.workspace.load(site).field.zones == 12

    page.locator("#nav").get_by_role("link", name="Log").click()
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


def test_only_the_job_that_finishes_a_zone_can_be_marked_done(page, server, tmp_path):
    site = stored(server, tmp_path, "Large zones")
    server.workspace.change(site, {"field.zones": 5, "crew.min_air_temp_c": 2})
    page.goto(f"/operations?site={site}")
    order = page.locator(".order")
    expect(order).to_contain_text("does not know this week's weather")
    expect(order.locator("tbody tr").first).to_contain_text("Zone continues")
    expect(order.locator("tbody tr").first.get_by_role("button")).to_have_count(0)
    order.locator("td button").first.click()
    expect(page.locator("main")).to_contain_text("no wash or reading for 4 of the 5 zones")

    server.workspace.change(site, {"crew.salary_per_year": 1e7})
    page.reload()
    sentence(page).to_contain_text("There is nothing to wash")


def test_the_answer_says_when_frost_closes_the_coming_days(page, server, tmp_path):
    site = stored(server, tmp_path, "Frozen")
    month = dt.date.today().month - 1
    air_temp_c = [-20 if (other - month) % 12 in (11, 0, 1) else 20 for other in range(12)]
    server.workspace.change(site, {"weather.normals.air_temp_c": air_temp_c, "crew.min_air_temp_c": 0})
    page.goto(f"/operations?site={site}")
    sentence(page).to_contain_text("frost closes all of these working days")


def test_a_refit_brings_the_model_to_the_log(page, server, tmp_path):
    site = stored(server, tmp_path, "Refitted")
    rows = [(str(dt.date.today() - dt.timedelta(12)), "", "", "", "wash", "", "", "")]
    rows += [(str(dt.date.today() - dt.timedelta(2)), zone, "", "", "before", "", "80", "") for zone in "123"]
    typed_log.add_rows(server.workspace, site, rows)
    page.goto(f"/operations?site={site}")
    press(page, "Refit to the log")
    expect(page.locator("main")).to_contain_text("The log's rate is 1.00 times the model's")


def test_policies_are_compared_on_the_plan_page(page, server, tmp_path):
    page.goto(f"/plan?site={stored(server, tmp_path, 'Reacting')}&sheet=policies")
    sentence(page).to_contain_text("policy")
    page.get_by_role("columnheader", name="In any season").wait_for()
