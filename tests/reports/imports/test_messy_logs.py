"""Hazard logs and PHA sheets as teams write them, in four languages."""

import datetime

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from openpyxl.styles import Font

from hazardlog.hazards.models import Action, Hazard, Measure, PhaSheet, RiskMatrix
from tests.reports.imports.stored import extras, hazards, scores, titles
from tests.reports.sheets import as_csv, as_xlsx

GERMAN = """
Gefährdungsprotokoll Stellwerk Nord
Stand:|03.02.2026

Lfd. Nr.|Gefährdung|Mögliche Ursachen|Folge|Risiko vor Maßnahmen||Maßnahme|Restrisiko||Verantwortlicher|Status
||||Schadensausmaß|Häufigkeit||Schadensausmaß|Häufigkeit||
1. Weichen
G-01|Weiche läuft unter Zug um|Freimeldung gestört|Entgleisung|katastrophal|gelegentlich\
|Umstellschutz|katastrophal|unvorstellbar|LST|beherrscht
||Hilfsbedienung||||Zählpflicht
2. Signale
G-02|Signal zeigt fälschlich Fahrt|Aderschluss|Kollision|kritisch|unwahrscheinlich\
|Zweipolige Abschaltung||||abgeschlossen
Summe|2
Erstellt: Sicherheitsmanagement
"""


@pytest.mark.parametrize(
    "data",
    [
        as_csv(GERMAN, ";", "cp1252"),
        as_csv(GERMAN, "\t", "utf-16"),
        as_xlsx({"Deckblatt": "Projekt|Nord", "Protokoll": GERMAN}, ["E4:F4", "H4:I4", "A4:A5", "A6:K6", "B7:B8"]),
    ],
    ids=["semicolons", "tabs", "workbook"],
)
def test_german_log_with_two_row_header_sections_and_total(bring, data):
    report = bring(data)
    first, second = hazards()["G-01"], hazards()["G-02"]
    assert (report["counts"], report["skipped"]) == ((2, 0, 0), [1, 2, 6, 9, 11, 12])
    assert (scores(first), scores(second)) == (("A", "3", "A", "6"), ("B", "5", "", ""))
    assert titles(first, "cause") == ["Freimeldung gestört", "Hilfsbedienung"]
    assert titles(first, "measure") == ["Umstellschutz", "Zählpflicht"]
    assert (first.owner, first.status, extras(first)) == ("LST", "controlled", {"Section": "1. Weichen"})
    assert (second.status, extras(second)["Status (as written)"]) == ("open", "abgeschlossen")


def test_french_pha_with_bullets_actions_and_dates(bring):
    text = """
Analyse préliminaire des risques
N°|Situation dangereuse|Cause(s)|Conséquences|Gravité|Fréquence|Mesures de réduction|Action|Responsable|Échéance|État
D1|Porte ouverte en marche|- Verrou usé¶- Défaut de câblage|Chute|Critique|Occasionnel\
|Boucle de sécurité|Essai de la boucle|MR|25/03/2026|En cours
D2|Freinage insuffisant|Fuite d'air|Collision|Catastrophique|Improbable|Frein à ressort\
|Mesurer la distance|Essais|04/05/2026|Soldée
"""
    bring(as_csv(text, ";", "cp1252"))
    assert titles(hazards()["D1"], "cause") == ["Défaut de câblage", "Verrou usé"]
    assert scores(hazards()["D2"])[:2] == ("A", "5")
    assert [(a.owner, str(a.due), a.status) for a in Action.objects.all()] == [
        ("MR", "2026-03-25", "open"),
        ("Essais", "2026-05-04", "done"),
    ]
    assert PhaSheet.objects.count() == 1


def test_korean_log_with_ditto_marks(bring):
    text = """
위험원 기록부
순번|위험원 ID|위험원 명|발생 원인|사고|심각도|발생빈도|저감 대책|잔여 심각도|잔여 발생빈도|담당자|등록일
1|HZ-001|진로 조기 해정|궤도회로 단락 불량|탈선|A|4|구분 쇄정|A|6|신호팀|2026. 3. 4.
2|HZ-002|진행 신호 오현시|〃|충돌|B|3|필라멘트 검지|B|5|상동|2026년 3월 15일
합계|2
"""
    bring(as_csv(text, encoding="cp949"))
    second = hazards()["HZ-002"]
    assert (second.title, second.owner, scores(second)) == ("진행 신호 오현시", "신호팀", ("B", "3", "B", "5"))
    assert titles(second, "cause") == ["궤도회로 단락 불량"]
    assert extras(second) == {"순번": "2", "등록일": "2026-03-15"}


