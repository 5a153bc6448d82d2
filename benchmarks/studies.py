"""The studies that build on the main job."""

from collections.abc import Iterator

from benchmarks.measure import Figure, mount_isa, seconds
from benchmarks.plain import PlainSimulation
from dustplan.core import scenario_study
from dustplan.core.studies.climate import site_climate
from dustplan.core.weather.patterns import as_series
from dustplan.core.weather.synthetic import generate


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
