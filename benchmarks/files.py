"""Reading large files. Each is read at a tenth of its size too, to show that the cost grows in proportion."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import Figure, once, peak_mb, seconds
from dustplan.core.site.sources import FileEntry
from dustplan.core.studies.inspection import inspect_file


def _write_minutes(file: Path, first_year: int, years: int) -> None:
    rng, days = (
        np.random.default_rng(first_year),
        pd.date_range(f"{first_year}-01-01", f"{first_year + years - 1}-12-31"),
    )
    clocks = [f"{minute // 60:02}:{minute % 60:02},{max(900 - 3 * abs(minute - 720), 0)}" for minute in range(1440)]
    with file.open("w") as stream:
        stream.write("Time,DNI,WindSpeed,PM10\n")
        for day in days.strftime("%Y-%m-%d"):
            rows = zip(
                clocks, rng.gamma(4, 0.7, 1440).round(1).tolist(), rng.integers(1, 90, 1440).tolist(), strict=True
            )
            stream.write("".join(f"{day} {clock},{wind},{dust}\n" for clock, wind, dust in rows))


def minutes() -> Iterator[Figure]:
    """Ten years are 5.26 million rows, just past the limit for one file, so they come as two."""
    with tempfile.TemporaryDirectory() as folder:
        for name, span in {"one": (2010, 1), "a": (2010, 5), "b": (2015, 5)}.items():
            _write_minutes(Path(folder, name), *span)
        idle_mb = peak_mb()
        one_s, one_mb = once(lambda: inspect_file(FileEntry(path="one"), Path(folder))), peak_mb() - idle_mb
        ten_s = once(lambda: [inspect_file(FileEntry(path=name), Path(folder)).rows for name in "ab"])
    yield Figure("Reading ten years of one-minute data", ten_s, "s", 10 * one_s, "one year, times ten")
    yield Figure("… its memory, five years at a time", peak_mb() - idle_mb, "MB", 5 * one_mb, "one year, times five")


def layout() -> Iterator[Figure]:
    def read_s(count: int) -> float:
        with tempfile.TemporaryDirectory() as folder:
            positions = np.random.default_rng(0).uniform(-2000, 2000, (count, 2))
            np.savetxt(Path(folder, "f"), positions, "%.3f", ",", header="x,y", comments="")
            return seconds(lambda: inspect_file(FileEntry(path="f"), Path(folder)), 3)

    yield Figure("Reading 100,000 heliostats", read_s(100_000), "s", 10 * read_s(10_000), "10,000, times ten")
