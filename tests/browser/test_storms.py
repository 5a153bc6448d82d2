import pytest
from playwright.sync_api import expect

from tests.browser.steps import choose, sentence

pytestmark = pytest.mark.browser


def test_the_verdict_follows_the_controls_and_survives_a_reload(page):
    page.goto("/storms?site=daggett")
    sentence(page).to_contain_text("spare trucks")
    page.get_by_label("Storms a year").fill("often")
    expect(page.get_by_role("alert")).to_contain_text("Give a number")
    page.get_by_label("Storms a year").fill("0.25")
    sentence(page).to_contain_text("buy no spare truck")
    choose(page, "Loss counted over", "As published")
    expect(page.locator("#storms-answer")).to_contain_text("nights count as lost")
    verdict = page.locator(".sentence").inner_text()
    page.reload()
    sentence(page).to_have_text(verdict)


def test_the_quick_estimate_answers_as_a_slider_moves(page):
    page.goto("/quick")
    sentence(page).to_contain_text("24.5 times a year")
    page.get_by_role("slider", name="Reflectance lost a day").press("End")
    sentence(page).to_contain_text("81.7 times a year")
    choose(page, "Start from", "Eason's plastic domes")
    sentence(page).to_contain_text("17.0 times a year")
