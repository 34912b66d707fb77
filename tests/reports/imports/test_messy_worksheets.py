"""HAZOP worksheets and Open PHA studies."""

import json

from hazardlog.hazards.models import Action, Measure
from hazop.models import Study
from hazop.services import worksheet
from tests.reports.imports.stored import extras
from tests.reports.sheets import as_csv, as_xlsx


def rows():
    return [
        (
            line.deviation.element.name,
            line.deviation.guide_word.name,
            line.deviation.title,
            *(sorted(each.title for each in listed) for listed in (line.causes, line.consequences, line.safeguards)),
        )
        for study in Study.objects.live()
        for line in worksheet(study)
    ]


PROCESS = """
Parameter|Guide word|Deviation|Possible causes|Consequences|Existing safeguards|Recommendations|By whom
Node 1: Feed line
Flow|No|No flow|Pump trips|Reactor starves|Low-flow alarm|Fit a standby pump|Process
|||||Operator round
|||Valve shut|Pump overheats
||||Seal leaks
|More|High flow|Valve sticks|Overfill|Level trip
Node 2: Vent
Pressure|Less|Not applicable
"""


def test_nodes_as_headings_and_blanks_that_continue(bring):
    assert bring(PROCESS)["counts"] == (5, 0, 0)
    feed = "Node 1: Feed line"
    assert rows() == [
        (feed, "No", "No flow", ["Pump trips"], ["Reactor starves"], ["Low-flow alarm", "Operator round"]),
        (feed, "No", "No flow", ["Valve shut"], ["Pump overheats"], []),
        (feed, "No", "No flow", ["Valve shut"], ["Seal leaks"], []),
        (feed, "More", "High flow", ["Valve sticks"], ["Overfill"], ["Level trip"]),
        ("Node 2: Vent", "Less", "", [], [], []),
    ]
    lines = [line.deviation for line in worksheet(Study.objects.get())]
    assert [row.continues_id for row in lines[:4]] == [None, lines[0].pk, lines[0].pk, None]
    assert (extras(lines[3]), lines[4].nothing_credible) == ({"Parameter": "Flow"}, True)
    assert (Action.objects.get().owner, Action.objects.get().subject_id) == ("Process", lines[0].pk)


def test_the_next_issue_changes_the_same_study(bring):
    bring(PROCESS, "issue 1.csv")
    report = bring(PROCESS.replace("Level trip", "Level switch").replace("High flow", "Too much"), "issue 2.csv")
    assert report["counts"] == (0, 1, 4)
    assert rows()[3][2:] == ("Too much", ["Valve sticks"], ["Overfill"], ["Level switch"])


def test_french_worksheet_with_merged_cells(bring):
    text = """
Nœud|Mot-guide|Dérive|Causes|Conséquences|Barrières existantes|Remarques
Liaison radio|Pas de|Message perdu|Brouillage|Arrêt|Temporisation|À revoir
|Plus tard|Message tardif|Charge|Retard|Horodatage
"""
    bring(as_xlsx(text, ["A2:A3"]))
    assert [row[:3] for row in rows()] == [
        ("Liaison radio", "No", "Message perdu"),
        ("Liaison radio", "Late", "Message tardif"),
    ]


def test_a_new_element_inherits_no_deviation_and_own_guide_words_are_kept(bring):
    text = """
기능 (Function)|가이드워드 (Guide word)|이탈|원인|결과
진로 요청|Corruption|값이 바뀜|잡음|오진로
모드 변경|Corruption||잡음|지연
"""
    bring(as_csv(text, encoding="utf-8-sig"))
    assert [row[:3] for row in rows()] == [
        ("진로 요청", "Corruption", "값이 바뀜"),
        ("모드 변경", "Corruption", "Corruption"),
    ]


def test_open_pha_study(bring):
    def links(*ids):
        return [{"ID": each} for each in ids]

    first = {
        "Consequence": "Overfill",
        "Consequence_Severity_ID": "s5",
        "Likelihood_ID": "null",
        "Risk_Rank_ID": "gone",
        "Tmel": "1E-5",
        "Safeguard_IDs": links("g1", "g2"),
        "Pha_Recommendation_IDs": links("r1", "r2"),
    }
    second = {"Consequence": "Spill", "Safeguard_IDs": links("g1"), "Pha_Recommendation_IDs": links("empty")}
    deviations = [
        {
            "Deviation": "High level",
            "Guide_Word": "More",
            "Causes": [{"Cause": "Stuck", "Consequences": [first, second]}],
        },
        {"Deviation": "Low level", "Guide_Word": None, "Causes": []},
        {"ID": "empty", "Deviation": "", "Causes": [{"ID": "empty", "Cause": "", "Consequences": []}]},
    ]
    study = {
        "Overview": {"Study_Name": "Tank farm"},
        "Nodes": [{"Node_Description": "Tank", "Intention": "Store", "Deviations": deviations}],
        "Safeguards": [{"ID": "g1", "Safeguard": "Level trip"}, {"ID": "g2", "Safeguard": "Bund"}],
        "Pha_Recommendations": [
            {"ID": "r1", "Pha_Recommendation": "Test the trip", "Pha_Recommendation_Due_Date": "2026-05-01"},
            {"ID": "r2", "Pha_Recommendation": "Line the bund", "Pha_Recommendation_Responsible_Party": "Civils"},
        ],
        "Parking_Lot": [{"ID": "p", "Parking_Lot_Issue": "Drains"}],
        "Risk_Criteria": {"Severities": [{"ID": "s5", "Code": "5", "RM_Description": "Very High"}]},
    }
    report = bring(json.dumps(study).encode(), "farm.opha")
    assert rows() == [
        ("Tank", "More", "High level", ["Stuck"], ["Overfill"], ["Bund", "Level trip"]),
        ("Tank", "More", "High level", ["Stuck"], ["Spill"], ["Level trip"]),
        ("Tank", "?", "Low level", [], [], []),
    ]
    assert (Study.objects.get().name, Measure.objects.count()) == ("Tank farm", 2)
    assert [(a.title, a.owner, a.due and str(a.due)) for a in Action.objects.all()] == [
        ("Test the trip", "", "2026-05-01"),
        ("Line the bund", "Civils", None),
    ]
    assert extras(worksheet(Study.objects.get())[0].deviation) == {"Severity": "5 Very High", "Tmel": "1E-5"}
    assert "left out: 1" in report["said"]
    assert "Parking_Lot" in report["said"]
