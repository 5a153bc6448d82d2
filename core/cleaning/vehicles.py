"""Washing vehicles to start from. Prices are in Australian dollars, and reach only a site that counts in them."""

from dataclasses import dataclass

from dustplan.core.site.scenarios import PresetName


@dataclass(frozen=True)
class Vehicle:
    """`work` and `prices` are keys of `[crew]`."""

    title: str
    source: str
    work: dict[str, float]
    prices: dict[str, float]

    def keys_for(self, currency: str) -> dict[str, float]:
        chosen = self.work | (self.prices if has_prices_in(currency) else {})
        return {f"crew.{name}": value for name, value in chosen.items()}


def has_prices_in(currency: str) -> bool:
    return currency.upper() in ("AUD", "A$")


_TRACTOR = {"area_per_hour_m2": 2039, "washing_hours_per_shift": 7.5, "water_l_per_m2": 0.4, "fuel_l_per_hour": 25}
_PRICES: dict[str, float] = {"truck_cost": 300_000, "salary_per_year": 80_000, "maintenance_per_year": 15_000}
_ELECTRIC = _TRACTOR | {"fuel_l_per_hour": 6}

VEHICLES: dict[PresetName, Vehicle] = {
    "tractor": Vehicle("Tractor", "As published by Anderson et al. 2023.", _TRACTOR, _PRICES),
    "large-truck": Vehicle(
        "Large truck",
        "Its speed is from Zolan and Mehos 2021. The rest is assumed.",
        _TRACTOR | {"area_per_hour_m2": 3680, "fuel_l_per_hour": 35},
        _PRICES | {"truck_cost": 450_000, "maintenance_per_year": 22_000},
    ),
    "electric": Vehicle(
        "Electric tractor",
        "Assumed. Its power is entered as the diesel that would cost as much.",
        _ELECTRIC,
        _PRICES | {"truck_cost": 450_000, "maintenance_per_year": 10_000},
    ),
    "driverless": Vehicle(
        "Driverless tractor",
        "Assumed: electric, a double shift, and one supervisor to four vehicles.",
        _ELECTRIC | {"washing_hours_per_shift": 15},
        {"truck_cost": 700_000, "salary_per_year": 20_000, "maintenance_per_year": 30_000},
    ),
}
