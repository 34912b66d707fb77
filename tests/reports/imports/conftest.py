import pytest

from hazardlog.core.verification import verify
from reports.imports import services
from reports.imports.reporting import spoken
from tests.reports.sheets import as_csv


@pytest.fixture
def upload(project, users):
    """`upload(data)` keeps a file as the manager. Text is a sheet, and is saved as CSV."""

    def upload(data, name="file.csv", who="manager", **options):
        data = as_csv(data) if isinstance(data, str) else data
        return services.receive(project, users[who], project.role_of(users[who]), name, data, options)

    return upload


@pytest.fixture
def bring(upload, project, users):
    """Import a file, check the audit trail, and return the report with its `upload`, `counts` and `said` warnings."""

    def bring(data, name="file.csv", who="manager", **options):
        kept = upload(data, name, who, **options)
        services.apply(kept, users[who], project.role_of(users[who]), keep_mapping=True)
        assert verify(project).faults == []
        report = spoken(kept.report)
        return report | {
            "upload": kept,
            "counts": (report["created"], report["changed"], report["unchanged"]),
            "said": "\n".join(warning["text"] for warning in report["warnings"]),
            "skipped": [row["row"] for row in report["skipped_rows"]],
        }

    return bring
