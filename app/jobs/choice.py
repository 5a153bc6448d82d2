"""Which runner the command line's options ask for."""

from importlib.util import find_spec
from pathlib import Path

from dustplan.app.jobs.local import LocalRunner
from dustplan.app.jobs.orders import Runner
from dustplan.app.jobs.results import Results
from dustplan.app.jobs.stores import DiskStore
from dustplan.core.errors import InputError


def require_team() -> None:
    if not (find_spec("celery") and find_spec("redis")):
        raise InputError(
            '--broker needs the team extra: pip install "dustplan[team]", or uv sync --extra team in a clone.'
        )


def choose_runner(home: Path, broker: str | None, cap: int, time_limit_s: float) -> Runner:
    """With a `broker`, the cap and the time limit are the workers' own."""
    if broker is None:
        return LocalRunner(Results(DiskStore(home)), cap, time_limit_s)
    require_team()
    from dustplan.app.jobs.team import TeamRunner

    return TeamRunner(broker)
