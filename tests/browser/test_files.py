import json

import pytest
from playwright.sync_api import expect

from tests.browser.steps import choose, press, stored, told, upload
from tests.conftest import SHARED

pytestmark = pytest.mark.browser

# How a file's card words each of the figures that the index of public files may give.
CARD_WORDING = {"heliostats": "{:,} heliostats", "dni_kwh_m2": "DNI totals {:,.0f}", "mean_ug_m3": "averages {:.1f}"}


def test_tilts_and_a_station_are_given_on_the_files_cards(page, server, tmp_path):
    site = stored(server, tmp_path, "Typed")
    (tmp_path / "rig.csv").write_text("Date,East.1,West\n2022-03-13,95,95.1\n2022-03-14,94.5,94.8\n")
    rows = "".join(
        f"2022-03-{day},{name},pm10,{day + len(name)}\n" for day in (13, 14, 15) for name in ("Gate", "Tower")
    )
    (tmp_path / "air.csv").write_text("Date,Station,Parameter,Value\n" + rows)
    page.goto(f"/data?site={site}")
    upload(page, tmp_path / "rig.csv", tmp_path / "air.csv")
    expect(page.get_by_role("alert").filter(has_text="have no tilt")).to_be_visible()
    page.get_by_label("Tilt of East.1").fill("0")
    page.get_by_label("Tilt of West").fill("60")
    page.get_by_role("button", name="Apply").first.click()
    told(page, "The file was read again")
    expect(page.locator("main")).not_to_contain_text("have no tilt")
    choose(page, "Only this Station", "Tower")
    press(page, "Apply")
    expect(page.locator("main")).to_contain_text("PM10 averages 19.0")
    saved = server.workspace.load(site)
    assert saved.soiling.campaigns[0].tilts == {"East.1": 0, "West": 60}
    assert saved.weather.files[0].where == {"Station": "Tower"}


@pytest.mark.outside
def test_every_public_file_reads_right_through_the_upload(page, server, tmp_path):
    index = json.loads((SHARED / "public_files/index.json").read_text(encoding="utf-8"))
    page.goto(f"/data?site={stored(server, tmp_path, 'Public')}")
    batches = [[entry] for entry in index if entry["kind"] == "layout"]  # a site has one layout at a time
    batches.append([entry for entry in index if entry["kind"] != "layout"])
    for batch in batches:
        upload(page, *(SHARED / "public_files" / entry["file"] for entry in batch))
        for entry in batch:
            _, _, file_name = entry["file"].partition("/")
            expected = entry["expect"]
            figure = next(key for key in CARD_WORDING if key in expected)
            card = page.locator("main .card", has_text=file_name)
            expect(card).to_contain_text(CARD_WORDING[figure].format(expected[figure]))
