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
    """A kill in save number `save`, just before its `call`-th "write" to a file or "replace" of one."""

    save: int
    before: str  # "write" or "replace"
    call: int

    def program(self):
        """Return the Python that the server must run first, to arm this power cut."""
        root = str(Path(__file__).parents[1])
        return f"import sys; sys.path.append({root!r}); from {__name__} import PowerCut; {self!r}.arm()"

    def arm(self):
        """Count this process's saves. In the chosen one, count its calls, and kill the process at the chosen call."""
        save_numbers = count(1)
        call_numbers = count(1)

        def on_call(frame, event, function):
            if event != "c_call":
                return
            touches_disk = function is os.replace or isinstance(function.__self__, io.IOBase)
            if touches_disk and function.__name__ == self.before and next(call_numbers) == self.call:
                server = psutil.Process()
                for process in [*server.children(recursive=True), server]:
                    process.kill()

        def on_audit(event, arguments):
            # Every save begins by making its scratch folder.
            begins_a_save = event == "tempfile.mkdtemp" and ".saving-" in str(arguments[0])
            if begins_a_save and next(save_numbers) == self.save:
                sys.setprofile(on_call)

        sys.addaudithook(on_audit)
