"""Whatever is written is read back, and whatever is damaged is read or refused."""

import copy
from xml.etree import ElementTree

from hypothesis import given, settings
from hypothesis import strategies as st

from fta.engine import (
    Analysis,
    CommonCause,
    Distribution,
    Event,
    Fixed,
    Repairable,
    Tested,
    Unrepaired,
    Weibull,
    read_open_psa,
    write_open_psa,
)
from hazardlog.core.messages import InputError
from tests.fta.engine.support import ANY_KIND, TruthTable, close, random_model, tree

SEEDED = settings(derandomize=True, deadline=None, database=None, max_examples=300)
FAILURES = [Fixed(0.2), Unrepaired(1e-5), Repairable(1e-3, 24), Tested(1e-4, 1000), Weibull(2e4, 2, 50)]
TAGS = "and or not atleast gate basic-event house-event event float int bool parameter div log pow exponential GLM"
VALUES = ["", " ", "0", "-1", "2", "1e999", "nan", "1e-400", "1,5", "x", "top", "a", "9" * 400, "true", "한", "a.b.c"]
SOUND = write_open_psa(
    tree(
        {"top": "or vote pair on", "vote": "vote:2 a b c", "pair": "and d e"},
        [CommonCause("cc", "mgl", "abc", [0.1, 0.3])],
        **dict.fromkeys("abc", Tested(1e-5, 5000)),
        d=Event("d", Repairable(1e-4, 8), "Relay", uncertainty=Distribution("lognormal", 3)),
        e=Weibull(2e4, 2, 50),
        on=False,
    )
)


def read(data):
    return read_open_psa([("model.xml", data)]).model


def is_read_or_refused(data):
    try:
        probability = Analysis(read(data), "top").result().probability
    except InputError as error:
        return bool(str(error))
    return probability is None or 0 <= probability <= 1


@settings(SEEDED, max_examples=40)
@given(st.integers(0, 10**6))
def test_the_failure_data_of_any_model_come_back(seed):
    model = random_model(seed, ANY_KIND, lambda chance: chance.choice(FAILURES))
    assert read(write_open_psa(model)).events == model.events


@settings(SEEDED, max_examples=40)
@given(st.integers(0, 10**6))
def test_the_logic_of_any_model_comes_back(seed):
    model = random_model(seed, ANY_KIND, lambda chance: Fixed(0.3))
    expected = TruthTable(model).probability(dict.fromkeys(model.events, 0.3))
    assert Analysis(read(write_open_psa(model)), "top").result().probability == close(expected)


@SEEDED
@given(st.data())
def test_a_file_with_wrong_elements_is_read_or_refused(data):
    root = ElementTree.fromstring(SOUND)
    for _ in range(data.draw(st.integers(1, 3))):
        parent, child = data.draw(st.sampled_from([(parent, child) for parent in root.iter() for child in parent]))
        harm = data.draw(st.sampled_from(["remove", "repeat", "rename", "set", "unset"]))
        if harm == "remove" and parent is not root:
            parent.remove(child)
        elif harm == "repeat":
            parent.append(copy.deepcopy(child))
        elif harm == "rename":
            child.tag = data.draw(st.sampled_from(TAGS.split()))
        elif harm == "set":
            child.set(data.draw(st.sampled_from([*child.attrib, "value"])), data.draw(st.sampled_from(VALUES)))
        elif harm == "unset":
            child.attrib.clear()
    assert is_read_or_refused(ElementTree.tostring(root))


@SEEDED
@given(st.integers(0, len(SOUND)), st.integers(0, 40), st.binary(max_size=6))
def test_a_file_with_wrong_bytes_is_read_or_refused(start, length, put):
    assert is_read_or_refused(SOUND[:start] + put + SOUND[start + length :])
