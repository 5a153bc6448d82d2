"""The interval that each row stands for: how long it is, and what is done where several rows share one."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from dustplan.core.errors import InputError
from dustplan.core.readers.channels import WIND_DIRECTION
from dustplan.core.readers.doubts import Doubt, DoubtLevel, ask
from dustplan.core.readers.quantities import TITLES
from dustplan.core.readers.stations import station_answers
from dustplan.core.tables.dates import DAY_S
from dustplan.core.tables.table import Table
from dustplan.core.types import FloatArray, TimeArray

STAMP_SHARE = {"start": 0.0, "middle": 0.5, "end": 1.0}
"""The share of its interval that has passed at a time stamp, by where the file puts its stamps."""

_MAX_STEP_S = 7 * DAY_S
_MIN_STEADY_GAPS = 24  # equal gaps in a row that show a logger's step, and not an outage
_MAX_LISTED_STATIONS = 6
_MAX_SHARE_DIFFERING = 0.2  # of one station's times, those whose repeats disagree


def find_steps_s(times: TimeArray, place: str) -> tuple[FloatArray, float]:
    """Find the length of each row's interval.

    Parameters
    ----------
    times : ndarray of datetime64[s], shape (rows,)
        The time stamps, in any order and with any repeats.
    place : str
        The file and sheet, for messages.

    Returns
    -------
    steps_s : ndarray, shape (rows,)
        Each row's step, in seconds.
    longest_s : float
        The longest step in use. The steps differ where a logger was set anew part-way.

    Raises
    ------
    InputError
        If there is only one time, or the usual step is longer than a week.

    Examples
    --------
    >>> times = np.array(["2024-01-01T00", "2024-01-01T01", "2024-01-01T05"], dtype="datetime64[s]")
    >>> find_steps_s(times, "dust.csv")
    (array([3600., 3600., 3600.]), 3600.0)
    """
    distinct_times, time_of_row = np.unique(times, return_inverse=True)
    gaps_s = np.diff(distinct_times).astype(float)
    if len(gaps_s) == 0:
        raise InputError(f"{place} has only one time stamp. A record needs at least two.")
    usual_s = float(np.quantile(gaps_s, 0.5, method="lower"))
    if usual_s > _MAX_STEP_S:
        raise InputError(
            f"{place} has a row every {usual_s / DAY_S:.0f} days. Give hourly or daily rows, or put monthly means "
            "in [weather.normals]."
        )

    run_starts = np.flatnonzero(np.diff(gaps_s, prepend=-1))
    run_lengths = np.diff(run_starts, append=len(gaps_s))
    run_gaps_s = gaps_s[run_starts]
    is_steady = (run_lengths >= _MIN_STEADY_GAPS) & (run_gaps_s <= DAY_S)
    steady_gaps_s = np.repeat(np.where(is_steady, run_gaps_s, np.nan), run_lengths)
    # Any other time, such as the last, takes the step of the steady run before it, or else of the one after it.
    steps_s = pd.Series(np.append(steady_gaps_s, np.nan)).ffill().bfill().fillna(usual_s).to_numpy()
    return steps_s[time_of_row], float(steps_s.max())


def _station_doubt(text: str, level: DoubtLevel, stations: dict[str, tuple[str, ...]]) -> Doubt:
    """Ask which station to keep, if a column tells them apart."""
    if not stations:
        return Doubt(f"{text} No column tells them apart. If these are several stations, save each as a file.", level)
    column_name, names = next(iter(stations.items()))
    listed = ", ".join(names[:_MAX_LISTED_STATIONS]) + (" …" if len(names) > _MAX_LISTED_STATIONS else ".")
    return ask(f'{text} Its "{column_name}" has {listed}', level, "Which station?", station_answers(column_name, names))


def repeat_doubts(
    table: Table, frame: pd.DataFrame, stations: dict[str, tuple[str, ...]], keys: Collection[str] = TITLES
) -> list[Doubt]:
    """Doubt rows that share a time. They are averaged, which is right for a repeat and wrong for two stations.

    Parameters
    ----------
    table : Table
        The table, for messages.
    frame : pandas.DataFrame
        The channels in each of the table's rows, indexed by the start of its interval.
    stations : dict of str to tuple of str
        The columns that tell stations apart, with their values.
    keys : collection of str, optional
        The channels that count. By default they are the weather and the dust.

    Returns
    -------
    list of Doubt
        One doubt at most. It blocks if the rows seem to come from several stations.
    """
    by_time = frame[[key for key in frame if key in keys]].groupby(level=0)
    repeats = 0
    if frame.index.has_duplicates:
        # A long table has a row for each quantity at each time, so it is values that are counted.
        values_per_time = by_time.count().max(axis=1)
        repeats = int((values_per_time - 1).clip(lower=0).sum())
    if repeats == 0:
        text = f"{table.place} joins several stations end to end."
        return [_station_doubt(text, "decision", stations)] if stations else []

    row_number = table.rows.index[int(np.argmax(frame.index.duplicated()))]
    text = f"{table.place}, row {row_number}: {repeats:,} time stamps come again, and their rows were averaged."
    share_differing = float((by_time.max() > by_time.min()).any(axis=1).mean())
    if share_differing > _MAX_SHARE_DIFFERING or (stations and share_differing > 0):
        return [_station_doubt(text, "stop", stations)]
    return [Doubt(text)]


def one_row_per_interval(frame: pd.DataFrame) -> pd.DataFrame:
    """Average the rows that share a start, and sort by time. A direction cannot be averaged, so the first is taken."""
    if frame.index.has_duplicates:
        frame = frame.groupby(level=0).agg({key: "first" if key == WIND_DIRECTION else "mean" for key in frame})
    return frame.sort_index()
