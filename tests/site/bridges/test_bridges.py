"""A block diagram becomes a fault tree, and an undetected fault a HAZOP row."""

import math

import pytest

from fta.studies.links import link_to
from fta.studies.models import Study
from fta.trees.models import BasicEvent, FaultTree, Gate
from hazardlog.core.changes import changing
from hazardlog.hazards.models import Hazard, HazardOrigin
from hazop import models as hazop
from hazop.services import add_study
from tests.fta.studies.stored import API, LINK, part, result_of, values_of
from tests.pages import submit


def block_diagram(make, diagram):
    return make(Study, type="block_diagram", name="Voted", inputs={"diagram": diagram, "mission_time": 1000})


def tree_rate():
    tree = FaultTree.objects.get()
    return FaultTree.hazard_rates([tree.pk])[tree.pk].mean_rate.value


def test_the_tree_agrees_with_the_diagram_and_follows_the_same_part(make, site, write):
    board = part(make, rate=1e-4, dangerous=0.5, coverage=0.9)
    study = block_diagram(make, {"k": 3, "of": [{"name": name, "rate": link_to(board, "rate")} for name in "ABCD"]})
    assert submit(site(), study.url("fault-tree")).url == FaultTree.objects.get().get_absolute_url()
    assert Gate.objects.get().k == 2
    with write() as change:
        change.update(board, supplier_rate=2e-4)
    r = math.exp(-0.2)
    expected = pytest.approx(-math.log(r**4 + 4 * r**3 * (1 - r)) / 1000, rel=1e-6)
    assert (tree_rate(), result_of(study)["chain"]["mean_rate"]) == (expected, expected)


def test_a_shared_unit_is_one_event_and_a_typed_rate_names_the_diagram(make, api):
    supply = {"name": "Supply", "rate": link_to(part(make, rate=5e-5), "rate", factor=2)}
    a, b = ({"name": name, "mttf": 5000} for name in "AB")
    study = block_diagram(make, {"parallel": [{"series": [supply, a]}, {"series": [{"same_as": "Supply"}, b]}]})
    assert api().post(f"{API}{study.pk}/fault-tree/", {"version": 1}).status_code == 201
    assert BasicEvent.objects.count() == 3
    assert BasicEvent.objects.get(title="A fails").data_source == str(study)
    assert tree_rate() == pytest.approx(1e-4 - math.log(1 - (1 - math.exp(-0.2)) ** 2) / 1000, rel=1e-6)


@pytest.mark.parametrize("factor", [1, "25 %", 3])
@pytest.mark.parametrize(("take", "share"), [("rate", 1), ("dangerous", 0.5), ("undetected", 0.5 * 0.1)])
def test_every_rate_that_a_unit_can_take_follows_its_part(make, api, write, take, share, factor):
    board = part(make, rate=1e-4, dangerous=0.5, coverage=0.9)
    study = block_diagram(make, {"series": [{"name": " Board ", "rate": link_to(board, take, factor=factor)}]})
    assert api().post(f"{API}{study.pk}/fault-tree/", {"version": 1}).status_code == 201
    with write() as change:
        change.update(board, supplier_rate=7e-5)
    expected = pytest.approx(7e-5 * share * (0.25 if factor == "25 %" else factor), rel=1e-6)
    assert (tree_rate(), result_of(study)["chain"]["mean_rate"]) == (expected, expected)


def test_no_tree_is_made_by_a_viewer_or_of_a_diagram_that_is_changed_or_incomplete(make, api, write):
    study = block_diagram(make, {"name": "A", "rate": 1e-6})
    url = f"{API}{study.pk}/fault-tree/"
    assert api("viewer").post(url, {"version": 1}).status_code == 403
    unrated = link_to(part(make, rate=None), "rate")
    with write() as change:
        change.update(study, inputs={"diagram": {"name": "A", "rate": unrated}})
    assert [api().post(url, {"version": version}).status_code for version in (1, 2)] == [409, 400]
    assert not FaultTree.objects.exists()


def test_faults_become_rows_of_one_worksheet(make, site):
    study, client = make(Study, **values_of(LINK)), site()
    client.post(study.url("hazard"), {"fault": "wrong:Pressure"})
    page = client.post(study.url("hazop-row"), {"fault": "wrong:Pressure"}, follow=True)
    row = hazop.Deviation.objects.get()
    assert (row.element.name, row.guide_word.name, row.cause_links.count()) == ("Pressure", "Other than", 1)
    assert HazardOrigin.objects.get(source=row.pk).hazard == Hazard.objects.get()
    assert f'value="{row.study_id}" selected' in page.text
    client.post(study.url("hazop-row"), {"fault": "silent_signal:Pressure", "hazop_study": row.study_id})
    assert [each.guide_word.name for each in hazop.Study.objects.get().deviations.all()] == ["Other than", "No"]


def test_a_row_goes_to_no_other_project_and_is_made_once(make, api, other_project, users):
    url = f"{API}{make(Study, **values_of(LINK)).pk}/hazop-row/"
    with changing(other_project, users["outsider"]) as change:
        foreign = add_study(change, name="Theirs")
    assert list(api().post(url, {"fault": "wrong:Pressure", "hazop_study": foreign.pk}).json()) == ["hazop_study"]
    assert [api().post(url, {"fault": "wrong:Pressure"}).status_code for _ in range(2)] == [201, 400]
