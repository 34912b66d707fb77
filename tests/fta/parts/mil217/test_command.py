import json
import math
import os
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

from fta.parts.mil217.command import main

HEADER = "reference,part_type,quantity,quality\n"
PARTS = HEADER + 'U1,mos_up_32,1,Commercial\nR1,"RM: Film, chip",12,M\nF1,fuse,2,\n'
TOTAL = (0.34 * 10 + 12 * 0.016 + 2 * 0.02) * 1e-6
STRESS = "reference,family,quantity,style,power,rated_power"


@pytest.fixture
def run(tmp_path, capsys):
    def run(content, *options):
        path = tmp_path / "parts.csv"
        if isinstance(content, openpyxl.Workbook):
            content.save(path := tmp_path / "parts.xlsx")
        else:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        status = main([str(path), *options])
        out, err = capsys.readouterr()
        if status:
            assert (status, out) == (2, "")
            assert err.startswith(str(path))
            return err
        assert not err
        return json.loads(out) if "--json" in options else out

    return run


def workbook(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


def test_json(run):
    result = run(PARTS, "--json")
    assert result["total_rate"] == pytest.approx(TOTAL, rel=1e-12)
    assert [part["reference"] for part in result["parts"]] == ["U1", "R1", "F1"]
    assert result["parts"][1]["rate"] * 1e6 == pytest.approx(0.192)
    assert result["parts"][0]["factors"] == {"lambda_g": 0.34, "pi_Q": 10, "pi_L": 1}
    assert result["parts"][1]["working"]["basis"] == "derived"


def test_environment_of_the_list_and_of_a_row(run):
    content = "reference,part_type,quantity,environment\nF1,fuse,1,\nF2,fuse,1,Ground benign\n"
    parts = run(content, "--environment", "gm", "--json")["parts"]
    assert [part["rate"] * 1e6 for part in parts] == pytest.approx([0.08, 0.01])


def test_text(run):
    text = run(PARTS, "--working")
    assert "Total rate: 3.632e-6 per hour" in text
    assert "λp = λg πQ πL" in text
    assert "years_in_production = 2" in run(PARTS)


@pytest.mark.parametrize(
    "content",
    [
        "Parts list, issue 2\n\n" + PARTS.replace("\n", "\n,,,\n"),
        PARTS.replace(HEADER, " Ref. , Part Type ,QTY,Quality\n"),
        PARTS.replace(",", ";").encode("utf-16"),
        PARTS.replace("U1", "중앙처리장치").encode("cp949"),
        PARTS + HEADER + "Total,,15\n",
    ],
)
def test_files_as_people_save_them(run, content):
    assert run(content, "--json")["total_rate"] == pytest.approx(TOTAL, rel=1e-12)


def test_all_four_methods_in_one_list(run):
    content = (
        "reference,part_type,family,quantity,quality,style,Power (mW),Rated power,supplier_rate,failures,hours,note\n"
        "R1,,resistor,2,commercial,RM,50,0.125\n"
        "R2,r_RM,resistor,1,M,,,,,,,spare\n"
        "PSU,,,1,,,,,500 FIT\n"
        "Fan,,,1,,,,,,0,1e6\n"
    )
    result = run(content, "--ambient", "55", "--json")
    rates = [part["rate"] * 1e6 for part in result["parts"]]
    assert rates == pytest.approx([2 * 0.067446, 0.016, 0.5, -math.log(0.3)], rel=1e-5)
    assert "not used: note" in result["warnings"][0]


def test_what_is_passed_over_is_reported(run):
    result = run("reference,part_type,quantity,ambient\nF1,fuse,0,70\nF1,fuse,0\n", "--json")
    assert (result["total_rate"], result["mtbf"]) == (0, None)
    for words in ("some rows: ambient", "quantity of 0", "Rows 2 and 3"):
        assert words in " ".join(result["warnings"])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Title\n\n" + PARTS + "X1,flux capacitor,1,M\n", "Row 7 (X1), column part_type: “flux capacitor”"),
        (HEADER + "D1,d_zener,1,commercial\n", "Row 2 (D1), column quality"),
        (HEADER + "R1,r_RM,1,\n", "Row 2 (R1), column quality"),
        (HEADER + "R1,,1,M\n", "part type is missing"),
        (HEADER + "R1,r_RM,,M\n", "column quantity"),
        (HEADER + "R1,r_RM,-1,M\n", "too low"),
        (HEADER + "R1,r_RM,1.000,M\n", "two ways"),
        (HEADER + "R1,RM: Film, chip,1,M\n", "more cells than the header"),
        (HEADER + "R1,x,1,M\n" * 25, "5 more rows"),
        (HEADER, "no parts"),
        ("", "No header row"),
        ("reference,part_type,quality\nR1,r_RM,M\n", "no column “quantity”"),
        ("reference,part_type,qty,quantity\n", "two columns"),
        ("reference,part_type,quantity,supplier_rate\nF1,fuse,1,1e-8\n", "only one"),
        (STRESS + "\nR1,resistor,1,RM,0.05,0.1\n", "column ambient"),
        (STRESS + "\nR1,resistr,1,RM,0.05,0.1\n", "column family"),
        (STRESS + ",ambient\nR1,resistor,1,RM,0.5,0.1,40\n", "overstress"),
        (STRESS + ",temperature_rize\nR1,resistor,1,RM,0.05,0.1,40\n", "looks like temperature_rise"),
        (STRESS + ",pins\nR1,resistor,1,RM,0.05,0.1,2\n", "“pins” is not an input"),
        (b"PK\x03\x04 damaged", "not a readable .xlsx"),
        (b"\xd0\xcf\x11\xe0", ".xls file"),
    ],
)
def test_bad_lists(run, content, message):
    assert message in run(content, "--json")


