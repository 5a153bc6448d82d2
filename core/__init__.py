"""Dustplan's science: from a site to its soiling and its cheapest cleaning plan.

`__all__` is the public interface. Everything else may change between releases.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dustplan.core.cleaning.eason import QuickEstimate
    from dustplan.core.errors import InputError
    from dustplan.core.site.document import load_site
    from dustplan.core.studies.assessment import assessment_study
    from dustplan.core.studies.calibration import fit_campaigns, validate_campaigns
    from dustplan.core.studies.field import field_study
    from dustplan.core.studies.plan import plan_study
    from dustplan.core.studies.policies import policy_study
    from dustplan.core.studies.scenarios import scenario_study
    from dustplan.core.studies.storms import storm_study

__all__ = [
    "InputError",
    "QuickEstimate",
    "assessment_study",
    "field_study",
    "fit_campaigns",
    "load_site",
    "plan_study",
    "policy_study",
    "scenario_study",
    "storm_study",
    "validate_campaigns",
]

_HOMES = {
    "InputError": "errors",
    "QuickEstimate": "cleaning.eason",
    "storm_study": "studies.storms",
    "policy_study": "studies.policies",
    "assessment_study": "studies.assessment",
    "validate_campaigns": "studies.calibration",
    "field_study": "studies.field",
    "fit_campaigns": "studies.calibration",
    "load_site": "site.document",
    "plan_study": "studies.plan",
    "scenario_study": "studies.scenarios",
}


def __getattr__(name: str) -> Any:
    # On first use, so that `dustplan --help` does not wait for NumPy, Numba and pvlib.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
