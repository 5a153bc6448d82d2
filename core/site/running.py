"""The keys for running the field from week to week: its log, and the policies that may replace the rota."""

from typing import Literal, TypeAlias

from dustplan.core.site.keys import SHARE, Table, key
from dustplan.core.site.sources import Files

Dispatch: TypeAlias = Literal["continuous", "night", "price"]


class LogKeys(Table):
    """Readings and washes in the field."""

    source: Literal["files", "generated"] = key("files", "Log", about="Generated is an example, made up for today.")
    files: Files = key((), "Logs")
    clean_reflectance: float | None = key(
        None, "A clean mirror reads", SHARE, "Its readings after washes, or else the field's, if left out.", gt=0, le=1
    )
    condor_slope: float | None = key(None, "D&S per Condor", about="From paired readings or 1.69, if left out.", gt=0)
    condor_offset: float | None = key(None, "D&S at a Condor's 0", about="Likewise, or −0.66.", ge=-5, le=5)


class Policy(Table):
    """What flexible staff cost."""

    seasonal_premium: float = key(
        0.25, "Premium for seasonal staff", about="0.25 is a quarter more a month.", ge=0, le=10
    )
    extra_shift_premium: float = key(
        0.5, "Premium for a second shift", about="On a truck's second crew of the day.", ge=0, le=10
    )
