"""The studies that build on the main job."""

from collections.abc import Iterator

from benchmarks.measure import Figure, mount_isa, seconds
from benchmarks.plain import PlainSimulation
from dustplan.core import scenario_study


def _plain_plan_year_s() -> float:
    plain = PlainSimulation(mount_isa())
    return seconds(lambda: plain.electricity_mwh(2, 24, 0), 1)


def scenarios() -> Iterator[Figure]:
    ours_s = seconds(lambda: scenario_study(mount_isa()), 3)
    yield Figure("Five Mount Isa scenarios", ours_s, "s", 5 * 1800 * _plain_plan_year_s(), "plain NumPy, scaled")
