"""Every page, by its path and in the order of the menu."""

from dustplan.app.pages import (
    assessment,
    calibration,
    data,
    field,
    operations,
    plan,
    quick,
    report,
    scenarios,
    sites,
    storms,
)

_IN_MENU_ORDER = (
    sites.PAGE,
    data.PAGE,
    calibration.PAGE,
    assessment.PAGE,
    field.PAGE,
    plan.PAGE,
    scenarios.PAGE,
    storms.PAGE,
    operations.PAGE,
    quick.PAGE,
    report.PAGE,
)
PAGES = {page.path: page for page in _IN_MENU_ORDER}
