"""The publications that a report's figures rest on."""

from dustplan.core.site.model import Site
from dustplan.core.site.paths import PACKAGE
from dustplan.core.studies.plan import PLAN
from dustplan.core.studies.report import Findings
from dustplan.core.studies.storms import STORMS

_CLEANING = (
    "Anderson, C. B., Picotti, G., Cholette, M. E., Leslie, B., Steinberg, T. A. and Manzolini, G. (2023). "
    "Heliostat-field soiling predictions and cleaning resource optimization for solar tower plants. For the loss of "
    "light to dust, the weather years and the cost of a cleaning plan."
)
_DEPOSITION = (
    "Picotti, G., Borghesani, P., Manzolini, G., Cholette, M. and Wang, R. (2018). Development and experimental "
    "validation of a physical model for the soiling of mirrors for CSP industry applications. Solar Energy 173, "
    "1287–1305. For the semi-physical soiling model."
)
_CALIBRATION = (
    "Picotti, G., Cholette, M. E., Anderson, C. B., Steinberg, T. A. and Manzolini, G. (2023). Stochastic soiling loss "
    "models for heliostats in Concentrating Solar Power plants. Solar Energy 263, 111945. For the fit of a soiling "
    "rate and its uncertainty"
)
_STORMS = (
    "Zolan, A. and Mehos, M. (2021). Wash Vehicle Fleet Sizing for Contingency Planning Against Dust Storms. "
    "National Renewable Energy Laboratory, NREL/CP-5700-77991. For the worth of a spare truck."
)


def references(site: Site, findings: Findings) -> list[str]:
    """List those that this report uses, each with what it is used for."""
    listed = [_CLEANING]
    if findings.has(PLAN) and "semi-physical" in findings.result(PLAN).simulation.basis.model.terms:
        listed.append(_DEPOSITION)
    uses_public_campaigns = site.soiling.borrow or any(
        entry.path.startswith(PACKAGE) for entry in site.soiling.campaigns
    )
    listed.append(f"{_CALIBRATION}, and for the public campaigns." if uses_public_campaigns else f"{_CALIBRATION}.")
    if findings.has(STORMS):
        listed.append(_STORMS)
    return listed
