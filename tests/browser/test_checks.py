"""A decision check stands under the answer, and its control settles it."""

from playwright.sync_api import expect

from tests.browser.steps import press, sentence, stored, told
from tests.made_up import LIMITED_CREWS, turned_receiver


def limit_check(page):
    return page.locator(".decision", has_text="your limit of 1 rules out")


def test_a_button_lifts_the_limit_and_the_page_answers_again(page, server, tmp_path):
    site_id = stored(server, tmp_path, "Limited", LIMITED_CREWS | {"field.optical_factor": 0.95})
    page.goto(f"/?site={site_id}")
    expect(limit_check(page)).to_be_visible()
    expect(page.locator(".card.chosen")).to_contain_text("to settle")

    page.goto(f"/plan?site={site_id}&scenario=horizontal-stow")
    sentence(page).to_contain_text("1 crew")
    expect(page.locator(".notes li", has_text="“Optical factor”")).to_be_hidden()
    expect(page.locator(".notes li", has_text="“Optical factor”")).to_have_count(1)
    press(page, "Remove the limit")
    told(page, "Saved.")
    sentence(page).to_contain_text("crews")
    expect(limit_check(page)).to_have_count(0)
    assert page.url.endswith(f"/plan?site={site_id}&scenario=horizontal-stow&update=1")
    assert server.workspace.load(site_id).crew.max_crews is None


def test_a_check_with_no_obvious_remedy_links_to_its_key(page, server, tmp_path):
    site_id = stored(server, tmp_path, "Turned away", turned_receiver(tmp_path, 90))
    page.goto(f"/field?site={site_id}")
    page.locator(".decision", has_text="behind").get_by_role("link").click()
    expect(page.get_by_role("tab", name="Receiver")).to_have_attribute("aria-selected", "true")
