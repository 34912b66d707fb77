import math

import pytest

from fta.engine import (
    Analysis,
    CommonCause,
    Distribution,
    Event,
    Fixed,
    Frequency,
    Gate,
    House,
    Model,
    Repairable,
    Tested,
    Unrepaired,
    Weibull,
    read_open_psa,
    write_open_psa,
)
from hazardlog.core.messages import InputError
from tests.fta.engine.support import ANY_KIND, close, needs_scram, random_model, scram, tree

TIME = "<system-mission-time/>"


def call(tag, *arguments):
    return f"<{tag}>" + "".join(a if isinstance(a, str) else f'<float value="{a}"/>' for a in arguments) + f"</{tag}>"


def document(expression, extra="", label="x"):
    return f"""<opsa-mef><define-fault-tree name="t">
        <define-gate name="top"><label>{label}</label><basic-event name="a"/></define-gate>
        <define-basic-event name="a">{expression}</define-basic-event>
        {extra}</define-fault-tree></opsa-mef>"""


def read(*texts):
    return read_open_psa([(f"file{i}.xml", t.encode() if isinstance(t, str) else t) for i, t in enumerate(texts)])


def parameter(content, name="p", unit=""):
    return f'<define-parameter name="{name}" {unit and f"unit={unit!r}"}>{content}</define-parameter>'


P = '<parameter name="p"/>'
EXPRESSIONS = {
    call("sub", 1, call("div", 3, 2, 2), call("pow", 0.1, 2)): 0.24,
    call("ite", call("gt", 2, 1), call("mean", 0.1, 0.3), 0.9): 0.2,
    call("switch", call("case", call("lt", 2, 1), 0.1), call("case", '<bool value="true"/>', 0.3), 0.5): 0.3,
    call("beta-deviate", 1, 3): 0.25,
    call("lognormal-deviate", -7, 0.5): math.exp(-6.875),
    call("histogram", 0, call("bin", 0.2, 3), call("bin", 0.4, 1)): 0.15,
    call("exponential", 1e-3, 100): -math.expm1(-0.1),
    call("mul", 1e-6, TIME): 8760e-6,
    call("mul", 0.5, call("periodic-test", 1e-5, 4380, 4380, TIME)): -math.expm1(-0.0438) / 2,
    call("GLM", 0.1, 1e-5, 1e-4, TIME): 1 / 11 + (0.1 - 1 / 11) * math.exp(-1.1e-4 * 8760),
}


@pytest.mark.parametrize(("expression", "expected"), EXPRESSIONS.items())
def test_expressions(expression, expected):
    model = read(document(expression)).model
    for each in (model, read(write_open_psa(model)).model):
        assert Analysis(each).result().probability == close(expected)
    assert Analysis(model).uncertainty(4000, measure="probability").mean == close(expected, 0.05)


def test_a_shared_parameter_is_drawn_once():
    other = f'<define-basic-event name="b">{call("sub", 1, P)}</define-basic-event>'
    both = '<define-gate name="both"><and><event name="a"/><event name="b"/></and></define-gate>'
    model = read(document(P, parameter(call("uniform-deviate", 0, 1)) + other + both)).model
    for each in (model, read(write_open_psa(model)).model):
        assert Analysis(each, "both").uncertainty(20000, measure="probability").mean == close(1 / 6, 0.02)


def test_imported_uncertainty_follows_an_edited_value():
    model = read(document(call("beta-deviate", 1, 3))).model.with_failures({"a": Fixed(0.01)})
    assert Analysis(model).uncertainty(4000, measure="probability").mean == close(0.01, 0.05)


def test_a_plain_deviate_becomes_a_distribution():
    event = read(
        document(call("exponential", P, TIME), parameter(call("lognormal-deviate", 1e-6, 3, 0.95)))
    ).model.events["a"]
    assert event == Event("a", Unrepaired(1e-6), uncertainty=Distribution("lognormal", 3, "p"))


@pytest.mark.parametrize("rate", [P, call("mul", P, 1e-9)])
def test_a_unit_is_applied_once(rate):
    found = read(document(call("exponential", rate, TIME), parameter('<float value="200"/>', unit="fit")))
    assert found.model.events["a"].failure.rate == close(2e-7)
    assert "fit" in found.warnings[0]


def test_several_files_private_names_and_deep_formulas():
    private = '<define-basic-event name="a" role="private"><float value="0.5"/></define-basic-event>'
    formula = "<not>" * 5000 + '<and><event name="a"/><gate name="top"/></and>' + "</not>" * 5000
    gate = f'<define-gate name="g">{formula}</define-gate>'
    second = f'<opsa-mef><define-fault-tree name="u">{gate}{private}</define-fault-tree></opsa-mef>'
    found = read(document('<float value="0.1"/>'), second)
    assert found.trees == {"t": ("top",), "u": ("g",)}
    assert [(s.events, s.probability) for s in Analysis(found.model).cut_sets().listed] == [(("a", "u.a"), 0.05)]


