import pytest

from fta.trees.models import BasicEvent, FaultTree
from hazardlog.hazards import models as log
from hazop import services as hazop


@pytest.fixture
def trace(api):
    """Each line as text: references, or the cell's words, or its gap."""
    client = api("viewer")

    def trace(**query):
        lines = client.get("/api/v1/projects/line/traceability/", query).data["results"]
        return [
            " | ".join(c["gap"] or ",".join(r["ref"] for r in c["records"]) or c["text"] or "-" for c in line["cells"])
            for line in lines
        ]

    return trace


@pytest.fixture
def gaps(world, write):
    with write() as change:
        study = hazop.add_study(change, name="Interface")
        hazop.join_hazard(change, hazop.add_deviation(change, study, "Request", "No", title="None"), world.hazard)
        hazop.add_deviation(change, study, "Request", "Late", title="Not logged")
        change.create(log.Hazard, title="Bare", sil=1)
        change.create(log.Hazard, title="Argued", origin="Audit", argument="As on line 2")
        change.create(log.Hazard, title="Gone", status="cancelled", cancellation="Not ours")
        change.create(log.Measure, title="Loose")
        change.create(log.Evidence, title="Stray", address="https://example.org/x")
        change.create(FaultTree, title="Empty")
        change.create(BasicEvent, title="Unused")


def test_origin_to_evidence_and_back(gaps, trace):
    assert trace() == [
        "DEV01 | H01 | M01 | SR-12 | EV01",
        "no-origin | H02 | no-measure | - | -",
        "Audit | H03 | Accepted on an argument: As on line 2 | - | -",
        "DEV02 | no-hazard | - | - | -",
        "- | no-hazard | M02 | no-requirement | no-evidence",
    ]
    assert trace(backward=True)[:2] == ["EV01 | SR-12 | M01 | H01 | DEV01", "EV02 | - | no-measure | - | -"]
    assert len(trace(gap="any")) == 3
    assert trace(gap="no-evidence") == trace(record="m02") == trace()[4:]


def test_hazard_to_part_and_back(gaps, trace, world, edit):
    assert trace(chain="rates") == [
        "H01 | FT01 | BE01 | P01 | P01",
        "H01 | FT01 | BE02 | Field report | -",
        "no-hazard | FT02 | no-event | - | -",
        "H02 | no-tree | - | - | -",
        "- | no-tree | BE03 | no-source | -",
    ]
    assert trace(chain="rates", backward=True)[:2] == ["P01 | P01 | BE01 | FT01 | H01", "P02 | - | no-event | - | -"]
    edit(world.event, source=world.board.pk)
    assert trace(chain="rates", backward=True, record="P02") == ["P02 | ASM01 | BE01 | FT01 | H01"]


def test_the_page_marks_gaps_and_is_paged(gaps, site, api, write):
    with write() as change:
        for number in range(100):
            change.create(log.Measure, title=f"Loose {number}")
    client = site("viewer")
    first = client.get("/p/line/traceability/")
    assert "No hazard: 102" in first.text
    assert [len(r.context["rows"]) for r in (first, client.get("/p/line/traceability/?page=2"))] == [100, 5]
    assert (
        '<td class="gap tone-bad">No basic event' in client.get("/p/line/traceability/?chain=rates&backward=True").text
    )
    assert "no such record" in client.get("/p/line/traceability/?record=H99&chain=x").text
    assert api().get("/api/v1/projects/line/traceability/?gap=x").status_code == 400
