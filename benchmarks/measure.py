"""What every benchmark shares."""

import resource
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dustplan.app.storage.workspace import SAMPLES
from dustplan.core import load_site
from dustplan.core.site.model import Site

SHARED = Path(__file__).resolve().parents[2] / "shared"


@dataclass(frozen=True)
class Figure:
    """One row of the table: our time or memory, and a baseline in the same unit that `baseline_is` describes."""

    what: str
    ours: float
    unit: str
    baseline: float
    baseline_is: str


def once(work: Callable[[], Any]) -> float:
    """Time one call of `work`, in seconds."""
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def seconds(work: Callable[[], Any], runs: int = 5) -> float:
    """Return the median time of `runs` calls of `work`, after one call that warms the caches."""
    work()
    times_s = sorted(once(work) for _ in range(runs))
    return times_s[runs // 2]


def peak_mb() -> float:
    """Return the most memory that this process has held."""
    if sys.platform == "linux":  # where ru_maxrss would count the parent's peak too
        status = Path("/proc/self/status").read_text()
        _, _, after_label = status.partition("VmHWM:")
        peak_kb = int(after_label.split()[0])
        return peak_kb / 2**10
    peak_bytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak_bytes / 2**20


def mount_isa(changes: dict[str, Any] | None = None) -> Site:
    """Load the Mount Isa sample, with any changes by dotted key."""
    return load_site(SAMPLES / "mount-isa", changes)
