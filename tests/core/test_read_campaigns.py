import numpy as np
import pytest

from dustplan.core import InputError
from dustplan.core.site.paths import packaged_campaigns
from tests.made_up import SEPTEMBER_2020, campaign_sheets, read, write_workbook

# Mirrors, reading times and the dust to take, counted in the workbooks of mirror-soiling-data 0.1.2.
PUBLIC = {
    "ablrf_20230419": (5, 10, "TSP"),
    "ablrf_20230421": (5, 4, "TSP"),
    "mount_isa_20200901": (18, 14, "TSP"),
    "mount_isa_20210821": (18, 14, "TSP"),
    "mount_isa_20220604": (14, 11, "TSP"),
    "port_augusta_20230826": (5, 12, "TSP"),
    "port_augusta_20231118": (5, 9, "TSP"),
    "qut_20170807": (5, 10, "TSP"),
    "qut_20170828": (5, 10, "TSP"),
    "qut_20170905": (5, 11, "TSP"),
    "qut_20170915": (5, 10, "TSP"),
    "wodonga_20220220": (5, 12, "PM10"),
    "wodonga_20220421": (5, 13, "PM10"),
    "wodonga_20230209": (5, 14, "PM10"),
}


def public(name, **entry):
    (path,) = (path for path in packaged_campaigns().values() if path.name.startswith(name))
    return read(path.read_bytes(), path.name, **entry)


def made(tmp_path, sheets):
    return read(write_workbook(tmp_path / "c.xlsx", sheets).read_bytes(), "c.xlsx")


@pytest.mark.parametrize("name", PUBLIC)
def test_every_public_campaign(name):
    campaign = public(name)
    assert (len(campaign.mirrors), len(campaign.times), campaign.weather.dust_kind) == PUBLIC[name]
    assert 0.7 < np.nanmin(campaign.reflectance) < np.nanmax(campaign.reflectance) < 0.97
    assert not any(doubt.blocking for doubt in campaign.doubts)


def test_tilts_are_matched_by_name_where_the_sheets_order_their_mirrors_differently():
    campaign = public("mount_isa_20210821")
    assert campaign.usual_tilt_deg.tolist() == [int(name[-2:]) for name in campaign.mirrors]


def test_a_mirror_missing_from_the_tilts_takes_the_tilt_in_its_name_and_says_so():
    campaign = public("ablrf_20230421")
    assert (campaign.mirrors[0], campaign.usual_tilt_deg[0]) == ("OS_M2_T00", 0)
    assert any("comes from its name" in doubt.text for doubt in campaign.doubts)


def test_the_dust_sheet_gives_sizes_and_a_factor_that_an_entry_can_replace():
    name = SEPTEMBER_2020.rpartition("/")[2]
    assert (public(name).weather.dust_factor, public(name, dust_factor=2).weather.dust_factor) == (4.8164, 2)
    assert public("qut_20170807").sizes.medians_um == (0.0117, 0.051231, 0.8226)


def test_fractions_read_as_percent_does(tmp_path):
    sheets = campaign_sheets()
    percent = made(tmp_path, sheets)
    sheets["Reflectance_Average"].iloc[:, 1:] /= 100
    np.testing.assert_allclose(made(tmp_path, sheets).reflectance, percent.reflectance)


@pytest.mark.parametrize(
    ("sheet", "value", "message"),
    [
        ("Reflectance_Average", 950.0, 'sheet "Reflectance_Average", row 2, column "M1": 950 is not a reflectance'),
        ("Reflectance_Average", 0.95, "0.95 is not a reflectance out of 100"),
        ("Tilts", 200, 'sheet "Tilts", row 2, column "M1": 200 is not a tilt'),
    ],
)
def test_an_impossible_cell_is_pointed_at(tmp_path, sheet, value, message):
    sheets = campaign_sheets()
    sheets[sheet].loc[0, "M1"] = value
    with pytest.raises(InputError) as error:
        made(tmp_path, sheets)
    assert message in str(error.value)


def test_a_mirror_without_a_tilt_is_refused(tmp_path):
    sheets = campaign_sheets()
    del sheets["Tilts"]["M2"]
    with pytest.raises(InputError, match='the mirror "M2" has no tilt'):
        made(tmp_path, sheets)
