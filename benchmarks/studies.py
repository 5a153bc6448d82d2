"""The studies that build on the main job."""

from collections.abc import Iterator

from benchmarks.measure import Figure, mount_isa, seconds
from benchmarks.plain import PlainSimulation
from dustplan.app.storage.workspace import SAMPLES
from dustplan.core import load_site, policy_study, scenario_study
from dustplan.core.simulation.climate import site_climate
from dustplan.core.studies.storms import STORMS
from dustplan.core.weather.patterns import as_series
from dustplan.core.weather.synthetic import generate
from dustplan.core.year import MONTH_OF_HOUR


def _plain_plan_year_s() -> float:
    plain = PlainSimulation(mount_isa())
    return seconds(lambda: plain.electricity_mwh(2, 24, 0), 1)


def scenarios() -> Iterator[Figure]:
    ours_s = seconds(lambda: scenario_study(mount_isa()), 3)
    yield Figure("Five Mount Isa scenarios", ours_s, "s", 5 * 1800 * _plain_plan_year_s(), "plain NumPy, scaled")


def synthetic() -> Iterator[Figure]:
    from statsmodels.tsa.ar_model import ar_select_order

    values = site_climate(mount_isa({"weather.years": 2})).weather.values
    record = {key: as_series(values[key]) for key in ("dust", "wind")}
    ours_s = seconds(lambda: generate(record, 10, 0, "two years"))
    plain_s = seconds(lambda: [ar_select_order(own.to_numpy(), 50, "aic").model.fit() for own in record.values()], 1)
    yield Figure("Ten synthetic years of dust and wind", ours_s, "s", plain_s, "the order search alone, by regression")


def storms() -> Iterator[Figure]:
    site = load_site(SAMPLES / "daggett")
    runs, dni_w_m2 = STORMS.runs_for(site), site_climate(site).weather.values["dni"]
    ours_s = seconds(lambda: STORMS.result_from(site, runs).breakeven)
    months = [dni_w_m2[:, month == MONTH_OF_HOUR] for month in range(12)]
    plain_s = seconds(lambda: [own[own * cell / 400 > 200].sum() for cell in range(4 * 88) for own in months])
    yield Figure("The storm heatmap, 88 cells", ours_s, "s", plain_s, "summing the hours afresh for each cell")


def policies() -> Iterator[Figure]:
    ours_s = seconds(lambda: policy_study(mount_isa()), 1)
    yield Figure(
        "All policies for Mount Isa, with the bound",
        ours_s,
        "s",
        18 * 180 * _plain_plan_year_s(),
        "plain NumPy for the rotas alone, scaled",
    )
