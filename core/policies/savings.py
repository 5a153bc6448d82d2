"""What a policy saves if the dust's season is otherwise than in the site's weather, and which policy to follow."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from dustplan.core.cleaning.forcing import Forcing
from dustplan.core.words import percent
from dustplan.core.year import DAYS

MONTHS_LATER = (3, 6, 9)
LEAST_SAVING = 0.005
"""Of the rota's cost. Policies and the rota are worked out in two ways, which may differ by about half of this."""


def with_later_dust(years: Forcing, months: int) -> Forcing:
    """Move each year's soiling rate on by whole days. Its sun, rain, wind stow and open days stay where they are."""
    hours = 24 * round(months * DAYS / 12)
    staying = np.roll(years.staying, hours, axis=-1)
    settling = np.roll(years.settling, hours, axis=-1)
    return replace(years, staying=staying, settling=settling)


def saving_share(cost: float, rota_cost: float) -> float:
    """Find the share of the rota's cost that is saved at this cost."""
    return 1 - cost / rota_cost if rota_cost else 0.0


@dataclass(frozen=True)
class Savings:
    """A tuned policy's savings, each as a share of the cost of the best fixed rota for the same weather.

    Attributes
    ----------
    by_months_later
        In the unseen years, by how many months later their dust comes. 0 is the weather as it is.
    in_tuning
        In the years that it was tuned on.
    """

    by_months_later: dict[int, float]
    in_tuning: float

    @property
    def unshifted(self) -> float:
        """The saving in the weather as it is."""
        return self.by_months_later[0]

    @property
    def worst(self) -> float:
        """The least saving, whenever the dust comes."""
        return min(self.by_months_later.values())

    @property
    def best(self) -> float:
        """The greatest saving, whenever the dust comes."""
        return max(self.by_months_later.values())

    @property
    def is_reliable(self) -> bool:
        """Whether it beat the rota in tuning, and saves enough to be sure of whenever the dust comes."""
        return self.in_tuning > 0 and self.worst >= LEAST_SAVING


def recommend(savings: Mapping[str, Savings]) -> str:
    """Name the reliable policy whose worst saving is the greatest, or else "fixed"."""
    reliable = [name for name, saving in savings.items() if saving.is_reliable]
    return max(reliable, key=lambda name: savings[name].worst, default="fixed")


def why_not(name: str, savings: Savings) -> str:
    """Say why a policy that looks cheaper than the recommended one is passed over.

    Examples
    --------
    >>> why_not("seasonal", Savings({0: 0.055, 6: 0.0}, in_tuning=0.05)).split(", ")[1]
    'but nothing if the dust comes 6 months later.'
    """
    looks = f"The {name} policy saves {percent(savings.unshifted)} in this weather"
    if savings.unshifted < LEAST_SAVING:
        return f"{looks}, which is too little to be sure of."
    if savings.in_tuning <= 0:
        return f"{looks}, but did not beat the rota in the years that it was tuned on."
    months = min(savings.by_months_later, key=lambda months: savings.by_months_later[months])
    if round(savings.worst, 3) == 0:
        then = "nothing"
    elif savings.worst > 0:
        then = f"only {percent(savings.worst)}"
    else:
        then = f"costs {percent(-savings.worst)} more than the rota"
    return f"{looks}, but {then} if the dust comes {months} months later."
