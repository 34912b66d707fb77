"""Parts lists and FMECA sheets. Expected rates are worked out by hand from the cells."""

import pytest
from django.core.exceptions import ValidationError

from fta.parts.models import Assembly, FailureMode, Part
from tests.reports.imports.stored import extras
from tests.reports.sheets import as_csv, as_xlsx


def parts():
    return {part.designators or part.name: part for part in Part.objects.live()}


def modes():
    return [(m.part.designators or m.part.name, m.title, m.share, m.classification) for m in FailureMode.objects.all()]


def test_german_parts_list_in_fit_with_decimal_commas(bring):
    text = """
Stückliste Achszähler
Pos.|Baugruppe|Referenz|Benennung|Menge|Hersteller|Ausfallrate [FIT]|Bestückt
1|Netzteil|R1-R4|Widerstand 0603|4 Stk|Vishay|0,5|ja
2||C1|Elko|1||1,250|ja
3|Rechner|U1|Mikrocontroller|1|ST|1.200|nein
|||Summe|6
"""
    report = bring(as_csv(text, ";", "cp1252"))
    assert (report["kind"], report["counts"], report["skipped"]) == ("parts", (3, 0, 0), [1, 6])
    found = [(p.assembly.name, p.quantity, p.supplier_rate, p.fitted) for p in parts().values()]
    assert found == [("Netzteil", 4, 0.5e-9, True), ("Netzteil", 1, 1.25e-9, True), ("Rechner", 1, 1.2e-6, False)]
    assert Assembly.objects.get(parent=None).result.rate == pytest.approx(3.25e-9)
    assert parts()["C1"].supplier_source == "file.csv, row 4"


@pytest.mark.parametrize(
    ("heading", "cell", "question", "answer", "rate"),
    [
        ("Failure rate (FIT)", "1,200", "decimal:Failure rate (FIT)", "point", 1.2e-6),
        ("Failure rate (FIT)", "1.200", "decimal:Failure rate (FIT)", "point", 1.2e-9),
        ("Failure rate", "0.25", "unit:Failure rate", "fpmh", 2.5e-7),
        ("Failure rate (x10^-5 /h)", "2e-4", "unit:Failure rate (x10^-5 /h)", "-", None),
        ("Failure rate per million cycles", "2", "unit:Failure rate per million cycles", "-", None),
        ("MTBF (10^6 h)", "2", "unit:MTBF (10^6 h)", "-", None),
    ],
)
def test_an_ambiguous_number_or_unit_is_asked_about(bring, heading, cell, question, answer, rate):
    text = f"Part|Qty|{heading}\nCPU|1|{cell}"
    with pytest.raises(ValidationError, match="Answer this first"):
        bring(text)
    bring(text, answers={question: answer})
    assert Part.objects.get().supplier_rate == rate


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("λ (10⁻⁶/h)", "2"),
        ("Failure rate per million hours", "2"),
        ("Taux de défaillance (/h)", "2,0E-06"),
        ("고장률 (FIT)", "2 000"),
        ("MTBF (h)", "500000"),
        ("Failure rate [1/h]", "2000 FIT"),
        ("Failure rate (/10^6 h)", "2"),
        ("Ausfallrate (1/a)", "0,01752"),
    ],
)
def test_units_in_headings(bring, heading, cell):
    bring(f"Part|Qty|{heading}\nCPU|1|{cell}")
    assert Part.objects.get().supplier_rate == pytest.approx(2e-6, rel=1e-12)


def test_korean_parts_list_gets_suggestions_that_count_only_once_confirmed(bring):
    text = "번호|품명|회로기호|수량|비고\n1|칩 저항|R1, R2,|3|\n||R3\n2|릴레이|K1||\n3|탄탈 콘덴서|C1|1|미실장"
    bring(as_csv(text, encoding="cp949"), answers={"type:relay_general:릴레이": "relay_reed", "environment": "GF"})
    found = {name: (p.quantity, p.part_type, p.type_confirmed, p.fitted) for name, p in parts().items()}
    assert found == {
        "R1, R2, R3": (3, "r_RM", False, True),
        "K1": (1, "relay_reed", True, True),
        "C1": (1, "c_CWR", False, False),
    }
    assert Assembly.objects.get().result.rate is None
    assert bring(as_csv(text, encoding="cp949"), answers={"types": "confirm"})["counts"] == (0, 2, 1)


def test_the_predict_commands_list_comes_in_ready_to_count(bring):
    bring(
        "reference|part_type|quantity|quality\nR1|r_RM|10|M\nK1|relay_general|2|nonsense", answers={"environment": "GB"}
    )
    assert (parts()["R1"].inputs, parts()["R1"].result.rate) == ({"quality": "M"}, pytest.approx(10 * 0.0037e-6))
    assert (parts()["K1"].result.rate, extras(parts()["K1"])) == (None, {"Quality (as written)": "nonsense"})


def test_a_missing_quantity_is_not_made_up(bring):
    bring("Part|Qty|MPN\nFan||F-1\nFilter|some|F-2")
    assert [part.quantity for part in parts().values()] == [None, None]


