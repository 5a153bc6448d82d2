"""Cut a field into zones, each a shift's work, and zones into sectors, each simulated as one heliostat."""

from dataclasses import dataclass

import numpy as np

from dustplan.core.types import FloatArray, IntArray

SECTORS_PER_ARRAY = 220  # as in Anderson et al. 2023
LEAST_SECTORS_PER_ZONE = 8


@dataclass(frozen=True)
class Sectors:
    """Every zone has `per_zone` sectors, numbered zone by zone."""

    zones: int
    per_zone: int
    of_heliostat: IntArray
    representative: IntArray

    @property
    def zone_of_heliostat(self) -> IntArray:
        return self.of_heliostat // self.per_zone

    @property
    def sizes(self) -> IntArray:
        return np.bincount(self.of_heliostat)

    def mean(self, per_heliostat: FloatArray) -> FloatArray:
        """Sector means of a rows × heliostats array."""
        return np.array([np.bincount(self.of_heliostat, row) for row in per_heliostat]) / self.sizes


def _unwrapped_azimuth(positions_m: FloatArray) -> FloatArray:
    """Azimuth counted from the field's widest gap, so that no zone straddles empty ground."""
    azimuth = np.arctan2(positions_m[:, 0], positions_m[:, 1])
    ordered = np.sort(azimuth)
    after_gap = ordered[np.argmax(np.diff(ordered, prepend=ordered[-1] - 2 * np.pi))]
    return np.asarray((azimuth - after_gap) % (2 * np.pi))


def cut_zones(positions_m: FloatArray, count: int) -> list[IntArray]:
    """The heliostats of `count` equal, contiguous zones: bands around the tower, each cut into arcs.

    They are numbered from the inside out, to and fro, so that each borders on the next.
    """
    radius_m, azimuth = np.hypot(positions_m[:, 0], positions_m[:, 1]), _unwrapped_azimuth(positions_m)
    depth_m, length_m = np.ptp(radius_m), max(float(azimuth.max() * radius_m.mean()), 1e-9)
    bands = int(np.clip(round(np.sqrt(count * depth_m / length_m)), 1, count))
    edges = np.linspace(0, len(positions_m), count + 1).round().astype(int)
    by_radius = np.argsort(radius_m, kind="stable")
    zones: list[IntArray] = []
    for band, numbers in enumerate(np.array_split(np.arange(count), bands)):
        members = by_radius[edges[numbers[0]] : edges[numbers[-1] + 1]]
        members = members[np.argsort(azimuth[members] * (-1) ** band, kind="stable")]
        zones += np.split(members, edges[numbers[1:]] - edges[numbers[0]])
    return zones


def _halve(plan_m: FloatArray, members: IntArray, count: int) -> list[IntArray]:
    """`count` compact parts of equal size, by cutting across the longer side again and again."""
    if count == 1:
        return [members]
    axis = int(np.argmax(np.ptp(plan_m[members], axis=0)))
    members = members[np.argsort(plan_m[members, axis], kind="stable")]
    cut = len(members) * (count // 2) // count
    return _halve(plan_m, members[:cut], count // 2) + _halve(plan_m, members[cut:], count - count // 2)


def cut_sectors(positions_m: FloatArray, zone_count: int, sectors: int = SECTORS_PER_ARRAY) -> Sectors:
    """About `sectors` sectors in all. The heliostat nearest each one's centre stands for it."""
    plan_m, zones = positions_m[:, :2], cut_zones(positions_m, zone_count)
    per_zone = min(max(LEAST_SECTORS_PER_ZONE, -(-sectors // zone_count)), *map(len, zones))
    parts = [part for zone in zones for part in _halve(plan_m, zone, per_zone)]
    of_heliostat = np.empty(len(plan_m), dtype=int)
    representative = np.empty(len(parts), dtype=int)
    for number, part in enumerate(parts):
        of_heliostat[part] = number
        representative[number] = part[np.argmin(np.square(plan_m[part] - plan_m[part].mean(axis=0)).sum(axis=1))]
    return Sectors(zone_count, per_zone, of_heliostat, representative)
