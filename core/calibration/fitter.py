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
from dustplan.core.calibration.stretches import UNUSED
from dustplan.core.checks import Check, decision, in_order, note
from dustplan.core.errors import InputError
from dustplan.core.readers.campaigns import Campaign, read_campaign
from dustplan.core.readers.doubts import checks_or_raise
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

_CAMPAIGNS = "soiling.campaigns"
_TILT_TOLERANCE_DEG = 0.05
_NOTHING_TO_COMPARE = "no mirror has two readings within the weather record and without rain or a wash between them"


def read_campaigns(
    entries: Sequence[FileEntry], folder: Path, weather: Sequence[FileEntry] = (), location: Location | None = None
) -> list[Campaign]:
    """Read campaign files, and find weather for those that have none of their own.

    Parameters
    ----------
    entries : sequence of FileEntry
        The campaign files.
    folder : Path
        The folder that relative paths start from.
    weather : sequence of FileEntry, optional
        Weather files. They are read only if some campaign has no weather.
    location : Location, optional
        The site's place and clock.

    Returns
    -------
    list of Campaign
        One for each entry.

    Raises
    ------
    InputError
        If a file cannot be read.
    """
    campaigns = [read_campaign(open_entry(entry, folder), entry) for entry in entries]
    if all(campaign.weather for campaign in campaigns):
        return campaigns
    records = read_records(weather, folder, location)
    site_clock_h = location.utc_offset_h if location else None
    return [with_weather(campaign, records, site_clock_h) for campaign in campaigns]


def template_model(
    soiling: Soiling, sizes: DustSizes, records: Sequence[Record], dust_kind: str | None
) -> SoilingModel:
    """Build a model that has all of a site's settings, but no terms yet.

    Parameters
    ----------
    soiling : Soiling
        The site's `[soiling]` table.
    sizes : DustSizes
        The dust's size distribution. Its modes are replaced if the site asks for fitted sizes.
    records : sequence of Record
        The weather whose PM channels the sizes are then fitted to.
    dust_kind : str or None
        The kind of dust that the model's constants will belong to.

    Returns
    -------
    SoilingModel
        The model, with empty `terms`.

    Raises
    ------
    InputError
        If the sizes are to be fitted and no record has two PM channels.
    """
    if soiling.sizes == "fitted":
        means_ug_m3 = channel_means_ug_m3(records)
        if len(means_ug_m3) < 2:
            raise InputError(
                'soiling.sizes: no file has two PM channels to fit sizes to. Add one, or set it to "given".'
            )
        sizes = fit_sizes(means_ug_m3, sizes)
    return SoilingModel(
        terms={},
        surface=soiling.surface,
        vertical_share=soiling.vertical_share,
        sizes=sizes,
        dust_kind=dust_kind,
        instrument=INSTRUMENTS[soiling.instrument],
        mie=soiling.weighting == "mie",
    )


def _file_names(exposures: Sequence[Exposure]) -> str:
    return ", ".join(exposure.campaign.file for exposure in exposures)


def _only_tilts(exposures: Sequence[Exposure], tilts_deg: Sequence[float]) -> list[Exposure]:
    """Leave out the readings of mirrors at any other tilt. It is an error if no mirror has one of these tilts."""
    known_tilts_deg = sorted({float(tilt) for exposure in exposures for tilt in exposure.campaign.usual_tilt_deg})
    for tilt_deg in tilts_deg:
        if not np.isclose(known_tilts_deg, tilt_deg, atol=_TILT_TOLERANCE_DEG).any():
            listed = ", ".join(f"{known:g}" for known in known_tilts_deg)
            raise InputError(f"{_file_names(exposures)}: no mirror is tilted {tilt_deg:g}°. Choose from {listed}.")

    narrowed = []
    for exposure in exposures:
        mirror_tilts_deg = exposure.campaign.usual_tilt_deg
        is_wanted = np.isclose(mirror_tilts_deg[:, None], tilts_deg, atol=_TILT_TOLERANCE_DEG).any(axis=1)
        narrowed.append(replace(exposure, base=np.where(is_wanted, exposure.base, UNUSED)))
    return narrowed


def _other_dust_checks(with_dust: Sequence[Exposure], reference: Exposure) -> list[Check]:
    """Name each campaign whose dust has other sizes, or is of another kind, than the reference campaign's."""
    checks = []
    for exposure in with_dust:
        file = exposure.campaign.file
        if exposure.campaign.sizes != reference.campaign.sizes:
            checks.append(note(f"{file} has other dust sizes than {reference.campaign.file}, whose are used."))
        if exposure.dust_kind != reference.dust_kind:
            message = f"{file}: {exposure.dust_kind} is converted to {reference.dust_kind} by size."
            checks.append(decision(message, _CAMPAIGNS))
    return checks


def _condor_check(soiling: Soiling) -> Check:
    """Say that a Condor reads too little loss. That is only a note once the site has corrected its rate."""
    message = "A Condor takes in light that would miss a receiver. At one site a D&S 15R read 1.69 times its loss."
    if soiling.rate_factor != 1:
        return note(message)
    advice = "Read some mirrors with both, and set soiling.rate_factor to the ratio of their losses."
    return decision(f"{message} {advice}", "soiling.rate_factor")


