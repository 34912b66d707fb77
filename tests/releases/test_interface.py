import pytest

from tests.releases.interface import broken, parameters, recorded, takes_every_call


def test_programs_written_for_any_release_still_work():
    lines = recorded()
    assert {line.split()[0] for line in lines} == {"python", "page", "api", "json", "command"}
    assert broken(sorted(lines)) == []


def test_what_is_gone_is_noticed():
    gone = [
        "python hazardlog.core.changes:no_such_function()",
        "python hazardlog.no_such_module:changing(project user)",
        "python hazardlog.core.changes:changing(project)",
        "page /no-such-page/",
        "api PUT /api/v1/projects/ :",
        "json Project : name no_such_field",
        "command serve : --port --no-such-flag",
    ]
    assert broken([*gone, "command serve : --port", "json Project : name"]) == gone


@pytest.mark.parametrize(
    ("later", "holds"),
    [
        (lambda a, b=1, new=2, *, c=3, newer=4: None, True),
        (lambda a=0, b=1, c=3: None, True),
        (lambda a, new=2, b=1, *, c=3: None, False),
        (lambda a, b, *, c=3: None, False),
        (lambda renamed, b=1, *, c=3: None, False),
        (lambda a, b=1, *, c=3, new: None, False),
        (lambda a, b=1: None, False),
    ],
)
def test_a_function_may_only_gain_what_has_a_default(later, holds):
    assert takes_every_call(later, parameters(lambda a, b=1, *, c=3: None)) is holds
