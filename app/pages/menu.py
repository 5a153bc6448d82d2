"""Which pages there are, and which study each one shows."""

from dataclasses import dataclass
from types import ModuleType

from dustplan.app.pages import assessment, calibration, field, quick, report, storms
from dustplan.app.pages.data import history
from dustplan.app.pages.data import inputs as data
from dustplan.app.pages.operations import log, week
from dustplan.app.pages.plan import policies
from dustplan.app.pages.plan import rota as plan
from dustplan.app.pages.scenarios import sensitivity, stow
from dustplan.app.pages.scenarios import side_by_side as scenarios
from dustplan.app.pages.sites import home
from dustplan.core.site.needs import Study


@dataclass(frozen=True)
class Sheet:
    """One question. Its module has `QUESTION`, `layout` and, where it has callbacks, `register`."""

    label: str
    module: ModuleType
    study: Study | None = None
    by_scenario: bool = False


@dataclass(frozen=True)
class Page:
    """An entry of the menu. The address picks one of its sheets with `sheet`."""

    label: str
    sheets: dict[str, Sheet]

    def sheet_name(self, asked: str | None) -> str:
        return asked if asked is not None and asked in self.sheets else next(iter(self.sheets))


def _single(label: str, module: ModuleType, study: Study | None = None) -> Page:
    return Page(label, {"": Sheet(label, module, study)})


PAGES = {
    "/": _single("Sites", home, "plan"),
    "/data": Page("Data", {"inputs": Sheet("Files and values", data), "history": Sheet("History", history)}),
    "/calibration": _single("Calibration", calibration, "calibration"),
    "/assessment": _single("Assessment", assessment, "assessment"),
    "/field": _single("Field", field, "field"),
    "/plan": Page(
        "Plan",
        {
            "rota": Sheet("Fixed rota", plan, "plan", by_scenario=True),
            "policies": Sheet("Other policies", policies, "policies"),
        },
    ),
    "/scenarios": Page(
        "Scenarios",
        {
            "compare": Sheet("Side by side", scenarios, "scenarios"),
            "stow": Sheet("Stow study", stow, "stow"),
            "sensitivity": Sheet("Sensitivity", sensitivity, "sensitivity"),
        },
    ),
    "/storms": _single("Storms", storms, "storms"),
    "/operations": Page(
        "Operations",
        {"week": Sheet("This week", week, "operations"), "log": Sheet("Cleanliness log", log, "operations")},
    ),
    "/quick": _single("Quick", quick),
    "/report": _single("Report", report, "report"),
}