def test_numbers_of_another_scale_are_not_taken_for_the_matrix_codes(bring):
    text = "Ref|Risk|Cause|Impact|Likelihood|Risk score\nR1|Train passes the signal at danger|Glare|5|1|5"
    report = bring(text)
    hazard = hazards()["R1"]
    assert (hazard.title, scores(hazard)) == ("Train passes the signal at danger", ("", "", "", ""))
    assert extras(hazard) == {
        "Impact (as written)": "5",
        "Likelihood (as written)": "1",
        "Risk score (as written)": "5",
    }
    assert [question["key"] for question in report["questions"]] == ["severity:5", "frequency:1"]


def test_mapped_scores_and_columns_are_kept_for_the_next_file(bring):
    head = "Tag|What can go wrong|Badness|Likelihood\n"
    columns = {"A": "id", "B": "title", "C": "severity"}
    answers = {"severity:5": "A", "frequency:1": "6"}
    bring(head + "R1|Fire|5|1", kind="hazards", sheets={"": {"columns": columns}}, answers=answers)
    assert bring(head + "R2|Flood|5|1")["counts"] == (1, 0, 0)
    assert [scores(hazard)[:2] for hazard in hazards().values()] == [("A", "6"), ("A", "6")]


def test_an_engineer_cannot_swap_the_matrix_and_a_mil_index_is_not_read_backwards(bring):
    bring("No|Hazard|IMRI\n1|Door opens|2C", who="engineer")
    assert RiskMatrix.objects.get().name.startswith("IEC")
    assert (scores(hazards()["1"])[:2], extras(hazards()["1"])) == (("", ""), {"IMRI (as written)": "2C"})


def test_a_cell_name_of_the_projects_own_matrix(bring):
    bring("No|Hazard|Initial risk\n1|Door opens|3B")
    assert scores(hazards()["1"])[:2] == ("B", "3")


def test_missing_and_duplicate_numbers(bring):
    text = """
ID|Hazard|Cause|Control
H1|Total loss of braking|Leak|Spring brake
|Fire in the cab|Short circuit|Fuse
H1|Door opens|Lock|Interlock
H3||Wear|Inspection
H4
H1|Total loss of braking|Ice|Heater
"""
    report = bring(text)
    assert sorted((hazard.title, titles(hazard, "cause")) for hazard in hazards().values()) == [
        ("Door opens", ["Lock"]),
        ("Fire in the cab", ["Short circuit"]),
        ("Total loss of braking", ["Ice", "Leak"]),
    ]
    assert report["skipped"] == [5, 6]
    assert bring(text)["counts"] == (0, 0, 3)


def test_a_header_that_returns_in_another_order_governs_its_rows(bring):
    bring("ID|Hazard|Cause|Control\n1|Fire|Short|Fuse\nID|Hazard|Control|Cause\n2|Flood|Pump|Rain")
    assert (titles(hazards()["2"], "cause"), titles(hazards()["2"], "measure")) == (["Rain"], ["Pump"])


def test_formats_errors_side_lists_and_hidden_rows(bring):
    rows = [
        ["Hazard ID", "Hazard", "THR (per hour)", "SIL", "Owner", "Raised", None, "", "Open"],
        [7, "=not a formula", 1e-9, "SIL 4", "#REF!", datetime.datetime(2026, 1, 2)],
        [8, "Late warning", "1,0E-07", "high", "Ops", datetime.datetime(2026, 2, 1)],
    ]

    def edit(sheet):
        sheet["A2"].number_format = sheet["A3"].number_format = '"H-"000'
        sheet["B2"].data_type = "s"
        sheet["B3"].font = Font(strike=True)
        sheet["I1"], sheet["I3"] = None, "Closed"
        sheet.row_dimensions[3].hidden = True

    report = bring(as_xlsx(rows, edit=edit))
    first, second = hazards()["H-007"], hazards()["H-008"]
    assert (first.title, first.thr, first.sil, first.owner) == ("=not a formula", 1e-9, 4, "")
    assert (second.thr, second.sil, extras(second)) == (
        1e-7,
        None,
        {"Raised": "2026-02-01", "SIL (as written)": "high"},
    )
    for words in ("#REF!", "struck through", "Column I stands beside", "read as data: 1"):
        assert words in report["said"]


