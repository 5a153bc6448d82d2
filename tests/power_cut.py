"""Kills a real server at a chosen point inside a save. A kill timed from outside can miss every save."""

import io
import os
import sys
from dataclasses import dataclass
from itertools import count
from pathlib import Path

import psutil


@dataclass(frozen=True)
class PowerCut:
    """It comes in save number `save`, just before its `call`-th "write" to a file or "replace" of one."""

    save: int
    before: str
    call: int

    def program(self):
        """Python for the server to run first."""
        root = str(Path(__file__).parents[1])
        return f"import sys; sys.path.append({root!r}); from {__name__} import PowerCut; {self!r}.arm()"

    def arm(self):
        saves, calls = count(1), count(1)

        def on_call(frame, event, function):
            on_disk = event == "c_call" and (function is os.replace or isinstance(function.__self__, io.IOBase))
            if on_disk and function.__name__ == self.before and next(calls) == self.call:
                for member in [*psutil.Process().children(recursive=True), psutil.Process()]:
                    member.kill()

        def on_audit(event, arguments):
            if event == "tempfile.mkdtemp" and ".saving-" in str(arguments[0]) and next(saves) == self.save:
                sys.setprofile(on_call)

        sys.addaudithook(on_audit)
