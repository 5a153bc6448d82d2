"""Files of prices, as markets and spreadsheets write them, laid on the simulated year."""

import numpy as np
import pandas as pd
import pytest

from dustplan.core import InputError
from dustplan.core.readers.prices import Prices
from dustplan.core.simulation.prices import price_year
from tests.conftest import SHARED
from tests.made_up import price_table, random_factors, read, weather_table

FACTORS = random_factors()
PRICES = np.round(80 * FACTORS, 2)
TABLE = price_table(PRICES, price_per_mwh=1)
TIMES = pd.DatetimeIndex(TABLE["Time"])


def year_of(text, utc_offset_h=0, kind=None, **entry):
    prices = read(text, kind=kind, **entry)
    assert isinstance(prices, Prices)
    return price_year(prices, utc_offset_h)


def csv(columns, **options):
    return pd.DataFrame(columns).to_csv(index=False, **options)


def lines(values):
    return "".join(f"{value}\n" for value in values)


FORMS = {
    "plain": TABLE.to_csv(index=False),
    "newest first": TABLE[::-1].to_csv(index=False),
    "German, in cents": csv(
        {"Datum": TIMES.strftime("%d.%m.%Y %H:%M"), "Preis (ct/kWh)": PRICES / 10}, sep=";", decimal=","
    ),
    "per kWh": csv({"Time": TIMES, "Tariff $/kWh": PRICES / 1000}),
    "hour ending": csv({"Date": TIMES.date, "Hour Ending": TIMES.hour + 1, "LMP ($/MWh)": PRICES, "Load": 900}),
    "an accountant's": csv({"Time": TIMES, "Price per MWh": [f"${p}" if p >= 0 else f"(${-p})" for p in PRICES]}),
    "quarter hours": csv({"Time": pd.date_range("2021", periods=35040, freq="15min"), "EUR/MWh": PRICES.repeat(4)}),
    "hours across": csv({"Date": TIMES.date[::24]} | {f"H{hour + 1}": PRICES[hour::24] for hour in range(24)}),
    "from and to": csv(
        {
            "MTU": TIMES.strftime("%d.%m.%Y %H:%M - ") + (TIMES + pd.Timedelta(hours=1)).strftime("%d.%m.%Y %H:%M"),
            "Day-ahead Price [EUR/MWh]": PRICES,
        }
    ),
    "numbered hours": csv({"Hour": np.arange(1, 8761), "Price per MWh": PRICES}),
    "a list under a title": "Day-ahead market 2021\n\nPrice (EUR/MWh)\n" + lines(PRICES),
    "a list with decimal commas": lines(PRICES).replace(".", ","),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_prices(form):
    year = year_of(FORMS[form], kind="prices" if form == "hours across" else None)
    assert year.values == pytest.approx(PRICES)
    assert {doubt.level for doubt in year.doubts} <= {"note"}


def test_a_bare_list_near_one_is_factors_and_may_be_a_day_or_a_day_of_each_month():
    assert read(lines(FACTORS)).are_factors
    assert year_of(lines(FACTORS[:24]), kind="prices").values == pytest.approx(np.tile(FACTORS[:24], 365))
    by_month = FACTORS[:288].reshape(12, 24)
    months = csv({"Month": list("JFMAMJJASOND")} | dict(enumerate(by_month.T)))
    assert year_of(months, kind="prices").values[31 * 24 :][:24] == pytest.approx(by_month[1])


def test_a_leap_day_is_left_out():
    with_leap_day = np.insert(PRICES, 59 * 24, [500] * 24)
    for text in (price_table(with_leap_day, 1, year=2024).to_csv(index=False), "Price\n" + lines(with_leap_day)):
        assert year_of(text).values == pytest.approx(PRICES)


def test_the_files_clock_is_put_on_the_sites():
    in_utc = csv({"Time (UTC)": TIMES, "Price per MWh": PRICES})
    assert year_of(in_utc, utc_offset_h=-8).values == pytest.approx(np.roll(PRICES, -8))
    local = TIMES.tz_localize("Etc/GMT-1").tz_convert("Europe/Madrid").tz_localize(None)
    with_summer_time = csv({"Time": local, "Price per MWh": PRICES})
    assert year_of(with_summer_time, 1, time_zone="Europe/Madrid").values == pytest.approx(PRICES)
    (doubt,) = [doubt for doubt in year_of(with_summer_time, 1).doubts if "daylight saving" in doubt.text]
    assert doubt.level == "decision"


def test_of_two_years_the_later_is_used_and_said_to_be():
    year = year_of(price_table(np.concatenate([PRICES + 50, PRICES]), 1).to_csv(index=False))
    assert year.values == pytest.approx(PRICES)
    assert "Only the last year, to 2022-12-31" in year.doubts[0].text


@pytest.mark.parametrize(("days", "level"), [(2, "note"), (60, "decision")])
def test_a_gap_takes_the_same_hours_of_the_days_around(days, level):
    daily = np.tile(np.arange(24.0) + 30, 365)
    year = year_of(price_table(daily, 1).drop(range(2400, 2400 + 24 * days)).to_csv(index=False))
    assert year.values == pytest.approx(daily)
    assert [doubt.level for doubt in year.doubts] == [level]


def test_several_prices_or_nodes_are_asked_about():
    two_columns = csv({"Time": TIMES, "Day-ahead price": PRICES, "Intraday price": PRICES + 5})
    two_nodes = csv(
        {"Time": TIMES.repeat(2), "Node": ["North", "South"] * 8760, "LMP": PRICES.repeat(2) + [0, 5] * 8760}
    )
    for text, answer in ((two_columns, {"column": "Intraday price"}), (two_nodes, {"where": {"Node": "South"}})):
        assert any(doubt.blocking and doubt.question for doubt in read(text).record.doubts)
        assert year_of(text, **answer).values == pytest.approx(PRICES + 5)


@pytest.mark.parametrize(
    ("mean", "level"), [(0.08, "stop"), (1, "note"), (1.6, "decision"), (9, "decision"), (80, "note")]
)
def test_values_with_no_unit_are_asked_about_as_far_as_their_size_leaves_doubt(mean, level):
    text = "Price\n" + lines(mean * FACTORS / FACTORS.mean())
    assert [doubt.level for doubt in read(text).record.doubts] == [level]
    assert read(text, units={"price": "per kWh"}).record.doubts == ()


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        (TABLE[:2000].to_csv(index=False), "only 23.% of the year's hours"),
        (TABLE[::24].to_csv(index=False), "a row every 24 hours"),
        (lines(PRICES[:8759]), "8,759 values and no dates"),
        (lines([*PRICES[:99], "high", *PRICES[100:]]), 'row 100, column 1: "high" is not a number'),
        (lines([0] * 8760), "no price above 0"),
        (csv({"Hour": np.arange(8760, 0, -1), "Price": PRICES}), "do not run in order"),
    ],
    ids=["short", "daily", "a row short", "a word", "zeros", "backwards"],
)
def test_what_gives_no_year_of_prices_is_refused(text, advice):
    with pytest.raises(InputError, match=advice):
        year_of(text, kind="prices")


def test_weather_with_a_price_beside_it_is_still_weather():
    assert read(weather_table(hours=48).assign(Price=50).to_csv(index=False)).kind == "weather"


@pytest.mark.outside
def test_the_public_factors():
    prices = read((SHARED / "public_files/prices/LCGS_price_multipliers.csv").read_bytes())
    year = price_year(prices, -8)
    assert (prices.are_factors, year.values[0], year.values.mean()) == (True, 1.1297, pytest.approx(1, abs=1e-3))
