import pytest
from django.core.exceptions import ValidationError

from fixtures.examples.ctc_ei import hazop as example
from hazardlog.hazards.matrix import presets
from hazardlog.hazards.models import Cause, Hazard, HazardCause, SystemElement
from hazardlog.hazards.services.lifecycle import support_of
from hazardlog.hazards.services.matrix import change_matrix, matrix_record
from hazop import services
from hazop.models import Deviation, Element, Study
from tests.grid import Scribe

API = "/api/v1/projects/line"


@pytest.fixture
def study(write):
    with write() as change:
        return services.add_study(change, name="Interface", hazard_prefix="HIA", ranks_risk=True)


@pytest.fixture
def scribe(site, study):
    return Scribe(site(), "engineer", study, "deviation")


@pytest.fixture
def row(scribe):
    row = scribe.add(element="Route request", guide_word="No")
    for column, text in {"title": "Lost", "causes": "Cut", "consequences": "Delay", "safeguards": "E: Poll"}.items():
        scribe.type(row, column, text)
    return row


def held(ref="HIA01"):
    hazard = Hazard.objects.get(ref=ref)
    ends = ("cause", "accident", "measure")
    return [getattr(link, end).title for end in ends for link in getattr(hazard, f"{end}_links").filter(retired=False)]


def test_a_deviation_becomes_a_hazard_in_one_step_with_all_it_lists(scribe, row):
    scribe.type(row, "severity", "B")
    scribe.type(row, "frequency", "4")
    assert scribe.type(row, "hazards", "+") == "HIA01 Lost"
    assert held() == ["Cut", "Delay", "Poll"]
    assert Hazard.objects.values_list("severity", "frequency").get() == ("B", "4")
    assert scribe.value(row, "class") == "III"


def test_what_is_added_later_reaches_the_hazard(scribe, row):
    scribe.type(row, "hazards", "+")
    scribe.type(row, "causes", "C01 Cut\nNoise")
    scribe.type(row, "actions", "Measure the noise")
    hazard = Hazard.objects.get()
    assert held() == ["Cut", "Noise", "Delay", "Poll"]
    assert [action.title for action in support_of([hazard])[hazard].open_actions] == ["Measure the noise"]


def test_a_hazard_loses_only_what_the_row_alone_brought(scribe, row, write):
    with write() as change:
        hazard = change.create(Hazard, title="Known")
        change.link(HazardCause, hazard=hazard, cause=Cause.objects.get())
    second = scribe.add(row, element="Route request", guide_word="Late")
    scribe.type(second, "consequences", "Delay")
    for one in (row, second):
        assert scribe.type(one, "hazards", "H01") == "H01 Known"
    scribe.type(row, "hazards", "")
    assert held("H01") == ["Cut", "Delay"]


def test_a_hazard_past_open_keeps_its_measures(scribe, row, write):
    scribe.type(row, "hazards", "+")
    with write() as change:
        change.update(Hazard.objects.get(), owner="engineer", status="controlled")
    scribe.type(row, "safeguards", "")
    assert held() == ["Cut", "Delay", "Poll"]


def test_removing_a_row_leaves_its_hazard_whole(scribe, row):
    scribe.type(row, "hazards", "+")
    scribe.do("remove", row)
    assert held() == ["Cut", "Delay", "Poll"]


def test_making_a_hazard_can_be_undone_and_done_again(scribe, row):
    scribe.type(row, "hazards", "+")
    assert scribe.type(row, "hazards", "", was="+") == ""
    assert not Hazard.objects.live().exists()
    assert scribe.type(row, "hazards", "HIA01 Lost") == "HIA01 Lost"
    assert held() == ["Cut", "Delay", "Poll"]


def test_further_lines_share_the_deviation_and_keep_their_own_safeguards(scribe, row):
    lines = [scribe.add(row, {"under": row}, element="Route request", guide_word="No") for _ in range(2)]
    scribe.type(lines[0], "causes", "Power loss")
    scribe.type(lines[0], "safeguards", "S: Battery")
    scribe.type(lines[0], "title", "Never arrives")
    scribe.type(row, "hazards", "+")
    assert {scribe.value(one, "hazards") for one in (row, *lines)} == {"HIA01 Never arrives"}
    assert {scribe.value(one, "title") for one in (row, *lines)} == {"Never arrives"}
    assert scribe.value(row, "safeguards") == "M01 E: Poll"
    assert held() == ["Cut", "Power loss", "Delay", "Poll", "Battery"]


@pytest.mark.parametrize("text", ["-", "nothing credible"])
def test_coverage_tells_nothing_credible_from_not_considered(scribe, row, study, text):
    scribe.type(scribe.add(row, element="Route request", guide_word="More"), "title", text)
    scribe.add(row, element="Route request", guide_word="Less")
    coverage = services.coverage(study)
    assert [pair.result for pair in coverage.pairs[:3]] == ["deviation", "nothing_credible", "not_considered"]
    assert (coverage.considered, len(coverage.unconsidered)) == (2, 9)


def test_nothing_credible_and_a_hazard_exclude_each_other(scribe, row):
    scribe.type(row, "hazards", "+")
    assert "leads to a hazard" in scribe.attempt(row, "title", "-")["message"]
    empty = scribe.add(row, element="Route request", guide_word="More")
    assert "Describe the deviation" in scribe.attempt(empty, "hazards", "+")["message"]
    scribe.type(empty, "title", "-")
    assert "no hazard" in scribe.attempt(empty, "hazards", "HIA01")["message"]


