"""The washing policies in words, the same on the page and on the command line."""

from typing import TYPE_CHECKING

from dustplan.app.text import wording

if TYPE_CHECKING:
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
    return wording.staffing(policy.staffing) if policy.staffing.trucks else "No crew"


def saving(result: "PolicyResult", cost: float) -> str:
    """Write the share of the rota's cost that is saved at this cost."""
    return _signed_percent(result.saving_share(cost))


def saving_range(result: "PolicyResult", name: str) -> str:
    """Write the least and the most that a policy saves, whenever in the year the dust comes."""
    if name == "fixed":
        return "–"
    least, most = map(_signed_percent, result.saving_range(name))
    return least if least == most else f"{least} to {most}"
