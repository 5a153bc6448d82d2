"""Run every plan of a site through its weather. This is the slow half of a plan study, and takes no prices."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dustplan.core.cleaning.forcing import Forcing
from dustplan.core.cleaning.schedule import Rota
from dustplan.core.cleaning.surface import Surface
from dustplan.core.compiled import one_blas_thread
from dustplan.core.errors import InputError
from dustplan.core.simulation.climate import Basis
from dustplan.core.simulation.setup import Setup
from dustplan.core.types import FloatArray, Progress, part_of, silent


@dataclass(frozen=True)
class Simulation:
    """`at_other_rates` is the soiled energy, years × plans, with the soiling rate multiplied by each key."""

    surface: Surface
    at_other_rates: dict[float, FloatArray]
    rota: Rota
    heliostats: int  # of all arrays
    mirror_area_m2: float
    loss_per_day: float  # of cleanliness at the working angles, weighted by power
    basis: Basis
    surface_seconds: float
    warnings: tuple[str, ...]

    def without_days(self) -> "Simulation":
        """Without the daily cleanliness, which is most of its size."""
        return replace(self, surface=replace(self.surface, daily_cleanliness=np.empty((3, 0, 0))))

    def soiled_mwh(self, rate_factor: float) -> FloatArray:
        """At any multiple of the rate. Loss is close to linear in it, so lines join the rates that were run."""
        known = {0.0: self.surface.parked_mwh, 1.0: self.surface.soiled_mwh} | self.at_other_rates
        factors = sorted(known)
        high = min(max(int(np.searchsorted(factors, rate_factor)), 1), len(factors) - 1)
        a, b = factors[high - 1], factors[high]
        return np.maximum(known[a] + (rate_factor - a) / (b - a) * (known[b] - known[a]), 0)


@one_blas_thread()
def simulate(
    setup: Setup, other_rates: Sequence[float] = (), progress: Progress = silent, forcing: Forcing | None = None
) -> Simulation:
    """The energy of every plan, at the site's soiling rate and at these multiples of it, in its years or others."""
    site, runs, _ = setup.site, len(other_rates) + 1, setup.optics
    started = time.perf_counter()
    forcing = forcing or setup.forcing
    surface = setup.surface(forcing, part_of(progress, 0, 1 / runs))
    seconds = time.perf_counter() - started
    if not surface.clean_mwh.any():
        raise InputError(
            f"{site.path}: even with clean mirrors the plant makes no electricity. Check that receiver.loss_mw is for "
            "one array, and that night dispatch has a store."
        )
    others = {
        factor: setup.surface(forcing.dustier(factor), part_of(progress, run / runs, (run + 1) / runs)).soiled_mwh
        for run, factor in enumerate(other_rates, 1)
    }
    size = len(setup.array.positions_m) * site.field.arrays, setup.mirror_area_m2, setup.loss_per_day
    return Simulation(surface, others, setup.rota, *size, setup.climate.basis, seconds, setup.warnings)
