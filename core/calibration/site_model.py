"""The soiling model that a site's forecasts use: given outright, fitted to its campaigns, or borrowed."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from dustplan.core.calibration.fitter import Fitter, read_campaigns, template_model
from dustplan.core.checks import Check, Checked, decision, decisions_of
from dustplan.core.errors import InputError
from dustplan.core.readers.dust_sheet import DustSizes
from dustplan.core.readers.record import Record
from dustplan.core.site.model import Lender, ModelName, Site
from dustplan.core.site.needs import given_terms
from dustplan.core.site.paths import PACKAGE, packaged_campaigns
from dustplan.core.site.sources import FileEntry
from dustplan.core.soiling.models import SoilingModel
from dustplan.core.soiling.uncertainty import SITE_SPREAD, Uncertainty

_FOLDER_OF: dict[Lender, str] = {
    "mount-isa": "mount_isa",
    "brisbane": "qut",
    "wodonga": "wodonga",
    "port-augusta": "port_augusta",
}


@dataclass(frozen=True)
class SiteModel(Checked):
    """A site's soiling model, and where it came from.

    Attributes
    ----------
    model : SoilingModel
        The model, with the site's `rate_factor`.
    uncertainty : Uncertainty
        How far its rate may be off.
    source : {"given", "fitted", "borrowed"}
        Whether the site gives its parameters, or they are fitted to its own campaigns or to another site's.
    campaigns : int
        How many campaigns it was fitted to.
    lender : str or None
        The sample site that a borrowed rate comes from.
    checks : tuple of Check
        What the user should know about it. `warnings` has their messages.
    """

    model: SoilingModel
    uncertainty: Uncertainty
    source: Literal["given", "fitted", "borrowed"]
    campaigns: int = 0
    lender: str | None = None
    checks: tuple[Check, ...] = ()


def _lender_fitter(site: Site, lender: Lender) -> Fitter:
    """Prepare the packaged campaigns of the sample site that this site borrows from."""
    folder = f"{PACKAGE}{_FOLDER_OF[lender]}/"
    entries = [FileEntry(path=path) for path in packaged_campaigns() if path.startswith(folder)]
    # The lender's mirrors were read with a D&S 15R, and its dust has its own sizes.
    lender_soiling = site.soiling.model_copy(update={"instrument": "ds-15r", "sizes": "given"})
    return Fitter(read_campaigns(entries, site.path.parent), lender_soiling)


def site_fitter(site: Site, records: Sequence[Record]) -> Fitter:
    """Prepare the site's own campaigns for fitting, or else those of the sample site that it borrows from.

    Parameters
    ----------
    site : Site
        The site.
    records : sequence of Record
        Its long weather, whose PM channels may set the dust's sizes.

    Returns
    -------
    Fitter
        The campaigns, read and lined up.

    Raises
    ------
    InputError
        If the site neither has campaigns nor borrows any, or if they cannot be read.
    """
    soiling = site.soiling
    if soiling.campaigns:
        campaigns = read_campaigns(soiling.campaigns, site.path.parent, site.weather.files, site.location)
        return Fitter(campaigns, soiling, records=records)
    if soiling.borrow is None:
        raise InputError(f"{site.path}: there is no campaign to fit. Add soiling.campaigns, or set soiling.borrow.")
    return _lender_fitter(site, soiling.borrow)


def _given_model(site: Site, terms: dict[ModelName, float], records: Sequence[Record]) -> SiteModel:
    """Build the model from parameters that the site gives outright."""
    soiling = site.soiling
    all_records = list(records)
    if soiling.sizes == "fitted":
        # The campaigns are not fitted, but their PM channels still say how large the dust is.
        campaigns = read_campaigns(soiling.campaigns, site.path.parent)
        all_records += [campaign.weather for campaign in campaigns if campaign.weather]
    template = template_model(soiling, DustSizes(), all_records, dust_kind=None)
    return SiteModel(replace(template, terms=terms), Uncertainty(), source="given")


def _fitted_model(site: Site, weather_keys: Collection[str], records: Sequence[Record]) -> SiteModel:
    """Fit the model to the site's own campaigns, or to those that it borrows."""
    soiling = site.soiling
    fitter = site_fitter(site, records)
    estimate = fitter.estimate(soiling.model, fitter.observed, allowed=weather_keys)
    if soiling.campaigns:
        return SiteModel(
            model=estimate.model,
            uncertainty=estimate.uncertainty,
            source="fitted",
            campaigns=len(fitter.observed),
            checks=estimate.checks,
        )
    borrowed = (
        f"The soiling rate is borrowed from {soiling.borrow}. It may be off by a factor of 2 or more: run a campaign."
    )
    lender_checks = [check.about("In the borrowed fit") for check in decisions_of(estimate.checks)]
    return SiteModel(
        model=estimate.model,
        uncertainty=replace(estimate.uncertainty, spread=SITE_SPREAD),
        source="borrowed",
        campaigns=len(fitter.observed),
        lender=soiling.borrow,
        checks=(decision(borrowed, "soiling.campaigns"), *lender_checks),
    )


def site_model(site: Site, weather_keys: Collection[str], records: Sequence[Record]) -> SiteModel:
    """Find the soiling model that a site's forecasts use.

    Parameters that are given outright come first, then a fit to the site's campaigns, and then a borrowed rate.

    Parameters
    ----------
    site : Site
        The site.
    weather_keys : collection of str
        The weather that the site has for its years. "auto" takes only the models that need no other.
    records : sequence of Record
        The site's long weather, whose PM channels may set the dust's sizes.

    Returns
    -------
    SiteModel
        The model, multiplied by the site's `rate_factor`.

    Raises
    ------
    InputError
        If the site has none of the three, or if its campaigns cannot be read or fitted.
    """
    terms = given_terms(site)
    unscaled = _given_model(site, terms, records) if terms else _fitted_model(site, weather_keys, records)
    scaled_model = replace(unscaled.model, factor=site.soiling.rate_factor)
    return replace(unscaled, model=scaled_model)
