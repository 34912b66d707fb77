"""The examples' figures, against values recomputed independently from the published studies' inputs."""

import re
from importlib import import_module

import pytest
from django.test import Client
from django.utils.translation import override

from fixtures.examples import examples
from fixtures.examples.interlocking_controllers import printed as controllers
from fta.studies.models import Study
from hazardlog.core.changes import changing
from hazardlog.core.models import Project, User
from hazardlog.core.services.projects import create_project
from hazardlog.core.translation import say
from hazardlog.core.verification import verify
from hazardlog.site.demo import load_demo

# In the order of each page. A number is right to the digits given; None is checked elsewhere.
EXPECTED = {
    "ctc-ei": ["1.14365e-6", "1.4365e-7", "1.28730e-6", "1.00789e-6", "1.00788e-8", "9.872e-1", "8.792e-1", "2.760e-1"],
    "interlocking-controllers": [
        *("1.50823e1", "2.68220e1", "1.778e0", "2.835e0", "6.041e0", "3.065e0", "1.391e0"),
        *("1.40000e2", "8.33333e1", "3.00000e2", "1.10500e0", "5.00000e-9", "9.900e-1"),
    ],
    "ssi-2oo3": [
        *(53, "2.70e-8", "1.17e-7", None, None, None, None),
        *("2.70e-8", "5.30e-10", "1.17e-7", "9.80e-8", "2.00e-7", "1.11e-7", "2.96e-7", "5.32e-8", None, None),
    ],
    "onboard-k-of-n": [
        *("1.54866e-4", "9.45774e-1", "9.47417e-1", 3, 4, "Processor, Driver display", None),
        *("2.528; 3.043; 4.003", "3.055; 3.085; 4.006", "4.110; 3.170; 4.012"),
        *("3.770; 4.082; 5.007", "4.540; 4.164; 5.015", "6.080; 4.328; 5.029"),
    ],
    "tcn-diagnostics": [3 * 64 + 16, 3 * 64 + 64 + 25 + 16, *["Not detected"] * 3, None, None, None],
}


def agrees(ours, expected):
    if isinstance(ours, float) and isinstance(expected, str):
        return float(f"{ours:.{expected.index('e') - 2}e}") == float(expected)
    return ours is not None and expected in (None, ours)


def test_every_example_gives_the_recomputed_figures(db):
    load_demo()
    client, engineer = Client(), User.objects.get(username="engineer")
    client.force_login(engineer)
    for slug, expected in EXPECTED.items():
        figures = client.get(f"/api/v1/projects/{slug}/printed-figures/").json()
        for figure, value in zip(figures, expected, strict=True):
            assert agrees(figure["ours"], value), figure
        assert f"/p/{slug}/printed-figures/" in client.get(f"/p/{slug}/").text
        assert "No figure now" not in client.get(f"/p/{slug}/printed-figures/").text
        assert verify(Project.objects.get(slug=slug)).faults == []
    for study in Study.objects.all():
        assert client.get(study.get_absolute_url()).status_code == 200
    assert all("invented" in study.notes for study in Study.objects.filter(type="link_diagnostics"))

    comparison = Study.objects.get(type="markov_comparison")
    with changing(comparison.project, engineer) as change:
        change.update(comparison, inputs=comparison.inputs | {"lambda": 0.001, "reliabilities": [0.86]})
    figures = client.get("/api/v1/projects/interlocking-controllers/printed-figures/").json()
    assert (figures[0]["ours"], figures[3]["ours"]) == (pytest.approx(150.823, abs=1e-3), None)


def test_a_team_s_own_project_has_no_such_page(users, site):
    create_project(users["engineer"], "Ours", "ctc-ei")
    assert site().get("/p/ctc-ei/printed-figures/").status_code == 404
    assert "printed-figures" not in site().get("/p/ctc-ei/").text


def test_of_the_controllers_numbers_only_the_one_that_is_known_stands_as_printed():
    numbers = [figure.printed for figure in controllers.FIGURES if figure.printed and "λ" not in figure.printed]
    assert numbers == ["26.8272 h"]


@pytest.mark.parametrize("example", examples(), ids=lambda example: example.SLUG)
def test_the_remarks_are_in_korean_on_a_korean_page(example):
    module = import_module(f"{example.__name__}.printed")
    labels = [figure.label for figure in module.FIGURES if not figure.label.endswith(": MTTF")]
    with override("ko"):
        said = [say(text) for text in (module.INTRODUCTION, *labels, *(f.note for f in module.FIGURES if f.note))]
    assert [text for text in said if not re.search("[가-힣]", text)] == []
