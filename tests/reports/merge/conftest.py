import pytest

from hazardlog.core.verification import verify
from reports.imports import services
from reports.imports.reporting import spoken
from tests.reports.offline import exported, furnish


@pytest.fixture
def w(write):
    with write() as change:
        return furnish(change)


@pytest.fixture
def book(project, w):
    return exported(project)


@pytest.fixture
def back(project, users):
    """Import a workbook, unless it has open questions. Returns the report, with its `upload` and all that it `said`."""

    def back(book, answers=None, into=project, who="manager", reason=""):
        data, role = book if isinstance(book, bytes) else book.saved(), into.role_of(users[who])
        upload = services.receive(into, users[who], role, "log.xlsx", data, {"answers": answers or {}})
        if not upload.report["open_questions"]:
            services.apply(upload, users[who], role, seen=upload.report["preview"], reason=reason)
            assert verify(into).faults == []
        report = spoken(upload.report)
        said = [note["text"] for note in report["warnings"]] + [note["reason"] for note in report["skipped_rows"]]
        return report | {"upload": upload, "said": "\n".join(said)}

    return back
