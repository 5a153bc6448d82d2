"""What is known of each kind of collector before any file is read: its words, its keys and how it can stow."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias

CollectorName: TypeAlias = Literal["heliostat", "trough"]


@dataclass(frozen=True)
class CollectorKind:
    """One kind of collector.

    Attributes
    ----------
    mirror : str
        The word for what its field is counted and mapped in.
    tilt : str
        The word for the angle of its aperture.
    table : str
        The table of the site file that it alone has.
    keys : tuple of str
        The keys in other tables that it alone reads.
    stow_tilts_deg : tuple of float
        The stow positions that are worth trying, from face up to as far as it turns.
    named_stows : mapping of float to str
        The three of those that are compared: face up, vertical and the furthest.
    heat_loss_advice : str
        What to check if it delivers no heat at all.
    """

    mirror: str
    tilt: str
    table: str
    keys: tuple[str, ...]
    stow_tilts_deg: tuple[float, ...]
    named_stows: Mapping[float, str]
    heat_loss_advice: str


KINDS: dict[CollectorName, CollectorKind] = {
    "heliostat": CollectorKind(
        mirror="heliostat",
        tilt="tilt",
        table="receiver",
        keys=(
            "field.layout",
            "field.heliostat_width_m",
            "field.heliostat_height_m",
            "field.mirror_area_m2",
            "field.slope_error_mrad",
            "field.optics",
            "field.optical_factor",
            "operation.max_zenith_deg",
        ),
        stow_tilts_deg=(0.0, 20.0, 40.0, 60.0, 75.0, 90.0, 135.0, 180.0),
        named_stows={0.0: "Face up", 90.0: "Vertical", 180.0: "Face down"},
        heat_loss_advice="receiver.loss_mw and min_power_mw are for one array",
    ),
    "trough": CollectorKind(
        mirror="loop",
        tilt="rotation",
        table="trough",
        keys=(),
        stow_tilts_deg=(0.0, 30.0, 60.0, 75.0, 90.0, 100.0, 110.0, 120.0),
        named_stows={0.0: "Face up", 90.0: "Vertical", 120.0: "Turned down"},
        heat_loss_advice="trough.heat_loss_w_m2 and warm_up_wh_m2 are for a m² of aperture",
    ),
}
