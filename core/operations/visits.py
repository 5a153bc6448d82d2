"""What a cleanliness log says (Wette et al. 2025, eq 1–4). Cleanliness falls in a straight line between readings."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import scipy

PUBLISHED_LINE = (1.69, -0.66)
"""A D&S 15R's reflectance from a Condor's, measured at one site."""
_UNLOGGED_WASH = 0.01  # in a log that notes no washes, a rise of this much is one


@dataclass(frozen=True)
class Conversion:
    slope: float
    offset: float
    source: str


@dataclass(frozen=True)
class Summary:
    """Over some periods, weighted by their length. `rate_reach` is half the rate's 95 % interval, or NaN."""

    days: float
    mean_cleanliness: float
    rate_pp_per_day: float
    rate_reach: float


def reach_95(sd: Any, count: Any) -> Any:
    """Half the 95 % interval of a mean, by Student's t. For numbers or for columns."""
    return scipy.special.stdtrit(count - 1, 0.975) * sd / np.sqrt(count)


def paired_line(entries: pd.DataFrame) -> Conversion | None:
    """From at least three visits on which both instruments read one mirror."""
    means = entries[~entries["edge"]].groupby(["mirror", "time", "event", "instrument"])["value"].mean().unstack()
    pairs = means.reindex(columns=["condor", "ds-15r"]).dropna().to_numpy()
    if len(pairs) < 3 or np.ptp(pairs[:, 0]) < 0.005:
        return None
    slope, offset = np.polyfit(pairs[:, 0], pairs[:, 1], 1)
    return Conversion(float(slope), float(offset), f"{len(pairs)} paired readings")


def visit_means(entries: pd.DataFrame, line: Conversion, clean: float | None, usual_clean: float) -> pd.DataFrame:
    """A row for each mirror, time and event: `cleanliness` with its `reach`, `spots`, and the `edge` apart (eq 1).

    Without `clean`, a mirror's clean reflectance is its best after a wash, or else `usual_clean`.
    """
    read, keys = entries[entries["value"].notna()], ["mirror", "time", "event"]
    value = read["value"].where(read["instrument"] != "condor", line.slope * read["value"] + line.offset)
    read = read.assign(face=value.mask(read["edge"]), rim=value.where(read["edge"]))
    found = read.groupby(keys, as_index=False).agg(
        zone=("zone", "max"),
        group=("group", "max"),
        relative=("is_cleanliness", "max"),
        cleanliness=("face", "mean"),
        reach=("face", "std"),
        spots=("face", "count"),
        edge=("rim", "mean"),
    )
    best, washed = (
        own.groupby(found["mirror"]).transform("max")
        for own in (found["cleanliness"], found["cleanliness"].where(found["event"] == "after"))
    )
    reference = pd.Series(clean, found.index) if clean else washed.fillna(best.clip(lower=usual_clean))
    found["reach"] = reach_95(found["reach"], found["spots"].where(found["spots"] > 1))
    for name in ("cleanliness", "reach", "edge"):
        found[name] = found[name] / reference.where(~found["relative"].astype(bool), 1)
    return found[found["spots"] > 0].sort_values(["time", "event"], ascending=[True, False], ignore_index=True)


def washes_of(entries: pd.DataFrame, mirror: str, zone: int) -> "pd.Series[pd.Timestamp]":
    """A wash counts for the mirror that it names, for its zone's, and for all if it names nothing."""
    washes = entries[entries["event"] != "before"]
    is_general = washes["mirror"].isin(["Mirror", "Zone"]) & (washes["event"] == "wash")
    return washes["time"][(washes["mirror"] == mirror) | ((washes["zone"] == zone) & (zone > 0)) | is_general]


def periods(visits: pd.DataFrame, entries: pd.DataFrame) -> pd.DataFrame:
    """A row for each stretch that ends in a reading: `days`, and the cleanliness at its `start` and its `end`.

    It starts from the reading after the last wash, or 1 if none was taken. After a skipped wash, from the last one.
    """
    rows, has_washes = [], (entries["event"] != "before").any()
    for mirror, own in visits.groupby("mirror", sort=False):
        washes, last = washes_of(entries, str(mirror), own["zone"].max()), None
        for visit in own.to_dict("records"):
            earlier = washes[washes < visit["time"]]
            if len(earlier) and (
                last is None or earlier.max() > last[0] or (earlier.max() == last[0] and last[2] == "before")
            ):
                last = earlier.max(), 1.0, "wash"
            if visit["event"] == "before" and last and (has_washes or visit["cleanliness"] < last[1] + _UNLOGGED_WASH):
                days = (visit["time"] - last[0]) / pd.Timedelta(days=1)
                rows.append((mirror, visit["group"], visit["time"], days, last[1], visit["cleanliness"]))
            last = visit["time"], visit["cleanliness"], visit["event"]
    found = pd.DataFrame(rows, columns=["mirror", "group", "time", "days", "start", "end"])
    return found[found["days"] > 0].assign(rate_pp_per_day=lambda own: 100 * (own["start"] - own["end"]) / own["days"])


def summary(own: pd.DataFrame) -> Summary:
    """Eq 3 and eq 4 over these periods."""
    days, rates = own["days"], own["rate_pp_per_day"]
    return Summary(
        days=float(days.sum()),
        mean_cleanliness=float(np.average((own["start"] + own["end"]) / 2, weights=days)),
        rate_pp_per_day=float(np.average(rates, weights=days)),
        rate_reach=float(reach_95(rates.std(), len(own))) if len(own) > 1 else np.nan,
    )
