"""Every benchmark by name. A module is imported only by the process that runs it, so memory figures stay apart."""

from importlib import import_module

from benchmarks.measure import Figure

BENCHMARKS = {
    "surface": "main_job",
    "woomera": "growth",
    "growth": "growth",
    "fit": "main_job",
    "optics": "main_job",
    "scenarios": "studies",
    "synthetic": "studies",
    "storms": "studies",
    "policies": "studies",
    "minutes": "files",
    "layout": "files",
    "help_text": "dashboard",
    "start": "dashboard",
    "demo": "dashboard",
    "pages": "dashboard",
    "crowd": "crowd",
}


def run(name: str) -> list[Figure]:
    return list(getattr(import_module(f"benchmarks.{BENCHMARKS[name]}"), name)())
