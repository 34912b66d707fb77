import pytest
from django.utils import translation

from hazardlog.core.messages import InputError
from hazardlog.core.services.projects import create_project
from hazardlog.core.verification import verify
from hazardlog.hazards.matrix import english_label, find_level, presets, read_matrix
from hazardlog.hazards.models import Hazard
from hazardlog.hazards.services.matrix import matrix_of, matrix_record
from tests.pages import fields_of, submit

EDIT = "/p/line/matrix/edit/"
# Each published table, written out here by column: severity -> its classes from the most to the least frequent.
PUBLISHED = {
    "iec-61508-5": (
        ["Frequent", "Probable", "Occasional", "Remote", "Improbable", "Incredible"],
        {
            "Catastrophic": "I I I II III IV",
            "Critical": "I I II III III IV",
            "Marginal": "I II III III IV IV",
            "Negligible": "II III III IV IV IV",
        },
    ),
    "en-50126-1": (
        ["Frequent", "Probable", "Occasional", "Rare", "Improbable", "Highly improbable"],
        {
            "Insignificant": "Undesirable Tolerable Tolerable Negligible Negligible Negligible",
            "Marginal": "Intolerable Undesirable Undesirable Tolerable Negligible Negligible",
            "Critical": "Intolerable Intolerable Undesirable Undesirable Tolerable Negligible",
            "Catastrophic": "Intolerable Intolerable Intolerable Undesirable Undesirable Tolerable",
        },
    ),
    "mil-std-882e": (
        ["Frequent", "Probable", "Occasional", "Remote", "Improbable", "Eliminated"],
        {
            "Catastrophic": "High High High Serious Medium Eliminated",
            "Critical": "High High Serious Medium Medium Eliminated",
            "Marginal": "Serious Serious Medium Medium Medium Eliminated",
            "Negligible": "Medium Medium Low Low Low Eliminated",
        },
    ),
    "dcb0129": (
        ["Very high", "High", "Medium", "Low", "Very low"],
        {
            "Minor": "3 2 2 1 1",
            "Significant": "4 3 2 2 1",
            "Considerable": "4 3 3 2 2",
            "Major": "5 4 3 3 2",
            "Catastrophic": "5 5 4 4 3",
        },
    ),
}


@pytest.mark.parametrize("name", presets())
def test_every_cell_of_every_preset(name):
    matrix, (frequencies, columns) = read_matrix(presets()[name]), PUBLISHED[name]
    assert [level.label for level in matrix.frequencies] == frequencies
    assert {
        severity.label: " ".join(matrix.classify(severity.code, f.code).code for f in matrix.frequencies)
        for severity in matrix.severities
    } == columns


def test_cells_are_named_as_each_standard_names_them():
    assert read_matrix(presets()["iec-61508-5"]).score("B", "3") == "3B"
    assert read_matrix(presets()["mil-std-882e"]).score("2", "C") == "2C"
    assert read_matrix(presets()["dcb0129"]).score("S2", "L4") == "L4/S2"


@pytest.mark.parametrize(
    ("part", "value", "cause"),
    [
        ("cells", [["I"]], "a row for each frequency"),
        ("cells", [["V"] * 4] * 6, "frequency 1 and severity A needs a class"),
        ("severities", [{"code": "A"}, {"code": "a"}], "used twice"),
        ("frequencies", [], "from 1 to 12"),
        ("classes", [{"code": "I", "colour": "red"}], "Class I needs one of"),
    ],
)
def test_a_faulty_matrix_names_its_part(part, value, cause):
    with pytest.raises(InputError, match=cause) as raised:
        read_matrix(presets()["iec-61508-5"] | {part: value})
    assert raised.value.field == part


def test_a_score_off_the_matrix_is_refused(api):
    response = api().post("/api/v1/projects/line/hazards/", {"title": "One", "severity": "E"})
    assert "Choose from: A Catastrophic" in response.json()["severity"][0]