def _left_out_checks(campaign: Observed, names: Sequence[ModelName]) -> list[Check]:
    """Name each term that a campaign lacks the weather for. It is a decision check if the campaign counts in none."""
    messages = []
    for name in names:
        if missing := campaign.missing_weather(NEEDS[name]):
            messages.append(f"{campaign.file} has no {missing}, so it is left out of the {name} fit.")
    if len(messages) < len(names):
        return [note(message) for message in messages]
    return [decision(" ".join(messages), _CAMPAIGNS)]


def _terms_of(choice: Choice, campaigns: Sequence[Observed], allowed: Collection[str]) -> list[ModelName]:
    """List the terms to fit. For `auto`, they are those of the campaign with the fullest weather."""
    if choice != "auto":
        return [choice]
    terms_by_campaign = [auto_terms(campaign.weather_keys & set(allowed)) for campaign in campaigns]
    return max(terms_by_campaign, key=lambda terms: sum(len(NEEDS[term]) for term in terms))


class Fitter:
    """A site's campaigns, lined up once so that any model can be fitted to any selection of them.

    Parameters
    ----------
    campaigns : sequence of Campaign
        The campaigns. The first that has dust sets the dust's kind and sizes for all.
    soiling : Soiling
        The site's `[soiling]` table.
    tilts_deg : sequence of float, optional
        Use only the mirrors at these tilts [°].
    records : sequence of Record, optional
        The site's long weather, whose PM channels may set the dust's sizes.

    Attributes
    ----------
    observed : list of Observed
        The campaigns that have readings to compare.
    method : {"likelihood", "least-squares"}
        How they are fitted.
    checks : list of Check
        What holds for every fit to them.

    Raises
    ------
    InputError
        If no mirror has one of the tilts, or if no campaign has readings to compare.
    """

    def __init__(
        self,
        campaigns: Sequence[Campaign],
        soiling: Soiling,
        tilts_deg: Sequence[float] | None = None,
        records: Sequence[Record] = (),
    ) -> None:
        self.method = soiling.method
        self.checks = checks_or_raise((doubt for campaign in campaigns for doubt in campaign.doubts), _CAMPAIGNS)
        if soiling.instrument == "condor":
            self.checks.append(_condor_check(soiling))

        exposures = [expose(campaign, soiling.rain_threshold_mm) for campaign in campaigns]
        if tilts_deg:
            exposures = _only_tilts(exposures, tilts_deg)
        usable = []
        for exposure in exposures:
            if exposure.compared.any():
                usable.append(exposure)
            else:
                self.checks.append(
                    decision(f"{exposure.campaign.file} is left out: {_NOTHING_TO_COMPARE}.", _CAMPAIGNS)
                )
        if not usable:
            raise InputError(
                f"{_file_names(exposures)}: {_NOTHING_TO_COMPARE}. Check that the sheets' times are for the same days."
            )

        with_dust = [exposure for exposure in exposures if exposure.dust_kind]
        reference = with_dust[0] if with_dust else exposures[0]
        self.checks += _other_dust_checks(with_dust, reference)
        campaign_records = [campaign.weather for campaign in campaigns if campaign.weather]
        template = template_model(soiling, reference.campaign.sizes, [*records, *campaign_records], reference.dust_kind)
        self.observed = [Observed(exposure, template) for exposure in usable]

    def choices(self, among: Sequence[Observed]) -> list[Choice]:
        """List "auto", and then the models that at least one of these campaigns has the weather for, fullest first."""
        choices: list[Choice] = ["auto"]
        for name, needs in NEEDS.items():
            if any(campaign.has_weather(needs) for campaign in among):
                choices.append(name)
        return choices

    def estimate(self, choice: Choice, among: Sequence[Observed], allowed: Collection[str] = TITLES) -> Estimate:
        """Fit a model to some of the campaigns.

        Parameters
        ----------
        choice : str
            The name of a model, or "auto".
        among : sequence of Observed
            Those of `observed` to fit. Each term is fitted to the ones that have its weather.
        allowed : collection of str, optional
            The weather that there will be where the fit is used. "auto" takes no term that needs any other.

        Returns
        -------
        Estimate
            The fitted model, with the checks on the campaigns as well as its own.

        Raises
        ------
        InputError
            If no campaign has the model's weather, or if the model gives no mirror any dust.
        """
        names = _terms_of(choice, among, allowed)
        campaigns_of = {name: [campaign for campaign in among if campaign.has_weather(NEEDS[name])] for name in names}

        fullest_term = names[0]
        if not campaigns_of[fullest_term]:
            missing = among[0].missing_weather(NEEDS[fullest_term])
            possible_models = [name for name in self.choices(among) if name != "auto"]
            raise InputError(
                f"{among[0].file}: the {choice} model needs {missing} in the campaign's weather. "
                f"Add it, or use the {possible_models[0]} model."
            )

        checks = list(self.checks)
        for campaign in among:
            checks += _left_out_checks(campaign, names)
            checks += campaign.exposure.checks
        fitted = estimate(campaigns_of, self.method)
        return replace(fitted, checks=in_order([*checks, *fitted.checks]))
