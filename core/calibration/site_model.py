"""The soiling model that a site's forecasts use: given outright, fitted to its campaigns, or borrowed."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from dustplan.core.calibration.fitter import Fitter, read_campaigns, template_model
from dustplan.core.readers.dust_sheet import DustSizes
from dustplan.core.readers.record import Record
from dustplan.core.site.keys import given
from dustplan.core.site.model import Lender, Site
from dustplan.core.site.needs import given_terms
from dustplan.core.site.paths import PACKAGE, packaged_campaigns
from dustplan.core.site.sources import FileEntry
from dustplan.core.soiling.models import SoilingModel
from dustplan.core.soiling.uncertainty import SITE_SPREAD, Uncertainty

_FOLDERS: dict[Lender, str] = {
    "mount-isa": "mount_isa",
    "brisbane": "qut",
    "wodonga": "wodonga",
    "port-augusta": "port_augusta",
}


@dataclass(frozen=True)
class SiteModel:
    model: SoilingModel
    uncertainty: Uncertainty
    source: Literal["given", "fitted", "borrowed"]
    campaigns: int = 0
    lender: str | None = None
    warnings: tuple[str, ...] = ()


def site_fitter(site: Site, records: Sequence[Record]) -> Fitter:
    """For the site's own campaigns, or else for those of the sample that it borrows from."""
    soiling = site.soiling
    if soiling.campaigns:
        campaigns = read_campaigns(soiling.campaigns, site.path.parent, site.weather.files, site.location)
        return Fitter(campaigns, soiling, records=records)
    lender = given(soiling.borrow)
    entries = [
        FileEntry(path=path) for path in packaged_campaigns() if path.startswith(f"{PACKAGE}{_FOLDERS[lender]}/")
    ]
    # The lender's mirrors were read with a D&S 15R, and its dust has its own sizes.
    as_read = soiling.model_copy(update={"instrument": "ds-15r", "sizes": "given"})
    return Fitter(read_campaigns(entries, site.path.parent), as_read)


def _unscaled(site: Site, weather_keys: Collection[str], records: Sequence[Record]) -> SiteModel:
    soiling = site.soiling
    if terms := given_terms(site):
        if soiling.sizes == "fitted":
            records = [
                *records,
                *(own.weather for own in read_campaigns(soiling.campaigns, site.path.parent) if own.weather),
            ]
        return SiteModel(
            replace(template_model(soiling, DustSizes(), records, None), terms=terms), Uncertainty(), "given"
        )
    fitter = site_fitter(site, records)
    found, count = fitter.estimate(soiling.model, fitter.observed, weather_keys), len(fitter.observed)
    if soiling.campaigns:
        return SiteModel(found.model, found.uncertainty, "fitted", count, None, found.warnings)
    warning = (
        f"The soiling rate is borrowed from {soiling.borrow}. It may be off by a factor of 2 or more: run a campaign."
    )
    return SiteModel(
        found.model, replace(found.uncertainty, spread=SITE_SPREAD), "borrowed", count, soiling.borrow, (warning,)
    )


def site_model(site: Site, weather_keys: Collection[str], records: Sequence[Record]) -> SiteModel:
    """`auto` takes only the models whose weather the site has for its years as well."""
    found = _unscaled(site, weather_keys, records)
    return replace(found, model=replace(found.model, factor=site.soiling.rate_factor))
