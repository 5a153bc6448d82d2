import numpy as np
import pandas as pd
import pytest

from dustplan.core import InputError, fit_campaigns
from dustplan.core.calibration.site_model import site_fitter
from dustplan.core.simulation.climate import site_climate
from dustplan.core.site.paths import packaged_campaigns
from tests.made_up import SEPTEMBER_2020, campaign_sheets, small_site, write_workbook


@pytest.fixture
def fit(tmp_path):
    return lambda sheets, **options: fit_campaigns([write_workbook(tmp_path / "c.xlsx", sheets)], **options)


@pytest.mark.parametrize(
    ("tilt", "hrz0", "measured"), [(5, 6.6, 0.33), (30, 5.9, 0.30), (60, 5.7, 0.17), (85, 5.0, 0.02)]
)
def test_anderson_table_1(tilt, hrz0, measured):
    result = fit_campaigns(
        [SEPTEMBER_2020], model="semi-physical", method="least-squares", tilts_deg=[tilt], dust_factor=3.946
    )
    assert result.model.parameters["hrz0"] == pytest.approx(hrz0, rel=0.05)
    assert [rate.measured_pp_per_day for rate in result.by_tilt] == pytest.approx([measured], abs=0.01)


@pytest.mark.parametrize("path", packaged_campaigns())
def test_every_public_campaign_fits_better_than_no_model(path):
    result = fit_campaigns([path])
    drops = np.concatenate([100 * (1 - curve.measured) for curve in result.curves])
    assert result.rmse_pp < np.sqrt(np.nanmean(drops**2))


@pytest.mark.parametrize(("model", "parameter"), [("constant-rate", 0.5), ("constant-mean", 0.05)])
def test_a_known_rate_is_recovered(fit, model, parameter):
    result = fit(campaign_sheets(0.5), model=model)
    assert (*result.model.terms.values(), result.rmse_pp) == pytest.approx((parameter, 0), abs=1e-9)
    assert [rate.predicted_pp_per_day for rate in result.by_tilt] == pytest.approx([0.5, 0.433, 0.25], abs=1e-3)


def test_a_fit_prints_as_a_sentence_above_its_table_by_tilt(fit):
    result = fit(campaign_sheets(0.5), model="constant-rate")
    table = result.to_frame()
    assert table.index.tolist() == [0, 30, 60]
    assert table.loc[60].to_dict() == pytest.approx({"measured_pp_per_day": 0.25, "predicted_pp_per_day": 0.25})
    assert repr(result).startswith("The constant-rate model follows 36 readings with an RMSE of 0.00 pp")


def test_the_fit_does_not_depend_on_the_time_step(fit):
    fine = fit(campaign_sheets(step="5min")).model.terms
    coarse = fit(campaign_sheets(step="3h")).model.terms
    assert fine == pytest.approx(coarse, rel=1e-4)


def test_a_tilt_that_changes_is_followed(fit):
    sheets = campaign_sheets(0.5, tilts=(0,))
    readings = sheets["Reflectance_Average"]
    sheets["Tilts"].loc[1] = [readings["Time"][6], 90]
    readings.loc[6:, "M0"] = readings["M0"][6]
    assert fit(sheets, model="constant-rate").model.terms == {"constant-rate": pytest.approx(0.5)}


def test_rain_starts_a_new_stretch(fit):
    sheets = campaign_sheets(0.5)
    sheets["Weather"].loc[66:67, "RainIntensity"] = 4.0
    sheets["Reflectance_Average"].iloc[6:, 1:] += 0.6
    result = fit(sheets, model="constant-rate")
    assert result.model.terms == {"constant-rate": pytest.approx(0.5)}
    assert result.warnings[-1:] == (
        "c.xlsx: rain cleaned the mirrors before 04 Mar 2022 08:00, so a new stretch starts there.",
    )


def test_a_wash_starts_a_new_stretch(fit):
    sheets = campaign_sheets(0.5)
    readings = sheets["Reflectance_Average"]
    readings.iloc[8:, 1:] += 95 - readings.iloc[8, 1:].astype(float)
    result = fit(sheets, model="constant-rate")
    assert result.model.terms == {"constant-rate": pytest.approx(0.5)}
    assert "every mirror looks washed" in result.warnings[-1]


def test_readings_past_the_weather_are_left_out_and_gaps_in_readings_are_no_harm(fit):
    sheets = campaign_sheets(0.5)
    sheets["Weather"] = sheets["Weather"][:100]
    sheets["Reflectance_Average"].iloc[10:, 1:] = 50.0
    sheets["Reflectance_Average"].loc[3, "M1"] = np.nan
    result = fit(sheets, model="constant-mean")
    assert (*result.model.terms.values(), result.readings) == (pytest.approx(0.05), 23)
    assert "4 of 13 reading times lie outside the weather" in result.warnings[-1]


def test_a_fit_on_the_floor_of_the_semi_physical_rate_says_so(fit):
    assert any("ends on a bound" in warning for warning in fit(campaign_sheets(0.01)).warnings)


@pytest.mark.parametrize(
    ("dropped", "model"),
    [
        ([], "semi-physical wind-driven constant-mean"),
        (["AirTemp"], "wind-driven constant-mean"),
        (["WindSpeed"], "constant-mean"),
        (["TSP"], "constant-rate"),
    ],
)
def test_auto_averages_the_models_that_follow_the_dust(fit, dropped, model):
    sheets = campaign_sheets()
    sheets["Weather"] = sheets["Weather"].drop(columns=dropped)
    assert list(fit(sheets).model.terms) == model.split()


def test_a_campaign_without_weather_fits_a_constant_rate_only(fit):
    sheets = campaign_sheets(0.5)
    del sheets["Weather"]
    assert fit(sheets).model.parameters == {"loss_pp_per_day": pytest.approx(0.5)}
    with pytest.raises(InputError, match="the constant-mean model needs dust"):
        fit(sheets, model="constant-mean")


def test_nothing_to_fit_is_an_error_with_advice(fit):
    with pytest.raises(InputError, match="tilted less than 90"):
        fit(campaign_sheets(tilts=(90,)))
    with pytest.raises(InputError, match=r"no mirror is tilted 45°\. Choose from 0, 30, 60"):
        fit(campaign_sheets(), tilts_deg=[45])
    sheets = campaign_sheets()
    sheets["Weather"]["Time"] += pd.Timedelta(days=365)
    with pytest.raises(InputError, match="same days"):
        fit(sheets)


def test_a_site_with_no_campaign_and_no_lender_has_nothing_to_fit(tmp_path):
    with pytest.raises(InputError, match=r"Add soiling\.campaigns, or set soiling\.borrow"):
        site_fitter(small_site(tmp_path, {}), records=[])


def test_a_site_fits_its_campaigns_unless_the_parameter_is_given(tmp_path):
    write_workbook(tmp_path / "c.xlsx", campaign_sheets(0.5))
    changes = {"soiling.campaigns": ["c.xlsx"], "soiling.model": "constant-mean", "weather.dust_factor": 3}
    fitted = site_climate(small_site(tmp_path, changes | {"weather.normals.dust_kind": "PM10"}))
    # The weather's dust factor never reaches a campaign.
    assert fitted.model.terms == {"constant-mean": pytest.approx(0.05)}
    assert any("fitted to TSP and the weather has PM10" in check.message for check in fitted.checks)
    given = site_climate(small_site(tmp_path, changes | {"soiling.loss_pp_per_day_per_ug_m3": 0.01}))
    assert (*given.model.terms.values(), given.basis.soiling.source) == (0.01, "given")
