import json
import subprocess
import sys

import pytest

from fta.engine import Distribution, Event, Unrepaired, read_open_psa, write_open_psa
from fta.engine.command import main
from tests.fta.engine.support import ROOT, close, tree

CPU = Event("cpu", Unrepaired(1e-6), uncertainty=Distribution("lognormal", 3))
MODEL = tree({"top": "and g guard", "g": "or cpu link"}, cpu=CPU, link=Unrepaired(1e-8), guard=0.5)
EVERYTHING = "--cut-sets 1 --importance --every-gate --curve 3 --uncertainty 50 --target 1e-7"


@pytest.fixture
def path(tmp_path):
    (tmp_path / "tree.xml").write_bytes(write_open_psa(MODEL))
    return str(tmp_path / "tree.xml")


def test_json(path, capsys):
    assert main([path, "--json", *EVERYTHING.split()]) == 0
    report = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)
    (result,) = report["results"]
    assert report["seconds"] > 0
    assert (result["top"], result["exact"], result["cut_set_count"], result["warnings"]) == ("top", True, 2, [])
    assert result["gates"]["g"]["mean_rate"] == close(1.01e-6)
    assert [cut_set["events"] for cut_set in result["cut_sets"]] == [["cpu", "guard"]]
    assert (result["importance"]["guard"]["rrw"], result["importance"]["guard"]["rrw_infinite"]) == (None, True)
    assert (result["target"]["verdict"], result["needs"][0]["event"]) == ("not met", "guard")


def test_text(path, capsys):
    assert main([path, "--top", "g", "--mission-time", "20 years", *EVERYTHING.split()]) == 0
    text = capsys.readouterr().out
    for words in ("g over 175200 h", "1.01000e-6 /h", "2 of order 1", "(Q − Q0) / Q", "not met", "seed 0"):
        assert words in text


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["missing.xml"], "missing.xml cannot be read"),
        (["--top", "other"], "tree.xml: There is no gate named other"),
        (["--mission-time", "soon"], "--mission-time: “soon”"),
        (["--mission-time", "0"], "mission time"),
        (["--cut-sets", "-1"], "cut sets"),
        (["--max-nodes", "0"], "limits"),
    ],
)
def test_bad_input_exits_2_with_one_message(path, capsys, flags, words):
    assert main([path, *flags, "--json"]) == 2
    output = capsys.readouterr()
    assert (output.out, len(output.err.splitlines())) == ("", 1)
    assert words in output.err


def test_export_never_overwrites_its_input(path):
    assert main([path, "--export", path]) == 2
    assert main([path, "--export", path + ".copy"]) == 0
    assert read_open_psa([path + ".copy"]).model.events == MODEL.events


def test_too_large_exits_3_as_a_module(path):
    command = [sys.executable, "-m", "fta.engine", path, "--max-seconds", "1e-9"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stdout) == (3, "")
    assert "did not finish" in done.stderr
