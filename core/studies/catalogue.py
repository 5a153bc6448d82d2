"""Every study, by name. The dashboard and a team's workers can run those that are listed here."""

from dustplan.core.studies.assessment import ASSESSMENT
from dustplan.core.studies.calibration import CALIBRATION
from dustplan.core.studies.field import FIELD
from dustplan.core.studies.operations import OPERATIONS
from dustplan.core.studies.plan import PLAN
from dustplan.core.studies.policies import POLICIES
from dustplan.core.studies.report import REPORT
from dustplan.core.studies.scenarios import HEAT_FLOWS, SCENARIOS
from dustplan.core.studies.sensitivity import SENSITIVITY
from dustplan.core.studies.storms import STORMS
from dustplan.core.studies.stow import STOW
from dustplan.core.study import AnyStudy

_LISTED: tuple[AnyStudy, ...] = (
    CALIBRATION,
    ASSESSMENT,
    FIELD,
    PLAN,
    SCENARIOS,
    HEAT_FLOWS,
    STOW,
    SENSITIVITY,
    STORMS,
    POLICIES,
    OPERATIONS,
    REPORT,
)
STUDIES = {study.name: study for study in _LISTED}
