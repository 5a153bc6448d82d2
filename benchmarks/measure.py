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
    what: str
    ours: float
    unit: str
    baseline: float
    baseline_is: str


def once(work: Callable[[], Any]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def seconds(work: Callable[[], Any], runs: int = 5) -> float:
    """The median of `runs`, after one that warms the caches."""
    return sorted([once(work) for _ in range(runs + 1)][1:])[runs // 2]


def peak_mb() -> float:
    """The most memory that this process has held."""
    if sys.platform == "linux":  # where ru_maxrss would count the parent's peak too
        return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def mount_isa(changes: dict[str, Any] | None = None) -> Site:
    return load_site(SAMPLES / "mount-isa", changes)
