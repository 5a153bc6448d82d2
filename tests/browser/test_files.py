import json

import pytest
from playwright.sync_api import expect

from tests.browser.steps import choose, press, stored, told, upload
from tests.conftest import SHARED

pytestmark = pytest.mark.browser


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
    assert (saved.soiling.campaigns[0].tilts, saved.weather.files[0].where) == (
        {"East.1": 0, "West": 60},
        {"Station": "Tower"},
    )


@pytest.mark.outside
def test_every_public_file_reads_right_through_the_upload(page, server, tmp_path):
    index = json.loads((SHARED / "public_files/index.json").read_text(encoding="utf-8"))
    page.goto(f"/data?site={stored(server, tmp_path, 'Public')}")
    layouts = [listed for listed in index if listed["kind"] == "layout"]
    for batch in (*([layout] for layout in layouts), [listed for listed in index if listed not in layouts]):
        upload(page, *(SHARED / "public_files" / listed["file"] for listed in batch))
        for listed in batch:
            right, card = listed["expect"], page.locator("main .card", has_text=listed["file"].partition("/")[2])
            said = {
                "heliostats": "{:,} heliostats",
                "dni_kwh_m2": "DNI totals {:,.0f}",
                "mean_ug_m3": "averages {:.1f}",
            }
            expect(card).to_contain_text(next(text.format(right[key]) for key, text in said.items() if key in right))