def test_bad_arguments(run, tmp_path, capsys):
    assert "not an environment" in run(PARTS, "--environment", "XX")
    assert "not a number" in run(PARTS, "--ambient", "warm")
    assert main([str(tmp_path / "absent.csv")]) == main([]) == 2
    assert "absent.csv: The file cannot be read" in capsys.readouterr().err


def test_workbook_with_title_merged_cells_and_percentages(run):
    book = workbook(
        ["Board A"],
        [],
        ["Reference", "Family", "Quantity", "Style", "Capacitance", "Voltage stress (%)", "Ambient"],
        ["C1", "capacitor", 1, "CDR", 0.1, 0.48, 55],
        ["C2", "capacitor", 2.0, "CDR", "100 nF", 48],
    )
    book.active["F4"].number_format = "0%"
    book.active.merge_cells("G4:G5")
    book.create_sheet("Cover", 0).append(["Issue 2"])
    assert run(book, "--ambient", "25", "--json")["total_rate"] * 1e6 == pytest.approx(3 * 0.85505, rel=1e-5)


def test_a_formula_without_a_result_is_not_a_blank(run):
    book = workbook(["reference", "family", "quantity", "quality"], ["K1", "solid_state_relay", 1, "=Z1"])
    assert "Row 2 (K1), column quality" in run(book)


def test_several_lists_in_a_workbook(run):
    book = workbook(["reference", "part_type", "quantity"], ["F1", "fuse", 1])
    book.copy_worksheet(book.active).title = "B"
    book["B"]["C2"] = 3
    assert "Several sheets" in run(book)
    assert "no sheet “C”" in run(book, "--sheet", "C")
    assert run(book, "--sheet", "B", "--json")["total_rate"] * 1e6 == pytest.approx(0.06)


def test_list(capsys):
    assert main(["--list"]) == 0
    out = capsys.readouterr().out
    assert "c_CQ/CQR" in out
    assert "only for style = CSR, CWR; default 0.1" in out


def test_runs_as_a_module_on_a_legacy_console_without_heavy_imports(tmp_path):
    (tmp_path / "parts.csv").write_text(PARTS, encoding="utf-8")
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "fta.parts.mil217", tmp_path / "parts.csv", "--working"],
        cwd=Path(__file__).resolve().parents[4],
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        capture_output=True,
        encoding="cp1252",
        check=True,
    )
    assert "3.632e-6" in done.stdout
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "fta.parts.mil217.command" in imported
    assert not imported & {"django", "numpy", "scipy", "openpyxl"}
