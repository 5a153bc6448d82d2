"""Imported by the process that jobs are forked from, so that no job waits for a library."""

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

os.nice(3)  # half a share, so pages go first; at 10, any other busy program would starve a job
gc.disable()
for module in _MODULES:
    import_module(module)
with suppress(OSError, RuntimeError):  # with no room for its cache: a job will meet that, and say so
    import_module("dustplan.core.compiled").start_compiler()
gc.freeze()
gc.enable()
