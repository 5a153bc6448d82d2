"""What do we wash this week, and what does the log say? The field on real dates."""

import datetime as dt
from dataclasses import dataclass, replace

from dustplan.core.operations.field_days import FieldDays, simulate_field_days
from dustplan.core.operations.log import LogResult
from dustplan.core.operations.work_order import Week, site_log, week_study
from dustplan.core.site.complete import PlanSite
from dustplan.core.site.fingerprint import PLAN_KEYS
from dustplan.core.site.model import Site
from dustplan.core.site.needs import PLAN_NEEDS
from dustplan.core.study import Study


@dataclass(frozen=True)
class Operations:
    """A site's field, ready to be asked about any date.

    Attributes
    ----------
    site : PlanSite
        The site, whose log and prices are used.
    days : FieldDays
        How each zone usually soils through the year, and what the weather record says of single days.
    """

    site: PlanSite
    days: FieldDays

    def with_log_of(self, site: Site) -> "Operations":
        """The same field with the log that the site has now. The slow half reads no log, so an old run can take it."""
        with_log = self.site.model_copy(update={"log": site.log})
        if site.field.zones is not None:  # saving the log has written the zones out
            with_log = with_log.varied({"field.zones": self.days.zones_per_array})
        return replace(self, site=with_log)

    def log(self, today: dt.date) -> LogResult | None:
        """Sum up the site's log, with the generated one if it asks for that. Returns None if it has no entries."""
        return site_log(self.site, self.days, today)

    def week(self, today: dt.date, horizon_days: int = 7) -> Week:
        """Find each zone's state `today`, and write the work order for so many days."""
        return week_study(self.site, self.days, today, horizon_days)


OPERATIONS = Study(
    name="operations",
    title="Following the zones",
    needs=PLAN_NEEDS,
    depends_on=PLAN_KEYS.with_fleet(),
    run=simulate_field_days,
    price=Operations,
)
