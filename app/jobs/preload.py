"""Loads the science into the process that jobs are forked from, so that no job waits for a library."""

import gc
import os
from contextlib import suppress
from importlib import import_module

_MODULES = (
    "dustplan.app.jobs.local",
    "dustplan.core.studies.catalogue",
    "pvlib",
    "scipy.signal",
    "scipy.spatial",
    "scipy.ndimage",
    "scipy.sparse",
)

# This gives a job half a share of a busy core, so pages go first. At 10, any other busy program would starve it.
_NICENESS = 3

_TINY_PLANT = {"weather.years": 1, "field.layout": {"kind": "grid", "heliostats": 60}, "receiver.loss_mw": 0}


def _rehearse() -> None:
    """Plan a tiny plant of each kind. That loads the compiled kernels, and fills the tables that every plan uses."""
    from dustplan.app.storage.workspace import FIRST_SAMPLE, SAMPLES
    from dustplan.core import load_site, plan_study

    plan_study(load_site(SAMPLES / FIRST_SAMPLE, _TINY_PLANT))
    plan_study(load_site(SAMPLES / "guadix", {"weather.years": 1}))  # troughs, and dispatch by price


os.nice(_NICENESS)
gc.disable()  # the imports make no garbage
for module in _MODULES:
    import_module(module)
# The compiler fails if there is no room for its cache. A job will meet the same failure, and tell the user.
with suppress(OSError, RuntimeError):
    _rehearse()
gc.freeze()  # later collections pass over all that the imports made
gc.enable()
