import json
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings

from dustplan.app.cli import main
from dustplan.app.storage.workspace import Workspace

SHARED = Path(__file__).resolve().parents[2] / "shared"

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    phases=[Phase.explicit, Phase.generate],
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_runtest_setup(item):
    if item.get_closest_marker("outside") and not SHARED.is_dir():
        pytest.skip("the published data in ../shared is not on this machine")


def lacking(what):
    """A user's machine may lack a program. CI may not."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not installed")


@pytest.fixture(autouse=True)
def workspace(tmp_path, monkeypatch):
    """Every test has a workspace of its own, and none touches the user's."""
    monkeypatch.setenv("DUSTPLAN_HOME", str(tmp_path / "home"))
    return Workspace.default()


class Command:
    def __init__(self, capsys):
        self.capsys = capsys

    def run(self, *arguments):
        with pytest.raises(SystemExit) as end:
            main([str(argument) for argument in arguments])
        return end.value.code, *self.capsys.readouterr()

    def text(self, *arguments):
        status, out, err = self.run(*arguments)
        assert (status, err) == (0, "")
        return out

    def json(self, *arguments):
        found = json.loads(self.text(*arguments, "--json"))
        assert all(isinstance(warning, str) for warning in found["warnings"])
        return found

    def refusal(self, *arguments):
        status, out, err = self.run(*arguments)
        assert (status, out, err.count("\n")) == (2, "", 1)
        return err


@pytest.fixture
def dustplan(capsys):
    return Command(capsys)
