"""The washing policies in words, the same on the page and on the command line."""

import calendar
from itertools import groupby
from typing import TYPE_CHECKING

from dustplan.app.text import wording

if TYPE_CHECKING:
    from dustplan.core.policies.rules import Staffing
    from dustplan.core.policies.scoring import Scored
    from dustplan.core.studies.policies import PolicyResult

RANGE_HEADING = "In any season"
ABOUT_THE_RANGE = (
    f"“{RANGE_HEADING}” is the range of the saving with the dust as it is and 3, 6 and 9 months later, each time "
    "against the best rota for that weather. The low end decides."
)


def _signed_percent(share: float) -> str:
    rounded = round(share, 3)
    sign = "−" if rounded < 0 else ""
    return sign + wording.percent(abs(rounded), 0 if abs(rounded) >= 1 else 1)


def fleet(policy: "Scored") -> str:
    """Describe a policy's trucks and crews."""
    return policy.staffing.in_words() if policy.staffing.trucks else "No crew"


def crews_by_month(staffing: "Staffing") -> str:
    """Say how many crews work in which months and how many are paid all year, or return "" if that never changes.

    >>> from dustplan.core.policies.rules import Staffing
    >>> print(crews_by_month(Staffing(2, 0, (0, 0, 2, 1, 1, 1, 1, 1, 1, 1, 1, 0))))
    Crews at work: 2 in March, 1 from April to November and none from December to February. None is paid all year.
    """
    crews = staffing.by_month
    if len(set(crews)) == 1:
        return ""
    first_change = next(month for month in range(12) if crews[month] != crews[month - 1])
    months = [(first_change + months_on) % 12 for months_on in range(12)]
    spells = []
    for at_work, its_months in groupby(months, key=lambda month: crews[month]):
        first, *later = (calendar.month_name[month + 1] for month in its_months)
        when = f"from {first} to {later[-1]}" if later else f"in {first}"
        spells.append(f"{at_work or 'none'} {when}")
    permanent = wording.count(staffing.permanent, "crew is", "crews are") if staffing.permanent else "None is"
    second_shift = " Crews beyond the trucks work a second shift." if max(crews) > staffing.trucks else ""
    return f"Crews at work: {wording.listed(spells)}. {permanent} paid all year.{second_shift}"


def seasonal_crews(result: "PolicyResult") -> list[str]:
    """Give the seasonal policy's months as a sentence beside the other policies, if its crews change."""
    by_month = crews_by_month(result.policies["seasonal"].staffing)
    return [f"The seasonal policy's {by_month[0].lower()}{by_month[1:]}"] if by_month else []


def saving(result: "PolicyResult", cost: float) -> str:
    """Write the share of the rota's cost that is saved at this cost."""
    return _signed_percent(result.saving_share(cost))


def saving_range(result: "PolicyResult", name: str) -> str:
    """Write the least and the most that a policy saves, whenever in the year the dust comes."""
    if name == "fixed":
        return "–"
    least, most = map(_signed_percent, result.saving_range(name))
    return least if least == most else f"{least} to {most}"
