import pytest

from reports.pdf import safety_report
from tests.assurance.world import edit, signs, world  # noqa: F401
from tests.fta.event_trees.crossing import crossing  # noqa: F401
from tests.hazop.meetings.conftest import end, start  # noqa: F401
from tests.reports.pdf.paper import Paper


@pytest.fixture
def keep(tmp_path):
    """Reads a PDF, and leaves it in the test's folder for whoever has to look at a failure."""

    def keep(content):
        (tmp_path / "printed.pdf").write_bytes(content)
        return Paper(content)

    return keep


@pytest.fixture
def printed(project, keep):
    """`printed("log", "sheets")` is the report with these sections; by default, all."""
    return lambda *sections, **options: keep(safety_report(project, sections=sections, **options))