@pytest.mark.parametrize(("word_set", "count"), [("", 18), ("EN 50159", 7), ("Renamed since", 18)])
def test_an_element_can_be_held_to_one_set(study, write, word_set, count):
    with write() as change:
        for key in ("en-50159", "iec-61882"):
            services.add_guide_words(change, study, key)
        change.create(Element, study=study, name="Telegram", word_set=word_set)
    assert len(services.coverage(study).unconsidered) == count


def test_ticked_cells_become_nothing_credible_once(site, scribe, row, study):
    form = {"selected": [pair.key for pair in services.coverage(study).unconsidered[:2]], "comment": "Binary signal"}
    assert site("viewer").post(study.url("coverage"), form).status_code == 403
    assert site().post(study.url("coverage"), form).status_code == 302
    assert b"has a result by now" in site().post(study.url("coverage"), form).content
    assert [found["cells"].get("comment") for found in scribe.rows()] == [None, "Binary signal", "Binary signal"]


def test_a_mistyped_element_goes_when_it_is_put_right_but_a_listed_one_stays(scribe, study, make):
    make(Element, study=study, name="Listed")
    row = scribe.add(element="Pmup", guide_word="No")
    for name in ("Listed", "Pump"):
        scribe.type(row, "element", name)
    assert [element.name for element in Element.objects.live()] == ["Listed", "Pump"]


def test_names_are_unique_and_stay_in_their_study(study, row, write):
    with pytest.raises(ValidationError, match="already"), write() as change:
        change.create(Element, study=study, name="route  REQUEST")
    with pytest.raises(ValidationError, match="another study"), write() as change:
        services.add_deviation(change, services.add_study(change, name="Other"), Element.objects.get(), "No")
    with pytest.raises(ValidationError, match="still used"), write(reason="Tidying") as change:
        change.retire(Element.objects.get())


def test_rankings_follow_a_changed_matrix_by_their_meaning(scribe, row, write, project):
    scribe.type(row, "severity", "Catastrophic")
    scribe.type(row, "frequency", "Frequent")
    with write("manager") as change:
        change_matrix(change, matrix_record(project).version, presets()["mil-std-882e"], {})
    assert Deviation.objects.values_list("severity", "frequency").get() == ("1", "A")


def test_a_study_is_made_by_its_form_and_all_its_pages_open(site, project):
    form = {"name": "Plant", "hazard_prefix": "HZ", "word_sets": ["process"]}
    assert site().post("/p/line/hazop-studies/new/", form).status_code == 302
    study = Study.objects.get()
    assert site().post(study.url("add-guide-words"), {"source": "en-50159"}).status_code == 302
    assert study.guide_words.count() == 14 + 7
    for page in ("detail", "about", "coverage", "elements", "guide-words", "edit", "history"):
        assert site().get(study.url(page)).status_code == 200


def test_a_row_has_a_page_and_shows_on_its_causes_page(site, row):
    deviation = Deviation.objects.get()
    assert b"C01 Cut" in site("viewer").get(deviation.get_absolute_url()).content
    for record in (Cause.objects.get(), deviation.element, deviation.guide_word):
        assert deviation.worksheet_url.encode() in site().get(record.get_absolute_url()).content


def test_the_api_goes_from_a_study_to_a_hazard(api, make):
    def post(route, **body):
        response = api().post(f"{API}/{route}/", body)
        assert response.status_code == 201, response.content
        return response.json()["id"]

    study = post("hazop-studies", name="Link", hazard_prefix="HIA", word_sets=["en-50159"])
    word = api().get(f"{API}/guide-words/", {"study": study}).json()["results"][0]["id"]
    element = post("hazop-elements", study=study, name="Telegram")
    row = post("deviations", study=study, element=element, guide_word=word, title="Sent twice")
    assert api("viewer").post(f"{API}/deviations/{row}/hazard/").status_code == 403
    hazard = post(f"deviations/{row}/hazard")
    post("deviation-causes", deviation=row, cause=make(Cause, title="Retry").pk)
    assert held() == ["Retry"]
    coverage = api().get(f"{API}/hazop-studies/{study}/coverage/").json()
    assert (coverage["considered"], len(coverage["pairs"])) == (1, 7)
    assert api().post(f"{API}/hazop-studies/{study}/guide-words/", {"copy_from": "process"}).status_code == 200
    assert Study.objects.get().guide_words.count() == 7 + 14
    assert api().post(f"{API}/deviations/{row}/leave-hazard/", {"hazard": hazard}).status_code == 204
    assert held() == []


def test_the_example_has_the_studys_sixteen_hazards(write):
    with write() as change:
        example.load(change, change.create(SystemElement, name="Interface"))
    lines = services.worksheet(Study.objects.get())
    assert [(line.hazards[0].ref, line.hazards[0].sil) for line in lines] == [(f"HIA{n:02}", 2) for n in range(1, 17)]
    usual = ["No", "As well as", "Part of", "Late"]
    words = [*usual[:3], "Reverse", "Late", *usual, *usual, "No", "Part of", "Late"]
    assert [line.deviation.guide_word.name for line in lines] == words
    assert [line.hazards[0].ref for line in lines if line.consequences[0].title != "Train delay"] == ["HIA07"]
