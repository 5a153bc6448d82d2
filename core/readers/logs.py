"""A cleanliness log: readings taken in the field, and the washes between them."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from dustplan.core.errors import InputError
from dustplan.core.readers.campaigns import campaign_table
from dustplan.core.readers.doubts import Doubt
from dustplan.core.readers.quantities import words
from dustplan.core.readers.readings import Readings, read_readings, role_of, visits
from dustplan.core.site.sources import FileEntry
from dustplan.core.tables.sheets import Sheet
from dustplan.core.tables.table import Table

_EVENTS = {
    "before": r"|before( \w+)?|pre( \w+)?|soiled|dirty|reading|read|no|n|0|false|antes|sucio|avant|sale|vor(her)?",
    "after": r"after( \w+)?|post( \w+)?|clean|despues|limpio|apres|propre|nach(her)?|sauber",
    "wash": r"wash(ed|ing)?|cleaned|cleaning|done|yes|y|x|1|true|lavado|si|lavage|oui|reinigung|ja",
}


@dataclass(frozen=True)
class Log:
    """`entries` has a row for each spot that was read and for each wash.

    Its columns: `time`; `mirror`; `zone` (from 1, or 0 for none); `group`; `event` (`before` or `after` a wash, or
    `wash`); `edge`; `instrument`; `value` (0 to 1, NaN for a wash); `is_cleanliness` (or else it is reflectance).
    """

    file: str
    entries: pd.DataFrame
    doubts: tuple[Doubt, ...]


def is_log(table: Table) -> bool:
    """Readings without tilts that name zones, groups or washes, or that are of one unnamed mirror."""
    roles = set(map(role_of, table.names))
    return "tilt" not in roles and (bool(roles & {"zone", "group", "event"}) or sum(map(bool, table.names)) == 2)


def _coded(readings: Readings, role: str, codes: dict[str, str], advice: str) -> "pd.Series[str]":
    frame = readings.frame
    texts = frame[role] if role in frame else pd.Series("", frame.index)
    found = {
        text: next((code for code, spelt in codes.items() if re.fullmatch(spelt, words(text))), None)
        for text in texts.unique()
    }
    for text in (text for text, code in found.items() if code is None):
        raise InputError(
            f'{readings.table.place}, row {frame["row"][texts == text].iloc[0]}: "{text[:40]}" is not known. {advice}'
        )
    return texts.map(found)


def _zones(readings: Readings) -> "pd.Series[int]":
    """A zone's name holds its number. One without a number is no zone of the plan."""
    frame = readings.frame
    texts = frame["zone"] if "zone" in frame else pd.Series("", frame.index)
    return texts.map(lambda text: int(found[1]) if (found := re.fullmatch(r"\D*?(\d{1,6})", text)) else 0)


def read_log(sheets: list[Sheet], entry: FileEntry) -> Log:
    """As little as dates and reflectances will do."""
    table = campaign_table(sheets)
    if table is None:
        raise InputError(
            f"{sheets[0].file} is not a log: it has no dates with readings. Give the columns Date and Reflectance."
        )
    readings = read_readings(table, entry)
    frame, blank = readings.frame, pd.Series("", readings.frame.index)
    event = _coded(readings, "event", _EVENTS, "Write before, after or wash.")
    is_edge = r"yes|y|x|1|true" if frame.attrs.get("spot") == "edge" else r".*\b(edge|borde|bord|rand)\b.*"
    instruments = {"": "", "ds-15r": r".*(15|d ?s|devices).*", "condor": r".*condor.*"}
    entries = pd.DataFrame(
        {
            "time": visits(frame),
            "mirror": frame["mirror"]
            .where(frame["mirror"] != "", "Zone " + frame.get("zone", blank))
            .str.strip()
            .str.replace(r"^'(?=[=+@-])", "", regex=True),
            "zone": _zones(readings),
            "group": frame.get("group", blank).str.replace(r"^'(?=[=+@-])", "", regex=True),
            "event": event,
            "edge": _coded(readings, "spot", {"edge": is_edge, "": ".*"}, "") == "edge",
            "instrument": _coded(readings, "instrument", instruments, "Write D&S 15R or Condor."),
            "value": frame["value"],
            "is_cleanliness": readings.is_cleanliness,
        }
    )
    # A reading in a row that is marked as a wash was taken after it, unless the column only says whether one followed.
    washed = (entries["event"] == "wash") & entries["value"].notna()
    follows = (
        frame.attrs.get("event") in ("wash", "washed", "cleaned")
        and entries["value"][washed].mean() < entries["value"][~washed].mean()
    )
    washes = entries[washed].assign(value=np.nan).drop_duplicates(["time", "mirror"])
    entries.loc[washed, "event"] = "before" if follows else "after"
    entries = pd.concat([entries, washes])
    entries = entries[entries["value"].notna() | (entries["event"] == "wash")].sort_values("time", kind="stable")
    if entries.empty:
        raise InputError(f"{table.place} has no readings and no washes. Add them under the header.")
    return Log(sheets[0].file, entries.reset_index(drop=True), readings.doubts)
