"""Dustplan's science: from a site to its soiling and its cheapest cleaning plan.

Read a site with `load_site`, and pass it to a study such as `plan_study`. A study's result prints as a sentence above
a table, and its `to_frame()` gives that table. Input that cannot be used raises an `InputError` that says what to do.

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

_MODULE_OF = {
    "InputError": "errors",
    "QuickEstimate": "cleaning.eason",
    "assessment_study": "studies.assessment",
    "field_study": "studies.field",
    "fit_campaigns": "studies.calibration",
    "load_site": "site.document",
    "plan_study": "studies.plan",
    "policy_study": "studies.policies",
    "scenario_study": "studies.scenarios",
    "storm_study": "studies.storms",
    "validate_campaigns": "studies.calibration",
}


def __getattr__(name: str) -> Any:
    """Import a public name on first use, so that `dustplan --help` does not wait for NumPy, Numba and pvlib."""
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module = import_module(f"{__name__}.{_MODULE_OF[name]}")
    return getattr(module, name)
