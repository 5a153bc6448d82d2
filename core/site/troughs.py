"""The keys of a field of parabolic troughs."""

from typing import Annotated

from pydantic import AfterValidator, model_validator

from dustplan.core.site.keys import SHARE, Table, key

AREA_TOLERANCE = 1.02  # a rounded mirror area may be a little more than its two sides' product
_LEAST_SHARE_OF_OUTLINE = 0.5


def _check_modifier(values: tuple[float, ...]) -> tuple[float, ...]:
    if len(values) != 2 or max(map(abs, values)) > 1:
        raise ValueError("give two numbers from -1 to 1, for the angle in radians and its square, as [0.03, -0.14]")
    return values


class Trough(Table):
    """A field of parabolic troughs on level axes, for `field.collector = "trough"`. Heat is per m² of aperture."""

    loops: int | None = key(None, "Loops", ge=1, le=10_000)
    collectors_per_loop: int | None = key(None, "Collectors in a loop", ge=1, le=100)
    collector_area_m2: float | None = key(None, "Collector area", "m²", "The aperture of one collector.", gt=0)
    collector_length_m: float | None = key(None, "Collector length", "m", ge=1, le=1000)
    aperture_width_m: float | None = key(None, "Aperture width", "m", ge=0.3, le=20)
    focal_length_m: float | None = key(None, "Focal length", "m", ge=0.05, le=10)
    row_spacing_m: float | None = key(None, "Spacing of rows", "m", "From axis to axis.", gt=0, le=200)
    axis_azimuth_deg: float = key(0, "Axis direction", "° from north", "90 is east–west.", ge=-180, le=360)
    max_rotation_deg: float = key(80, "Tracks up to", "° from face up", "To either side.", ge=10, le=90)
    optical_factor: float | None = key(
        None, "Optical factor", SHARE, "Tracking, geometry and the tube: all but the mirror's reflectance.", gt=0, le=1
    )
    incidence_modifier: Annotated[tuple[float, ...], AfterValidator(_check_modifier)] = key(
        (0, 0), "Incidence modifier", about="c1 and c2 in cos θ + c1 θ + c2 θ², with θ in radians."
    )
    heat_loss_w_m2: float | None = key(None, "Heat loss", "W/m²", "Of tubes and pipes, while they run.", ge=0, le=500)
    max_heat_w_m2: float | None = key(
        None, "Most heat it delivers", "W/m²", "At the pumps' full flow. No limit, if left out.", ge=50, le=1400
    )
    warm_up_wh_m2: float = key(0, "Warm-up", "Wh/m²", "After any hour off.", ge=0, le=3000)
    tube_share: float = key(
        0, "Dirt on the tubes", about="What it adds to the mirrors' loss: 0.4 is 40 % more.", ge=0, le=2
    )

    @model_validator(mode="after")
    def _sizes_fit(self) -> "Trough":
        width = self.aperture_width_m
        length = self.collector_length_m
        area = self.collector_area_m2
        if width and length and area and not _LEAST_SHARE_OF_OUTLINE <= area / (width * length) <= AREA_TOLERANCE:
            raise ValueError(
                f"collector_area_m2 is {area:g}, and a collector of {length:g} m × {width:g} m has about "
                f"{width * length:g} m². Give the aperture and the length of one collector"
            )
        if width and self.row_spacing_m and self.row_spacing_m < width:
            raise ValueError(
                f"rows {self.row_spacing_m:g} m apart have no room for an aperture of {width:g} m. "
                "Give row_spacing_m from axis to axis"
            )
        return self