def test_an_ambiguous_date_holds_the_import_back(bring):
    text = "ID|Hazard|Action|Due\n1|Fire|Test the alarm|01/02/2026"
    with pytest.raises(ValidationError, match="Which date is “01/02/2026”"):
        bring(text)
    assert not Hazard.objects.exists()
    bring(text, answers={"date:Due": "month-first"})
    assert str(Action.objects.get().due) == "2026-01-02"


def test_one_title_by_two_owners_is_two_measures_and_verified_needs_evidence(bring):
    text = """
ID|Hazard|Mitigation|Mitigation owner|Mitigation status
1|Fire|Training|Depot|Verified
2|Flood|training|Civils|Open
3|Frost|TRAINING|Civils|Open
"""
    report = bring(text)
    assert [(m.owner, m.status) for m in Measure.objects.all()] == [("Depot", "implemented"), ("Civils", "proposed")]
    assert "is marked “Verified”, which the record does not support" in report["said"]


def test_two_scores_without_a_word_of_difference_stand_before_and_after(bring):
    bring("#|Hazard|S|L|R|Controls|S|L|R\n1|Fire|B|2|I|Sprinkler|C|5|IV")
    assert (scores(hazards()["1"]), extras(hazards()["1"])) == (("B", "2", "C", "5"), {})


def test_a_lone_title_is_a_hazard_unless_the_user_says_otherwise(bring, upload):
    text = "Hazard|Cause|Control\nFire|Short|Fuse\nVandalism\nFlood|Rain|Pump"
    assert upload(text).report["created"] == 3
    bring(text, answers={"row::3": "heading"})
    assert extras(Hazard.objects.get(title="Flood")) == {"Section": "Vandalism"}


def test_a_table_of_revisions_below_the_log_is_not_read(bring):
    report = bring("ID|Hazard|Cause\n1|Fire|Short\n\nRev|Date|Author\n2|2026-01-05|Safety\n\n3|Flood|Rain")
    assert (list(hazards()), report["skipped"]) == (["1", "3"], [4, 5])


@pytest.mark.parametrize(
    ("title", "warned"),
    [("Barrier lifts too late", True), ("Barrier never lifts too early", True), ("Barier lifts far too early", False)],
)
def test_a_rewording_is_not_a_new_meaning(bring, title, warned):
    bring("ID|Hazard\n1|Barrier lifts too early")
    assert ("means a different hazard" in bring(f"ID|Hazard\n1|{title}")["said"]) == warned


def test_a_sil_is_taken_only_where_the_cell_names_one(bring):
    written = {"2.0": 2, "3,0": 3, "4.00E+00": 4, "SIL-1": 1, "<SIL 1": None, "2?": None, "-2": None, "2.5": None}
    report = bring("Hazard ID|Hazard|SIL\n" + "\n".join(f"H{n}|Fault {n}|{text}" for n, text in enumerate(written)))
    assert [hazards()[f"H{n}"].sil for n in range(len(written))] == list(written.values())
    assert extras(hazards()["H4"]) == {"SIL (as written)": "<SIL 1"}
    assert report["said"].count("is not understood") == 4


@pytest.mark.parametrize(("encoding", "title"), [("gbk", "道岔转换"), ("cp932", "信号故障"), ("cp1251", "Отказ реле")])
def test_the_page_offers_the_code_pages_that_cannot_be_guessed(site, encoding, title):
    file = SimpleUploadedFile("log.csv", f"Hazard ID,Hazard\nH1,{title}\n".encode(encoding))
    assert title in site().post("/p/line/imports/", {"file": file, "encoding": encoding}, follow=True).text
