"""The studies that build on the main job."""

from collections.abc import Iterator

from benchmarks.measure import Figure, mount_isa, seconds
from benchmarks.plain import PlainSimulation
from dustplan.app.storage.workspace import SAMPLES
from dustplan.core import load_site, policy_study, scenario_study
from dustplan.core.policies.tuning import TUNING_YEARS
from dustplan.core.simulation.climate import site_climate
from dustplan.core.studies.storms import STORMS
from dustplan.core.weather.patterns import as_series
from dustplan.core.weather.synthetic import generate
from dustplan.core.year import MONTH_OF_HOUR

_MOUNT_ISA_PLANS = 180
_MOUNT_ISA_YEARS = 10
_HEATMAP_CELLS = 88


def _plain_plan_year_s() -> float:
    """Time one year of one plan in plain NumPy. The baselines scale this up, as running them whole is too slow."""
    plain = PlainSimulation(mount_isa())
    return seconds(lambda: plain.electricity_mwh(24, 0), runs=1)


def scenarios() -> Iterator[Figure]:
    """Time the comparison of scenarios."""
    ours_s = seconds(lambda: scenario_study(mount_isa()), runs=3)
    plain_s = 5 * _MOUNT_ISA_PLANS * _MOUNT_ISA_YEARS * _plain_plan_year_s()
    yield Figure("Five Mount Isa scenarios", ours_s, "s", plain_s, "plain NumPy, scaled")


def synthetic() -> Iterator[Figure]:
    """Time the making of synthetic years, against statsmodels' search for the autoregression's order."""
    from statsmodels.tsa.ar_model import ar_select_order

    weather = site_climate(mount_isa({"weather.years": 2})).weather
    record = {quantity: as_series(weather.values[quantity]) for quantity in ("dust", "wind")}

    def search_orders() -> None:
        for series in record.values():
            ar_select_order(series.to_numpy(), maxlag=50, ic="aic").model.fit()

    ours_s = seconds(lambda: generate(record, 10, 0, "two years"))
    plain_s = seconds(search_orders, runs=1)
    yield Figure("Ten synthetic years of dust and wind", ours_s, "s", plain_s, "the order search alone, by regression")


def storms() -> Iterator[Figure]:
    """Time the heatmap of breakeven storm rates."""
    site = load_site(SAMPLES / "daggett")
    runs = STORMS.runs_for(site)
    dni_w_m2 = site_climate(site).weather.values["dni"]
    dni_by_month = [dni_w_m2[:, month == MONTH_OF_HOUR] for month in range(12)]

    def sum_afresh() -> None:
        """Sum each month's DNI over the hours that pass a threshold, at four reflectances for each cell."""
        for step in range(4 * _HEATMAP_CELLS):
            for dni in dni_by_month:
                dni[dni * step / 400 > 200].sum()

    ours_s = seconds(lambda: STORMS.result_from(site, runs).breakeven)
    plain_s = seconds(sum_afresh)
    what = f"The storm heatmap, {_HEATMAP_CELLS} cells"
    yield Figure(what, ours_s, "s", plain_s, "summing the hours afresh for each cell")


def policies() -> Iterator[Figure]:
    """Time the comparison of cleaning policies."""
    ours_s = seconds(lambda: policy_study(mount_isa()), runs=1)
    plain_s = (_MOUNT_ISA_YEARS + TUNING_YEARS) * _MOUNT_ISA_PLANS * _plain_plan_year_s()
    what = "All policies for Mount Isa, with the bound"
    yield Figure(what, ours_s, "s", plain_s, "plain NumPy for the rotas alone, scaled")
