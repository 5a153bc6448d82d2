"""The cache never gives what other code has left in it."""

import pickle
import zlib

import pytest

from dustplan.app.jobs.results import code_version
from dustplan.app.jobs.stores import DiskStore
from dustplan.core.studies.plan import PLAN
from tests.made_up import small_site

OF_A_MODULE_THAT_HAS_GONE = b"cdustplan.core.studies.simulation\nSimulation\n."


@pytest.mark.parametrize(
    ("version", "pickled"),
    [("an earlier release", pickle.dumps("no simulation")), (code_version(), OF_A_MODULE_THAT_HAS_GONE)],
    ids=["another version", "cannot be loaded"],
)
def test_a_result_from_other_code_is_ignored(dustplan, workspace, tmp_path, version, pickled):
    site = small_site(tmp_path)
    stored = zlib.crc32(pickled).to_bytes(4) + pickled
    assert DiskStore(workspace.home).set(f"{version}:{PLAN.cache_key(site)}", stored)
    assert dustplan.json("plan", tmp_path)["best"] == dustplan.json("plan", tmp_path, "--no-cache")["best"]