def test_a_revision_goes_into_its_assembly_and_another_board_does_not(bring):
    head = "Designator|Description|Qty\n"
    bring(head + "R1|Res 1k|1\nC1|Cap 1u|1\nC2, C3|Cap 2u|2\nL1|Choke|1", "bom.csv")
    report = bring(head + "R1|Res 1k|1\nC1|Cap 1u|1\nC2, C3|Cap 4u|2", "bom rev B.csv")
    assert (report["counts"], Assembly.objects.count()) == ((0, 1, 2), 1)
    assert "are not in this file. They stay, and still count: P04" in report["said"]
    assert bring(head + "R1|Res 9k|1\nC1|Cap 7n|1", "bom.csv")["counts"] == (2, 0, 0)


FMECA = """
FMECA of the output board
Item|Component|Failure rate (FIT)|Failure mode|Mode ratio (%)|Failure effect||Safe/Dangerous|Detection method|DC (%)
|||||Local|System
1|Relay|100|Stuck closed|20|Output on|Wrong-side failure|D|Read-back|99
2|||Stuck open|80|Output off|Delay|S
3|Driver|50|Short|100|Relay on|Wrong-side failure|Dangerous|Read-back|90
"""


def test_fmeca_with_the_parts_rate_on_its_first_row(bring):
    report = bring(as_xlsx(FMECA, ["F2:G2", "B4:B5", "C4:C5"]))
    assert (report["kind"], report["counts"]) == ("fmeca", (3, 0, 0))
    assert modes() == [
        ("Relay", "Stuck closed", 0.2, "dangerous"),
        ("Relay", "Stuck open", 0.8, "safe"),
        ("Driver", "Short", 1.0, "dangerous"),
    ]
    first = FailureMode.objects.first()
    assert (first.local_effect, first.system_effect) == ("Output on", "Wrong-side failure")
    assert Assembly.objects.get().result.undetected == pytest.approx((100 * 0.2 * 0.01 + 50 * 0.1) * 1e-9)
    assert bring(FMECA)["counts"] == (0, 0, 3)


def test_french_fmeca_with_a_rate_for_each_mode(bring):
    text = """
Composant|Mode de défaillance|Cause|Effet local|Effet système|Taux de défaillance (/h)|Gravité
Capteur|Dérive|Vieillissement|Mesure fausse|Survitesse|3,0E-07|Critique
Capteur|Circuit ouvert|Vibration|Pas de mesure|Arrêt|1,0E-07|Marginal
"""
    bring(as_csv(text, ";"))
    assert Part.objects.get().supplier_rate == 4e-7
    assert [(m.share, m.severity) for m in FailureMode.objects.all()] == [(0.75, "B Critical"), (0.25, "C Marginal")]


def test_one_rate_said_twice_may_be_the_parts_or_each_modes(bring):
    text = "Bauteil|Ausfallart|Ausfallrate (FIT)\nRelais|Öffnet nicht|10\nRelais|Schließt nicht|10"
    with pytest.raises(ValidationError, match="Whose rate"):
        bring(text)
    bring(text, answers={"whose:Ausfallrate (FIT)": "mode"})
    assert Part.objects.get().supplier_rate == 2e-8


def test_fractions_under_a_per_cent_heading_are_asked_about(bring):
    text = "부품|고장 모드|비율 (%)\n릴레이|융착|0.5"
    with pytest.raises(ValidationError, match=r"How much is 0\.5"):
        bring(text)
    assert "add up to 50 %" in bring(text, answers={"percent:비율 (%)": "fraction"})["said"]


def test_an_fmeca_finds_the_parts_of_the_list_and_leaves_their_rates(bring):
    bring("Designator|Description|Qty|FIT\nK1|Relay|1|100\nQ1|FET|1|5")
    report = bring("Ref des|Failure mode|Share|FIT\nK1|Welded|100 %|70")
    assert (Part.objects.count(), modes()) == (2, [("K1", "Welded", 1.0, "")])
    assert parts()["K1"].supplier_rate == 1e-7
    assert "has a rate already" in report["said"]


def test_an_indented_list_is_not_flattened_in_silence(bring):
    assert "The list has levels" in bring("Level|Part|Qty\n1|Channel|2\n2|Relay|3")["said"]


@pytest.mark.parametrize(
    "heading",
    [
        "Failure rate (10^-6/day)",
        "Failure rate (10^-6/s)",
        "Failure rate (1e-6 per month)",
        "Failure rate (per million years)",
        "Failure rate (% per year)",
        "Failure rate (ppm/year)",
        "Failure rate (FIT x 1000)",
        "MTBF (h) x1000",
        "MTBF (h) x10^6",
        "MTTR d",
    ],
)
def test_a_heading_that_says_more_than_a_known_unit_is_asked_about(upload, heading):
    questions = upload(f"Designator|Quantity|{heading}\nU1|1|2").report["questions"]
    assert [question["key"] for question in questions if question["answer"] is None] == [f"unit:{heading}"]
