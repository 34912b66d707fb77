import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hazardlog.core import units
from hazardlog.core.messages import InputError

seeded = settings(derandomize=True, deadline=None, max_examples=300)


@pytest.mark.parametrize(
    "text",
    [
        "1e-6",
        "1,0E-06",
        "1.0×10^-6",
        "1 x 10^(-6)",
        "1×10⁻⁶",
        "10^-6",
        "0.000001",
        "0,000001 /h",
        "１e−6",
        "1000 FIT",
        "1 000 fit",
        "1 per 10^6 h",
        "1/10⁶ h",
        "1 failure per million hours",
        "1 fpmh",
        "0.00876 per year",
        "0.00876/yr",
        "MTBF 1e6",
        "MTBF = 1,000,000 h",
        "1000000 h MTBF",
        "1e-6 h⁻¹",
    ],
)
def test_spellings_of_one_failure_in_a_million_hours(text):
    assert units.parse_rate(text) == 1e-6


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("-1e-6", "negative"),
        ("often", "not a rate"),
        ("", "not a rate"),
        ("1e-6 per fortnight", "not a rate"),
        ("1/1000", "not a rate"),
        ("nan", "not a rate"),
        ("inf", "not a rate"),
        ("1.2.3", "not a rate"),
        ("1,000 FIT", "could mean 1000 or 1.000"),
        ("MTBF 0", "more than zero"),
        ("1e999", "too large"),
        ("1e-999", "too small"),
        ("1" * 300, "too long"),
    ],
)
def test_a_bad_rate_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        units.parse_rate(text)


@pytest.mark.parametrize(("text", "hours"), [("8760", 8760), ("1 year", 8760), ("6 months", 4380), ("30 min", 0.5)])
def test_times(text, hours):
    assert units.parse_hours(text) == hours


def test_a_fraction_needs_its_percent_sign():
    assert units.parse_fraction("99 %") == units.parse_fraction("0,99") == 0.99
    for text in ("99", "101 %", "-0.1"):
        with pytest.raises(InputError, match="between 0 and 1"):
            units.parse_fraction(text)


def test_figures_are_shown_with_short_exponents():
    assert [units.format_scientific(v) for v in (1.00789e-6, 1.3824e-32, 0, 12345.6)] == [
        "1.008e-6",
        "1.382e-32",
        "0",
        "1.235e4",
    ]


@seeded
@given(st.floats(min_value=0, allow_infinity=False))
def test_what_a_form_shows_reads_back_as_the_same_number(value):
    assert units.parse_rate(units.format_exact(value)) == value


@seeded
@given(st.floats(min_value=1e-3, max_value=1))
def test_a_percentage_reads_back_as_the_same_fraction(value):
    assert units.parse_fraction(units.format_percent(value)) == value


@seeded
@given(st.text("0123456789.,eE+-×x^()/ %hFITMBperya'⁻⁶٣", max_size=16) | st.text(max_size=8))
def test_any_text_gives_a_finite_number_or_a_named_error(text):
    for parse in (units.parse_rate, units.parse_hours, units.parse_fraction):
        try:
            assert 0 <= parse(text) < float("inf")
        except InputError as error:
            assert str(error)