DOUBLING = "".join(parameter(call("add", *[f'<parameter name="p{i}"/>'] * 2), f"p{i + 1}") for i in range(40))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (document("", '<define-event-tree name="e"/>'), "line 4: <define-event-tree> is not supported"),
        (document("", '<define-substitution name="e"/>'), "<define-substitution> is not supported"),
        (document('<extern-function name="f"/>'), "line 3: <extern-function> is not supported"),
        (document(call("periodic-test", *[1] * 11)), "<periodic-test> with 11 arguments"),
        (document('<float value="1.5"/>'), "line 3: a: the probability is 1.5"),
        (document('<float value="NaN"/>'), "line 3: “NaN” is not a number"),
        (document(call("div", 1, 0)), "<div> has no finite value"),
        (document(call("exponential", -1, TIME)), "the rate is -1"),
        (document(call("uniform-deviate", 1, 0)), "do not describe a distribution"),
        (document(P), "line 3: p is not defined"),
        (document(P, parameter(P)), "p → p"),
        (document("", parameter(TIME, "p0") + DOUBLING), "more than 5000 terms"),
        (document("<neg>" * 2000 + P + "</neg>" * 2000), "nest more than"),
        (document("", '<define-basic-event name="a"/>'), "already defined in file0.xml, line 3"),
        (document("", '<define-gate name="g"><gate name="g"/></define-gate>'), "line 4: Gate g is its own input"),
        (document("", '<define-gate name="g"><gate name="a"/></define-gate>'), "a is not a gate"),
        ('<!DOCTYPE x [<!ENTITY a "b">]>' + document(""), "DOCTYPE"),
        (document("")[:-5], "line 4: This is not well-formed XML"),
        ("", "not well-formed"),
        ("<html/>", "begins with <opsa-mef>"),
        (document("", label="신호").encode("cp949"), "line 2: The text is not UTF-8"),
    ],
    ids=lambda value: value[-30:] if len(value) < 60 else "file",
)
def test_bad_files_are_refused_with_the_place_and_cause(text, words):
    with pytest.raises(InputError, match=f"^file0.xml.*{words}"):
        read(text)


@pytest.mark.parametrize(
    ("codec", "declared"),
    [("utf-8-sig", "UTF-8"), ("utf-16", "UTF-8"), ("utf-16-be", "UTF-16"), ("utf-8", "utf-16"), ("cp949", "EUC-KR")],
)
def test_encodings(codec, declared):
    text = f'<?xml version="1.0" encoding="{declared}"?>\r\n' + document("", label="신호 고장")
    assert read(text.encode(codec)).model.gates["top"].label == "신호 고장"


def test_a_model_comes_back_as_it_was_written():
    events = [
        Event("1st & <worst>", Unrepaired(1e-7), "<b>신호</b>", uncertainty=Distribution("lognormal", 3, "relay type")),
        Event("a.b", Tested(1e-6, 730, 8, 100)),
        Event("a_b", Tested(1e-6, 730)),
        Event("전원", Repairable(1e-5, 8)),
        Event("worn", Weibull(1e5, 2, 10)),
        Event("demand", Frequency(0.1)),
        Event("unknown", undeveloped=True),
        *(Event(name, Fixed(0.01), "valve") for name in ("valve 1", "valve 2")),
    ]
    gates = [Gate("top gate", "vote", [e.name for e in events], 2, "Top"), Gate("g", "inhibit", ["top gate", "on"])]
    group = CommonCause("the valves", "beta", ["valve 1", "valve 2"], [0.1], splits_probability=True)
    model = Model(gates, events, [House("on", True)], [group], "plant")
    assert read(write_open_psa(model)).model == model


def assert_scram_agrees(model, folder):
    path = folder / "export.xml"
    path.write_bytes(write_open_psa(model))
    back = read_open_psa([path]).model
    for top, found in scram([path])[0].items():
        expected = Analysis(model, top).result().probability
        assert float(found.get("probability")) == close(expected, 1e-5)
        assert Analysis(back, top).result().probability == close(expected)


@needs_scram
@pytest.mark.parametrize("seed", range(15))
def test_scram_reads_every_gate_and_event(seed, tmp_path):
    failures = [Fixed(0.2), Unrepaired(1e-5), Repairable(1e-3, 24), Tested(1e-4, 1000), Weibull(2e4, 2, 50)]
    assert_scram_agrees(random_model(seed, ANY_KIND, lambda chance: chance.choice(failures)), tmp_path)


@needs_scram
@pytest.mark.parametrize(
    ("kind", "factors"),
    [("beta", [0.1]), ("mgl", [0.1, 0.3]), ("alpha", [0.9, 0.07, 0.03]), ("phi", [0.9, 0.07, 0.03])],
)
@pytest.mark.parametrize("detected", [None, Repairable(1e-4, 8)])
def test_scram_reads_common_causes(kind, factors, detected, tmp_path):
    failure = Tested(1e-5, 5000) if detected else Fixed(0.01)
    events = {name: Event(name, failure, detected=detected, uncertainty=Distribution("uniform", 0.5)) for name in "abc"}
    assert_scram_agrees(tree({"top": "vote:2 a b c"}, [CommonCause("cc", kind, "abc", factors)], **events), tmp_path)
