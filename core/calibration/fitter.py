"""A site's campaigns, read and lined up once, and fitted in any selection."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal, TypeAlias

import numpy as np

from dustplan.core.calibration.campaign_weather import with_weather
from dustplan.core.calibration.estimation import Estimate, estimate
from dustplan.core.calibration.exposure import Exposure, expose
from dustplan.core.calibration.observed import Observed
from dustplan.core.errors import InputError
from dustplan.core.readers.campaigns import Campaign, read_campaign
from dustplan.core.readers.doubts import settled
from dustplan.core.readers.dust_sheet import DustSizes
from dustplan.core.readers.files import open_entry
from dustplan.core.readers.quantities import TITLES
from dustplan.core.readers.record import Record
from dustplan.core.readers.site_records import read_records
from dustplan.core.site.model import Location, ModelName, Soiling
from dustplan.core.site.sources import FileEntry
from dustplan.core.soiling.dust import fit_sizes
from dustplan.core.soiling.dust_origins import channel_means_ug_m3
from dustplan.core.soiling.instruments import INSTRUMENTS
from dustplan.core.soiling.models import NEEDS, SoilingModel, auto_terms

Choice: TypeAlias = ModelName | Literal["auto"]
_CONDOR = "A Condor takes in light that would miss a receiver. At one site a D&S 15R read 1.69 times its loss."


def read_campaigns(
    entries: Sequence[FileEntry], folder: Path, weather: Sequence[FileEntry] = (), location: Location | None = None
) -> list[Campaign]:
    """A campaign with no weather of its own takes it from the `weather` files."""
    campaigns = [read_campaign(open_entry(entry, folder), entry) for entry in entries]
    records = [] if all(own.weather for own in campaigns) else read_records(weather, folder, location)
    return [with_weather(own, records, location.utc_offset_h if location else None) for own in campaigns]


def template_model(
    soiling: Soiling, sizes: DustSizes, records: Sequence[Record], dust_kind: str | None
) -> SoilingModel:
    """Everything about a site's model but its terms."""
    if soiling.sizes == "fitted":
        means = channel_means_ug_m3(records)
        if len(means) < 2:
            raise InputError(
                'soiling.sizes: no file has two PM channels to fit sizes to. Add one, or set it to "given".'
            )
        sizes = fit_sizes(means, sizes)
    optics = INSTRUMENTS[soiling.instrument], soiling.weighting == "mie"
    return SoilingModel({}, soiling.surface, soiling.vertical_share, sizes, dust_kind, *optics)


def _only_tilts(exposures: list[Exposure], tilts_deg: Sequence[float]) -> list[Exposure]:
    found = sorted({float(tilt) for one in exposures for tilt in one.campaign.usual_tilt_deg})
    for tilt in tilts_deg:
        if not np.isclose(found, tilt, atol=0.05).any():
            files, known = ", ".join(one.campaign.file for one in exposures), ", ".join(f"{t:g}" for t in found)
            raise InputError(f"{files}: no mirror is tilted {tilt:g}°. Choose from {known}.")
    chosen = [np.isclose(one.campaign.usual_tilt_deg[:, None], tilts_deg, atol=0.05).any(axis=1) for one in exposures]
    return [replace(one, base=np.where(wanted, one.base, -1)) for one, wanted in zip(exposures, chosen, strict=True)]


def weather_keys(one: Observed) -> set[str]:
    """The weather that a campaign has. A sensor that reads only zero counts as missing."""
    return {key for key, values in one.exposure.weather.items() if key == "temperature" or values.any()}


def lacks(one: Observed, needs: Collection[str]) -> str:
    return " and ".join(TITLES[key] for key in needs if key not in weather_keys(one))


class Fitter:
    """`records` are the site's long weather, whose PM channels may set the dust's sizes."""

    def __init__(
        self,
        campaigns: Sequence[Campaign],
        soiling: Soiling,
        tilts_deg: Sequence[float] | None = None,
        records: Sequence[Record] = (),
    ) -> None:
        self.method = soiling.method
        self.warnings = settled(doubt for campaign in campaigns for doubt in campaign.doubts)
        self.warnings += [_CONDOR] * (soiling.instrument == "condor")
        exposures = [expose(campaign, soiling.rain_threshold_mm) for campaign in campaigns]
        exposures = _only_tilts(exposures, tilts_deg) if tilts_deg else exposures
        empty = "no mirror has two readings within the weather record and without rain or a wash between them"
        if not any(one.compared.any() for one in exposures):
            files = ", ".join(campaign.file for campaign in campaigns)
            raise InputError(f"{files}: {empty}. Check that the sheets' times are for the same days.")
        self.warnings += [f"{one.campaign.file} is left out: {empty}." for one in exposures if not one.compared.any()]
        first = next((one for one in exposures if one.dust_kind), exposures[0])
        for other in (one for one in exposures if one.dust_kind):
            if other.campaign.sizes != first.campaign.sizes:
                self.warnings.append(
                    f"{other.campaign.file} has other dust sizes than {first.campaign.file}, whose are used."
                )
            if other.dust_kind != first.dust_kind:
                self.warnings.append(
                    f"{other.campaign.file}: {other.dust_kind} is converted to {first.dust_kind} by size."
                )
        records = [*records, *(campaign.weather for campaign in campaigns if campaign.weather)]
        template = template_model(soiling, first.campaign.sizes, records, first.dust_kind)
        self.observed = [Observed(one, template) for one in exposures if one.compared.any()]

    def choices(self, among: Sequence[Observed]) -> list[Choice]:
        """The models that at least one of these campaigns has the weather for."""
        return ["auto", *(name for name, needs in NEEDS.items() if any(not lacks(one, needs) for one in among))]

    def estimate(self, choice: Choice, among: Sequence[Observed], allowed: Collection[str] = TITLES) -> Estimate:
        """Fit these campaigns. `auto` takes only terms whose weather is `allowed`, as where the fit will be used."""
        names: list[ModelName]
        if choice == "auto":
            options = [auto_terms(weather_keys(one) & set(allowed)) for one in among]
            names = max(options, key=lambda terms: sum(len(NEEDS[term]) for term in terms))
        else:
            names = [choice]
        campaigns_of = {name: [one for one in among if not lacks(one, NEEDS[name])] for name in names}
        if not campaigns_of[names[0]]:
            raise InputError(
                f"{among[0].exposure.campaign.file}: the {choice} model needs {lacks(among[0], NEEDS[names[0]])} "
                f"in the "
                f"campaign's weather. Add it, or use the {self.choices(among)[1]} model."
            )
        left_out = [
            f"{one.exposure.campaign.file} has no {lacks(one, NEEDS[name])}, so it is left out of the {name} fit."
            for name in names
            for one in among
            if one not in campaigns_of[name]
        ]
        found = estimate(campaigns_of, self.method)
        notes = (note for one in among for note in one.exposure.notes)
        return replace(found, warnings=(*self.warnings, *left_out, *notes, *found.warnings))
