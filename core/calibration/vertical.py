"""How fast an upright mirror soils, from how the loss in a campaign falls with tilt."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dustplan.core.calibration.exposure import Exposure
from dustplan.core.calibration.observed import Observed
from dustplan.core.soiling.models import SoilingModel
from dustplan.core.soiling.uncertainty import Z_95

_SHARES = np.linspace(0, 1, 1001)


@dataclass(frozen=True)
class VerticalShare:
    value: float
    interval: tuple[float, float]  # 95 %, by leaving out one mirror at a time


def fit_vertical_share(exposures: Sequence[Exposure], model: SoilingModel) -> VerticalShare | None:
    """Least squares, with each campaign at its own pace. None without three mirrors, some 30° apart in tilt."""
    sums, owners, widest_deg = [], [], 0.0
    for number, one in enumerate(exposures):
        flat, even = (Observed(one, replace(model, vertical_share=share)) for share in (0.0, 1.0))
        drops, mirror = flat.exactly(model.terms), np.nonzero(one.compared)[1]
        fitted = drops + _SHARES[:, None] * (even.exactly(model.terms) - drops)
        for own in np.unique(mirror):
            mine = fitted[:, mirror == own]
            sums.append([mine @ flat.measured[mirror == own], np.sum(mine**2, axis=1)])
            owners.append(number)
        widest_deg = max(widest_deg, float(np.ptp(one.campaign.usual_tilt_deg[mirror])))
    if len(sums) < 3 or widest_deg < 30:
        return None

    def best(left_out: int) -> float:
        members = (np.array(owners) == np.unique(owners)[:, None]) & (np.arange(len(owners)) != left_out)
        matched, squares = np.einsum("cm,mks->kcs", members, np.array(sums))
        return float(_SHARES[np.argmax((np.maximum(matched, 0) ** 2 / np.maximum(squares, 1e-300)).sum(axis=0))])

    value, reach = best(-1), Z_95 * float(np.std([best(own) for own in range(len(sums))]) * np.sqrt(len(sums) - 1))
    return VerticalShare(value, (max(value - reach, 0), min(value + reach, 1)))
