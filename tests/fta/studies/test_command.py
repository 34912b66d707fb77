import copy
import json
import subprocess
import sys
from pathlib import Path

import pytest

from fta.studies.command import calculate, main
from fta.studies.result import format_value, from_stored, to_stored
from hazardlog.core.messages import InputError

EXAMPLES = Path(__file__).with_name("studies.json")
STUDIES = json.loads(EXAMPLES.read_text(encoding="utf-8"))


def test_the_module_runs_every_kind_without_django():
    command = [sys.executable, "-X", "importtime", "-m", "fta.studies", str(EXAMPLES), "--json"]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=True, cwd=Path(__file__).parents[3])
    results = json.loads(done.stdout)
    assert [result["kind"] for result in results] == [study["kind"] for study in STUDIES]
    assert f"{results[0]['pfd']:.1e}" == "2.7e-05"  # IEC 61508-6, table B.3
    assert "django" not in done.stderr


def test_the_text_report(capsys):
    assert main([str(EXAMPLES)]) == 0
    assert "λDU = λD × (1 − DC) = 2.5e-6 × (1 − 0.9) = 2.5e-7 /h" in capsys.readouterr().out


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_one_study_as_windows_saves_it(tmp_path, capsys, encoding):
    file = tmp_path / "study.json"
    file.write_text(json.dumps({**STUDIES[0], "name": "연동장치"}, ensure_ascii=False), encoding=encoding)
    assert main([str(file), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)[0]["name"] == "연동장치"


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (None, "cannot be read"),
        (b"", "Line 1, column 1"),
        (b'[\n{"kind": }]', "Line 2, column 10"),
        (b'["\xff\xb0"]', "not UTF-8"),
        (b"[" * 100_000, "nested too deeply"),
        (b'[{"dc": 0.9, "dc": 0.6}]', "“dc” is given twice"),
        (b"[3]", "study 1: This must be a JSON object"),
        (b'[{"kind": "fmea"}]', "study 1: kind: “fmea” is not one of"),
        (json.dumps([STUDIES[0], {**STUDIES[0], "dc": 1.5}]).encode(), "study 2: dc: 1.5 is outside the range 0 to 1."),
        (json.dumps([{**STUDIES[0], "mtr": 1}]).encode(), "Did you mean"),
    ],
    ids=range(10),
)
def test_bad_input_exits_2_with_one_message(tmp_path, capsys, content, words):
    file = tmp_path / "studies.json"
    if content is not None:
        file.write_bytes(content)
    assert main([str(file), "--json"]) == 2
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert err.startswith(str(file))
    assert words in err


def places(value, path=()):
    children = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    for key, child in children:
        yield (*path, key)
        yield from places(child, (*path, key))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("study", STUDIES, ids=lambda study: study["name"])
def test_any_one_value_replaced_gives_json_or_a_placed_error(study):
    unplaced = []
    for path in places(study):
        for odd in (None, 0, 1, -1, 1e-30, 1e9, float("inf"), "{x}", [], {}):
            changed = holder = copy.deepcopy(study)
            for key in path[:-1]:
                holder = holder[key]
            holder[path[-1]] = odd
            try:
                json.dumps(calculate(changed), allow_nan=False)
            except InputError as error:
                if not error.field and "exactly one of" not in error.message:
                    unplaced.append((path, odd))
    assert unplaced == []


@pytest.mark.parametrize("study", STUDIES, ids=lambda study: study["name"])
def test_a_stored_result_can_still_be_translated(study):
    result = calculate(study)
    restored = from_stored(json.loads(json.dumps(to_stored(result))))
    assert restored == result
    assert restored["method"].translated(lambda template: "★" + template).startswith("★")
    for key in ("mean_rate", "mean_probability"):
        assert (result["chain"][key] is None) != (result["chain"][f"{key}_cause"] is None)


def test_the_hash_follows_the_inputs_but_not_the_name():
    first, renamed, changed = (
        calculate({**STUDIES[0], **edit})["inputs_hash"] for edit in ({}, {"name": "B"}, {"dc": 0.6})
    )
    assert first == renamed != changed


@pytest.mark.parametrize(
    ("value", "unit", "text"),
    [
        (0.9999999987, "probability", "0.9999999987"),
        (0.99, "fraction", "99 %"),
        (206547.4, "h", "206547"),
        (None, "", "–"),
    ],
)
def test_values_are_written_without_hiding_what_matters(value, unit, text):
    assert format_value(value, unit) == text


@pytest.mark.parametrize("page", ["redundancy-methods.md", "diagnostics-methods.md"])
def test_the_examples_in_the_manual_run_without_warnings(page):
    text = (Path(__file__).parents[3] / "docs" / page).read_text(encoding="utf-8")
    examples = [json.loads(block.partition("```")[0]) for block in text.split("```json")[1:]]
    assert {warning for example in examples for warning in calculate(example)["warnings"]} == set()
    assert examples
