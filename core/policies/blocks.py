"""The pieces of the plant that a policy chooses between. They depend on neither the site's zones nor its crews."""

from dataclasses import dataclass, replace

import numpy as np

from dustplan.core.cleaning.tracked import TrackedField
from dustplan.core.simulation.sales import plant_hours, relative_worth
from dustplan.core.simulation.setup import Setup
from dustplan.core.types import FloatArray

_LEAST_BLOCKS = 24  # in the whole plant
_LEAST_BLOCKS_PER_ARRAY = 4


@dataclass(frozen=True)
class Blocks:
    """A plant cut into blocks of about equal area. A block may take many shifts, or a small part of one.

    Attributes
    ----------
    field
        One array, with its blocks as its zones.
    shifts
        By block, array after array: the shifts that it takes to wash.
    worth
        By hour of the year: the weight of its sunlight where prices change by the hour, or else None.
    """

    field: TrackedField
    shifts: FloatArray
    worth: FloatArray | None


def cut_blocks(setup: Setup) -> Blocks:
    """Join the sectors that the fixed rotas are simulated on into blocks. Sectors that follow each other lie close."""
    arrays = setup.plant.arrays
    mirrors = setup.sectors.sizes
    sectors = len(mirrors)
    wanted = min(max(_LEAST_BLOCKS / arrays, _LEAST_BLOCKS_PER_ARRAY), sectors)
    per_array = next(count for count in range(1, sectors + 1) if count >= wanted and sectors % count == 0)
    share_of_plant = mirrors.reshape(per_array, -1).sum(axis=1) / (arrays * mirrors.sum())
    field = replace(setup.field, zones=per_array)
    field.prepare()
    worth = relative_worth(plant_hours(setup), setup.margins)
    return Blocks(field, np.tile(share_of_plant * setup.rota.shifts_per_pass, arrays), worth)
