"""What does the log say? A site's readings and washes, summed up by mirror and by group."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from dustplan.core.operations.visits import (
    PUBLISHED_LINE,
    Conversion,
    Summary,
    paired_line,
    periods,
    summary,
    visit_means,
)
from dustplan.core.readers.doubts import settled
from dustplan.core.readers.files import open_entry
from dustplan.core.readers.logs import Log, read_log
from dustplan.core.site.model import Site


@dataclass(frozen=True)
class LogResult:
    """`visits` and `periods` are as `field_log` gives them. Cleanliness is as a D&S 15R reads it."""

    entries: pd.DataFrame
    visits: pd.DataFrame
    periods: pd.DataFrame
    conversion: Conversion | None  # None where no Condor was used
    warnings: tuple[str, ...]

    @property
    def overall(self) -> Summary | None:
        return summary(self.periods) if len(self.periods) else None

    def by(self, column: str) -> dict[str, Summary]:
        """By `mirror` or by `group`."""
        return {str(name): summary(own) for name, own in self.periods.groupby(column, sort=False) if name}

    def rate_ratio(self, group: str, other: str) -> float | None:
        """How many times as fast one group soils as another."""
        groups = self.by("group")
        slower = groups[other].rate_pp_per_day
        return groups[group].rate_pp_per_day / slower if slower > 0 else None

    @property
    def edge_gap_pp(self) -> float | None:
        """How much dirtier the edges are than the faces, before washes."""
        soiled = self.visits[self.visits["event"] == "before"]
        gaps = (soiled["cleanliness"] - soiled["edge"]).dropna()
        return 100 * float(gaps.mean()) if len(gaps) else None


def site_logs(site: Site) -> list[Log]:
    return [read_log(open_entry(entry, site.path.parent), entry) for entry in site.log.files]


def log_study(site: Site, logs: Sequence[Log]) -> LogResult:
    """There must be at least one log."""
    entries = pd.concat([log.entries for log in logs]).sort_values("time", kind="stable", ignore_index=True)
    line = paired_line(entries) or Conversion(*PUBLISHED_LINE, "Wette et al. 2025, at one site in Spain")
    if site.log.condor_slope is not None or site.log.condor_offset is not None:
        offset = line.offset if site.log.condor_offset is None else site.log.condor_offset
        line = Conversion(site.log.condor_slope or line.slope, offset, "the site's own values")
    visits = visit_means(entries, line, site.log.clean_reflectance, site.field.clean_reflectance or 0)
    warnings = settled(doubt for log in logs for doubt in log.doubts)
    used = line if (entries["instrument"] == "condor").any() else None
    return LogResult(entries, visits, periods(visits, entries), used, tuple(warnings))


def summarise_logs(site: Site, logs: Sequence[Log]) -> LogResult | None:
    """Sum up these logs, or return None if they have no entries."""
    with_entries = [log for log in logs if len(log.entries)]
    return log_study(site, with_entries) if with_entries else None
