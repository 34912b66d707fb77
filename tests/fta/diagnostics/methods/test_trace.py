import pytest

from fta.diagnostics.methods import calculate, replay
from fta.studies.result import rows
from hazardlog.core.messages import InputError
from tests.fta.diagnostics.methods.links import link

TRACE = """time_ms,signal,value,age_ms,check,board_heartbeat
0,Pressure,5.0,0,01,65535
50,Pressure,5.0,191,01,0
100,Pressure,5.0,192,01,1
150,Pressure,0.0,0,00,2
200,Pressure,9.9,0,10,3
250,Pressure,5.0,0,11,4
399,Pressure,5.0,0,01,4
400,Pressure,5.0,0,01,4
450,Pressure,5.0,0,,5
500,Pressure,5.0,0,01,6
"""
REJECTED_BY = [None, None, "Freshness", "Check variable", None, "Check variable", None, "Heartbeat", "No data", None]


def marks(text, study=None, encoding="utf-8"):
    return rows(replay(study or link(), text.encode(encoding)), "samples")


def test_each_sample_is_marked_with_its_reason():
    samples = marks(TRACE)
    assert [sample["mechanism"] for sample in samples] == REJECTED_BY
    assert [sample["valid"] for sample in samples] == [mechanism is None for mechanism in REJECTED_BY]
    assert samples[2]["reason"] == "Stale: the timer shows 192 ms, and the limit is 192 ms."
    assert "forced" in samples[4]["reason"]
    assert samples[7]["line"] == 9


def test_a_trace_can_travel_in_the_study():
    assert calculate(link(trace=TRACE))["invalid_count"] == 5


def test_a_trace_that_has_been_through_a_spreadsheet():
    text = "Test run\n\n" + TRACE.replace(",01,", ",1,").replace(",00,", ",0,").replace(",", ";")
    text = text.replace("time_ms", "Time (ms)").replace("\n", "\r\n")
    assert [sample["mechanism"] for sample in marks(text, encoding="utf-16")] == REJECTED_BY


def test_whole_numbers_written_with_a_point_or_a_unit():
    [sample] = marks("time_ms,signal,age_ms,check,host_heartbeat\n5 ms,Pressure,0.0,11.0,65535.0\n")
    assert (sample["time"], sample["reason"]) == (5, "The check variable is 11 (undefined).")


def test_the_status_word_counts_only_without_a_check_variable():
    text = "time_ms,signal,written_ms,status_word\n10,Pressure,0,0x8000000000000000\n20,Pressure,0,0x7FFFFFFFFFFFFFFF\n"
    assert [sample["mechanism"] for sample in marks(text, link(signal={"check_variable": False}))] == [
        None,
        "Supervisor status",
    ]
    result = replay(link(), text.encode())
    assert result["invalid_count"] == 0
    assert [warning.split(":")[0] for warning in result["warnings"]] == ["Heartbeat", "Check variable"]


def test_a_slow_signal_is_accepted_however_old():
    [sample] = marks("time_ms,signal,written_ms\n60000,Pressure,0\n", link(signal={"period_ms": 2048}))
    assert sample["valid"]
    assert "the timer has stopped" in sample["reason"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "No row has the headings"),
        ("time_ms,signal\n0,Pressure", "age_ms and written_ms"),
        ("time_ms,signal,age_ms", "0 samples"),
        ("time_ms,signal,age_ms,Signal\n0,Pressure,0,x", "twice"),
        ("time_ms,signal,age_ms\n0,Speed,0", "Line 2, column signal"),
        ("time_ms,signal,age_ms\n,Pressure,0", "Line 2, column time_ms"),
        ("time_ms,signal,age_ms\n0,Pressure,0,5", "Line 2 has more cells"),
        ("time_ms,signal,age_ms\n9,Pressure,0\n8,Pressure,0", "Line 3, column time_ms: Time runs backwards"),
        ("time_ms,signal,written_ms\n0,Pressure,1", "Line 2, column written_ms"),
        ("time_ms,signal,age_ms,receiver\n0,Pressure,0,Brake", "Line 2, column receiver"),
        ("time_ms,signal,age_ms,check\n0,Pressure,0,12", "Line 2, column check"),
        ("time_ms,signal,age_ms,host_heartbeat\n0,Pressure,0,65536", "16 bits"),
        ("time_ms,signal,age_ms,status_word\n0,Pressure,0,9.22337E+18", "64 bits"),
        ("time_ms,signal,age_ms,status_word\n0,Pressure,0,9223372036854770000", "64 bits"),
    ],
)
def test_bad_traces_name_line_and_column(text, words):
    with pytest.raises(InputError) as caught:
        marks(text)
    assert caught.value.field == "trace"
    assert words in caught.value.message
