from pathlib import Path

import pytest

import dustplan.assets
from dustplan.core.site.sources import FileEntry
from dustplan.core.studies.inspection import inspect_file


@pytest.mark.parametrize("kind", ["campaign", "weather", "layout", "log"])
def test_each_template_reads_as_its_kind_without_a_doubt(kind):
    inspection = inspect_file(FileEntry(path=f"templates/{kind}.csv"), Path(dustplan.assets.__file__).parent)
    assert (inspection.kind, inspection.doubts) == (kind, ())