def test_a_changed_cell_is_previewed_and_only_then_applied(site, make, project):
    moved = make(Hazard, title="Moves", frequency="3", severity="B")
    make(Hazard, title="Stays", frequency="4", severity="B")
    manager = site("manager")
    preview = submit(manager, EDIT, **{"cell-2-1": "0"})
    assert [move.hazard for move in preview.context["moved"]] == [moved]
    confirmed = fields_of(preview) | {"apply": preview.context["fingerprint"]}
    assert manager.post(EDIT, confirmed | {"cell-3-1": "0"}).status_code == 200
    assert matrix_of(project).classify("B", "3").code == "II"
    assert manager.post(EDIT, confirmed).status_code == 302
    assert matrix_of(project).classify("B", "3").code == "I"
    assert site().get(EDIT).status_code == 403


def test_another_preset_keeps_each_score_by_its_label_not_its_code(site, write, make, project):
    live, retired = (make(Hazard, title="One", frequency="3", severity="B") for _ in range(2))
    with write(reason="For now") as change:
        change.retire(retired)
    manager, url = site("manager"), EDIT + "?preset=mil-std-882e"
    preview = submit(manager, url)
    manager.post(url, fields_of(preview) | {"apply": preview.context["fingerprint"]})
    with write() as change:
        change.restore(retired)
    live.refresh_from_db()
    assert (live.severity, live.frequency) == (retired.severity, retired.frequency) == ("2", "C")
    assert verify(project).faults == []


def test_a_level_with_no_counterpart_is_asked_about(api, make, project):
    make(Hazard, title="One", frequency="4", severity="B")
    url = f"/api/v1/projects/line/risk-matrices/{matrix_record(project).pk}/replace/"
    body = {"version": 1, "preset": "en-50126-1"}
    assert "4 Remote" in api("manager").post(url, body).json()["frequencies"][0]
    body["recoding"] = {"frequencies": {"4": "F3"}}
    assert api("manager").post(url, body | {"dry_run": True}).json()[0]["new"] == ["Undesirable", None]
    assert Hazard.objects.get().frequency == "4"
    api("manager").post(url, body)
    assert (Hazard.objects.get().frequency, Hazard.objects.get().severity) == ("F3", "S3")
    assert api("manager").post(url, body).status_code == 409


def test_a_new_level_needs_its_cells(site, project):
    response = submit(site("manager"), EDIT, **{"severities-4-code": "E", "severities-4-label": "None"})
    assert "severity E needs a class" in response.context["form"].errors["cells"][0]
    assert "cell-5-4" in fields_of(response)


@pytest.mark.parametrize("name", presets())
def test_a_korean_preset_differs_in_its_words_only(name):
    english, korean = presets()[name], presets("ko")[name]
    assert (korean["cells"], korean["severity_first"]) == (english["cells"], english["severity_first"])
    for scale in ("severities", "frequencies", "classes"):
        assert not any(level["label"].isascii() for level in korean[scale])
        assert [level | {"label": english_label(level["label"])} for level in korean[scale]] == english[scale]


def test_a_project_made_in_korean_has_korean_levels_that_answer_to_english(users, project):
    with translation.override("ko"):
        korean = matrix_of(create_project(users["manager"], "노선", "korean")).severities
        english = matrix_of(project).severities
    assert (str(korean[1]), str(english[1])) == ("B 중대", "B Critical")
    for levels in (korean, english):
        assert {find_level(levels, text).code for text in ("critical", "B Critical", "중대", "b 중대")} == {"B"}
        assert find_level(levels, "A Critical") is find_level(levels, "A 중대") is None


def test_a_preset_chosen_in_korean_keeps_the_scores_of_an_english_matrix(site, make, project, settings):
    hazard = make(Hazard, title="One", frequency="2", severity="B")
    manager, url = site("manager"), EDIT + "?preset=mil-std-882e"
    manager.cookies[settings.LANGUAGE_COOKIE_NAME] = "ko"
    preview = submit(manager, url)
    manager.post(url, fields_of(preview) | {"apply": preview.context["fingerprint"]})
    hazard.refresh_from_db()
    assert (hazard.severity, hazard.frequency, str(matrix_of(project).frequencies[1])) == ("2", "B", "B 종종")
